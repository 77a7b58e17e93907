"""csia motif, and link files as people save them."""
import gzip
import itertools
import json
import unittest

from harness import FIXTURES, CommandTest

PARTNERS = f"P:u:{FIXTURES / 'links' / 'partners.tsv'}"
SIGNALS = f"S:d:{FIXTURES / 'links' / 'signals.csv'}"


class Motifs(CommandTest):
    def counts(self, *arguments, **keywords):
        rows = self.rows("motif", "--count", *arguments, **keywords)
        return [int(row["instances"]) for row in rows]

    def test_lists_each_instance_once(self):
        rows = self.rows("motif", "PPP", "--links", PARTNERS)
        self.assertEqual(list(rows[0]), ["node1", "node2", "node3"])
        self.assertEqual(sorted(sorted(row.values()) for row in rows),
                         [["ERK", "KSR", "MEK"], ["KSR", "MEK", "RAF"]])

    def test_lower_case_reverses_a_link(self):
        self.assertEqual(self.counts("SsS", "SSS", "sSs", "--links", SIGNALS), [1, 0, 1])
        rows = self.rows("motif", "SPS", "--links", SIGNALS, "--links", PARTNERS)
        self.assertEqual(sorted(" ".join(row.values()) for row in rows),
                         ["ERK RAF MEK", "MEK ERK KSR", "MEK ERK RAF"])

    def test_no_instance_is_status_1(self):
        self.assertEqual(self.rows("motif", "SSS", "--links", SIGNALS, "--count", status=1),
                         [{"motif": "SSS", "instances": "0"}])

    def test_name_spaces(self):
        self.write("x.txt", "a\tb\n")
        self.write("z.txt", "a\ta\nb\tb\n")
        self.assertEqual(self.counts("XZ00ZY", "--links", "X:u:x.txt:yeast:yeast", "--links",
                                     "Y:u:x.txt:human:human", "--links", "Z:d:z.txt:yeast:human"),
                         [1])
        self.assertEqual(self.counts("Z", "--links", "Z:d:z.txt", status=1), [0])

    def test_threads_and_limits(self):
        self.write("k.txt", "".join(f"{a} {b}\n" for a, b in itertools.combinations(range(30), 2)))
        command = ["motif", "XXXXXX", "--links", "X:u:k.txt"]
        alone = self.rows(*command, "--threads", 1)
        self.assertEqual(len(alone), 27405)
        self.assertEqual(self.rows(*command, "--threads", 4), alone)
        self.assertEqual(self.rows(*command, "--max-results", 5), alone[:5])
        cut = self.csia(*command, "--count", "--fields", "proven", "--max-nodes", 10, status=3)
        self.assertEqual(cut.stdout, "proven\nno\n")
        self.assertIn("may be more instances", cut.stderr)

    def test_a_triangle_saved_many_ways(self):
        plain = "a\tb\nb\tc\nc\ta\n"
        for content in ["a b\r\nb   c \r\n  c a", "a,b\nb, c\n,,\nc ,a,\n", "a;b\rb;c\rc;a\r",
                        "# one\n% two\n\na\tb # three, four\nb\ta\na\ta\nb\tc\nc\ta\n",
                        'Source,Target\n"a","b",1\n"b","c",2\n"c","a",3\n',
                        "protein1 protein2 score\na b 0.5\nb c -1\nc a {}\n",
                        "a;b;0,5\nb;c;1,5\nc;a;2\n", "kind,to,from\nx,a,b\nx,b,c\nx,c,a\n",
                        plain.encode("utf-16"), plain.encode("utf-8-sig"),
                        gzip.compress(plain.encode())]:
            with self.subTest(content):
                self.write("in:put.txt", content)
                rows = self.rows("motif", "X", "--links", "X:u:in:put.txt")
                self.assertEqual(sorted("".join(sorted(row.values())) for row in rows),
                                 ["ab", "ac", "bc"])
        self.assertEqual(self.counts("XXX", "--links", "X:u:-", stdin=plain), [1])

    def test_names_keep_their_punctuation(self):
        self.write("x.txt", '1,2-diol\tclone #3\n"a, ""b""",5" end\n')
        rows = self.csia("motif", "X", "--links", "X:d:x.txt", "--format", "jsonl").stdout
        self.assertEqual(sorted(list(json.loads(row).values()) for row in rows.splitlines()),
                         [["1,2-diol", "clone #3"], ['a, "b"', '5" end']])

    def test_bad_link_files(self):
        for content, message in [("a\tb\nc\n", 'line 2: a link needs two names, but "c"'),
                                 ("\tb\t1\n", "line 1: a link needs two names"),
                                 ("a b\n\ngene A gene B\n", "line 3: there are more than two"),
                                 ('"a,b\n', "line 1: a quoted name"),
                                 ("# nothing\n", "there is no link")]:
            with self.subTest(content):
                self.write("x.txt", content)
                done = self.csia("motif", "X", "--links", "X:u:x.txt", status=2)
                self.assertIn(f"x.txt: {message}", done.stderr)

    def test_sif_is_not_misread(self):
        self.write("x.sif", "a\tpp\tb\n")
        self.assertIn("SIF", self.csia("motif", "X", "--links", "X:u:x.sif", status=2).stderr)

    def test_bad_arguments(self):
        for arguments, message in [
                (["PPPP"], "length of 4 is impossible: 3 nodes have 3 pairs, and 4 nodes have 6"),
                (["PqP"], "position 2: unknown link type Q"),
                (["PP-"], "position 3: expected a letter or 0"),
                (["P" * 528], "limited to 32 nodes"),
                (["P", "PPP"], "one motif at a time"),
                (["P", "--links", PARTNERS], "link type P is given twice"),
                (["P", "--links", "X:x.txt"], "expected T:u:FILE or T:d:FILE"),
                (["P", "--links", "x:u:x.txt"], "capital letter"),
                (["P", "--links", "X:u:x.txt:yeast"], "both name spaces"),
                (["P", "--links", "X:u:absent.txt"], "absent.txt")]:
            with self.subTest(arguments):
                done = self.csia("motif", "--links", PARTNERS, *arguments, status=2)
                self.assertIn(message, done.stderr)
        self.assertIn("--links", self.csia("motif", "P", status=2).stderr)

    def test_the_output_may_not_replace_a_link_file(self):
        path = self.write("x.tsv", "a\tb\n")
        self.csia("motif", "X", "--links", "X:u:x.tsv:p:q", "-o", "x.tsv", status=2)
        self.assertEqual(path.read_text(), "a\tb\n")


if __name__ == "__main__":
    unittest.main()
