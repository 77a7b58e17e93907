"""A folder stands for the molecule files in it."""
import gzip
import unittest

from harness import CommandTest, table


class Folders(CommandTest):
    def setUp(self):
        super().setUp()
        (self.folder / "set" / "deeper.smi").mkdir(parents=True)
        for name, content in [("c.smi.gz", gzip.compress(b"CCCl\n")), ("a.smi", "CCO one\nCCN\n"),
                              (".hidden.smi", "CC\n"), ("notes.txt", "CC\n"), ("run.log", "done\n"),
                              ("scores.csv", "name,score\nx,1\n"), ("deeper.smi/d.smi", "CC\n"),
                              ("query.smarts", "[Cl] chlorine\n")]:
            self.write(f"set/{name}", content)

    def test_order_names_and_numbers(self):
        self.write("set/b.sdf", "")
        self.write("set/b.smi", "C(\n")
        done = self.csia("smiles:CC", "set", "--fields", "b,b_index", status=3)
        self.assertEqual([tuple(row.values()) for row in table(done.stdout)],
                         [("one", "1"), ("set/a.smi#2", "2"), ("set/c.smi.gz#1", "5")])
        self.assertIn("set/b.sdf: no records", done.stderr)
        self.assertIn("set/b.smi: record 1, line 1", done.stderr)

    def test_threads_and_an_index_give_the_same_rows(self):
        for i in range(9):
            self.write(f"set/m{i}.smi", "CCS\n" * 100)
        rows = self.rows("search", "smiles:CC", "set/", "--threads", "1")
        self.assertEqual(len(rows), 903)
        self.assertEqual(self.rows("search", "smiles:CC", "set/", "--threads", "3"), rows)
        self.csia("index", "set", "-o", "set/all.csx", "--threads", "3")
        self.assertEqual(self.rows("search", "smiles:CC", "set/all.csx"), rows)

    def test_queries_include_smarts(self):
        self.assertEqual(len(self.rows("search", "set", "smiles:CCCl")), 2)

    def test_no_molecule_files(self):
        self.assertIn("has no molecule files", self.csia("all", ".", status=2).stderr)

    def test_the_output_is_no_input(self):
        for output in "set/a.smi", "set/new.smi":
            done = self.csia("search", "smiles:C", "set", "-o", output, status=2)
            self.assertIn("would be one of the inputs", done.stderr)
        self.assertEqual((self.folder / "set/a.smi").read_text(), "CCO one\nCCN\n")
        self.csia("all", "set", "-o", "set/pairs.tsv")


if __name__ == "__main__":
    unittest.main()
