"""A run that fails keeps what was there, one bad pair spares the rest, and output reads back."""

import csv
import io
import unittest

from harness import LIGANDS, CommandTest, table

SMALL = "CCCCCCCCCC decane\nCCCCCCCCCO nonanol\nCCO ethanol\n"
LARGE_RING = "smiles:C1" + "C(C)CO" * 220 + "C1 ring"
NAMES = [
    "$$$$",
    '"quoted" name',
    "tab\there",
    "=1+1",
    "a,b",
    "line\nend",
    "bell\x07",
    "M  END",
    "> <x>",
]


def named_table(names):
    text = io.StringIO()
    csv.writer(text).writerows([("smiles", "name"), *(("CCO", name) for name in names)])
    return text.getvalue()


class OutputFiles(CommandTest):
    def test_an_early_failure_leaves_the_file_alone(self):
        self.write("db.smi", SMALL)
        for suffix in ("tsv", "sdf", "svg", "html"):
            old = self.write(f"old.{suffix}", "precious\n")
            for run in (
                ("all", "db.smi", "--pin", "11:1"),
                ("all", "db.smi", "--pin", "1:9"),
                ("db.smi", "db.smi", "--pin", "9:1", "--threads", "1"),
                ("smiles:CC", "smiles:CC", "--pin", "9:1"),
                ("core", "db.smi", "missing.sdf"),
                ("search", "smiles:C", "db.smi", "missing.sdf"),
            ):
                self.csia(*run, "-o", old, status=2)
                self.assertEqual(old.read_text(), "precious\n", run)
        self.csia("all", "db.smi", "--pin", "11:1", "-o", "new.tsv", status=2)
        self.assertEqual(list(self.folder.glob("new*")), [])

    def test_an_unwritable_file_is_found_before_the_work(self):
        for output in ("nowhere/page.html", "."):
            self.assertIn(
                "cannot write", self.csia("all", "missing.smi", "-o", output, status=2).stderr
            )

    def test_a_file_with_the_name_of_a_checkpoint_is_kept(self):
        for name in ("o.tsv.resume", "o.tsv.resume.new"):
            other = self.write(name, SMALL)
            self.assertIn("no checkpoint", self.csia("all", name, "-o", "o.tsv").stderr)
            self.assertEqual(len(table((self.folder / "o.tsv").read_text())), 3)
            self.csia("all", name, "-o", "o.tsv", "--resume", status=2)
            self.assertEqual(other.read_text(), SMALL)
            other.unlink()


class Limits(CommandTest):
    def test_a_pair_past_the_limit_is_named_and_the_run_goes_on(self):
        self.write("db.smi", f"{'C' * 8200} long\n{'C' * 8300} longer\nO water\nCO methanol\n")
        for more in ((), ("--top", "3"), ("--threads", "1")):
            done = self.csia("all", "db.smi", "--fields", "a,b,atoms", *more, status=3)
            self.assertRegex(done.stderr, r"long \(record 1\) and longer \(record 2\): .* limit")
            self.assertIn({"a": "water", "b": "methanol", "atoms": "1"}, table(done.stdout))


class Drawing(CommandTest):
    def test_a_layout_that_is_cut_short_is_still_the_molecule(self):
        run = ("search", "smiles:CO", LARGE_RING, "--timeout", "0.1")
        self.assertRegex(self.csia(*run, "--format", "svg").stdout, r"(?s)^(?!.*nan).*</svg>")
        self.csia(*run, "-o", "ring.sdf")
        self.csia("search", "--exact", LARGE_RING, "ring.sdf")


class ReadingBack(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("db.csv", named_table(NAMES))

    def test_pairs_are_read_from_csias_own_tables(self):
        expected = self.csia("all", "db.csv").stdout
        for name in ("pairs.tsv", "pairs.csv"):
            self.csia("all", "db.csv", "-o", name)
            self.assertEqual(self.csia("all", "db.csv", "--pairs", name).stdout, expected)

    def test_quotes_may_be_part_of_a_listed_name(self):
        self.write("quoted.csv", named_table(['"x"', "y"]))
        rows = self.rows(
            "all", "quoted.csv", "--pairs", "-", "--fields=a_index,b_index", stdin='"x"\t"y"\n'
        )
        self.assertEqual(rows, [{"a_index": "1", "b_index": "2"}])

    def test_written_records_keep_their_names(self):
        expected = self.rows("search", "smiles:C", "db.csv", "--fields", "target")
        for name in ("hits.sdf", "hits.smi"):
            self.csia("search", "smiles:C", "db.csv", "-o", name)
            self.assertNotIn("\x07", (self.folder / name).read_text())
        self.assertEqual(
            self.rows("search", "smiles:C", "hits.sdf", "--fields", "target"), expected
        )
        self.csia("all", "db.csv", "-o", "pairs.sdf")
        self.assertEqual(len(self.rows("search", "smiles:C", "pairs.sdf")), 36)
        rows = self.rows(
            "search", "smiles:C", "pairs.sdf", "--name-field", "a", "--fields", "target"
        )
        self.assertEqual(rows[0], {"target": "$$$$"})

    def test_copied_records_hold_no_control_characters(self):
        self.write("db.smi", "CCO\tred\x1b[31m\t7\n")
        self.assertEqual(
            self.csia("search", "smiles:C", "db.smi", "--format", "smi").stdout,
            "CCO\tred\\x1b[31m\t7\n",
        )
        self.write("db.sdf", "\x1b" + (LIGANDS / "atp.sdf").read_text())
        self.assertNotIn(
            "\x1b", self.csia("search", "smiles:C", "db.sdf", "--format", "sdf").stdout
        )

    def test_the_labels_of_a_matrix_differ(self):
        self.write("db.csv", named_table(["x", "x", "x#1", "name", "=y", "'=y", "z"]))
        header, *rows = csv.reader(
            io.StringIO(self.csia("all", "db.csv", "--matrix", "--format=csv").stdout)
        )
        self.assertEqual(len(set(header)), 8)
        self.assertEqual([row[0] for row in rows], header[1:])
        self.assertEqual((header[2], header[7]), ("x#2", "z"))


if __name__ == "__main__":
    unittest.main()
