"""csia search, as a user runs it."""
import gzip
import json
import unittest

from harness import CommandTest

LIBRARY = """\
c1ccccc1O phenol
c1ccncc1 pyridine
CC(=O)O acetic\tMW=60
C1CCCCC1 cyclohexane
c1ccoc1 furan
CCN(C)C amine
CCNC secondary
"""
SUCROSE = "OCC1OC(OC2(CO)OC(CO)C(O)C2O)C(O)C(O)C1O"


def molfile(name, atoms, bonds, extra=""):
    """Bonds are (a, b, type) or (a, b, type, topology)."""
    lines = [name, "", "", f"{len(atoms):3}{len(bonds):3}  0  0  0  0  0  0  0  0999 V2000"]
    lines += [f"    0.0000    0.0000    0.0000 {atom:<3} 0  0  0  0  0  0" for atom in atoms]
    lines += ["{:3}{:3}{:3}  0  0{:3}".format(*bond, 0) for bond in bonds]
    return "\n".join(lines) + f"\n{extra}M  END\n"


def ring(*types):
    return [(i + 1, (i + 1) % len(types) + 1, kind) for i, kind in enumerate(types)]


class SearchTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("db.smi", LIBRARY.replace(" ", "\t"))

    def targets(self, *arguments, status=None):
        return [row["target"] for row in self.rows("search", *arguments, status=status)]

    def drawn(self, *arguments):
        return self.targets(self.write("q.mol", molfile("q", *arguments)), "db.smi")

    def test_rows(self):
        self.assertEqual(self.rows("search", "smarts:O=C[OH]", "db.smi"), [
            {"query": "O=C[OH]", "target": "acetic", "matches": "1", "mapping": "1:3,2:2,3:4"}])
        self.assertEqual(self.targets("smiles:[Xe]", "db.smi", status=1), [])
        line = self.csia("search", "smiles:Oc1ccccc1", "db.smi", "--format", "jsonl", "--fields",
                         "target,target_index,proven").stdout
        self.assertEqual(json.loads(line), {"target": "phenol", "target_index": 1, "proven": "yes"})

    def test_matches(self):
        for matches, count in (("first", 1), ("unique", 6), ("all", 12)):
            arguments = ("search", "smiles:CC", "smiles:C1CCCCC1", "--matches", matches)
            rows = self.rows(*arguments)
            self.assertEqual(len({row["mapping"] for row in rows}), count)
            self.assertEqual([row["matches"] for row in rows], [str(count)] * count)
            self.assertEqual(self.rows(*arguments, "--fields", "matches"),
                             [{"matches": str(count)}])
            self.assertEqual(self.rows(*arguments, "--count"),
                             [{"query": "CC", "hits": "1", "matches": str(count)}])

    def test_induced_and_exact(self):
        self.write("c.smi", "CCC propane\nC1CC1 ring\nCCCC butane\n[2H]CCC labelled\n")
        self.assertEqual(len(self.targets("smiles:CCC", "c.smi")), 4)
        self.assertEqual(self.targets("smiles:CCC", "c.smi", "--induced"),
                         ["propane", "butane", "labelled"])
        self.assertEqual(self.targets("smiles:CCC", "c.smi", "--exact"), ["propane", "labelled"])
        self.assertEqual(self.targets("smiles:CCC", "c.smi", "--exact", "--isotopes"), ["propane"])

    def test_query_atoms(self):
        kekule = ring(2, 1, 2, 1, 2, 1)
        self.assertEqual(self.drawn(["A", *"CCCCC"], kekule), ["phenol", "pyridine"])
        self.assertEqual(self.drawn(["Q", *"CCCCC"], kekule), ["pyridine"])
        self.assertEqual(self.drawn(["*", *"CCCCC"], ring(*[1] * 6)), ["cyclohexane"])
        self.assertEqual(self.drawn(["A", *"CCCC"], ring(1, 2, 1, 2, 1)), ["furan"])
        self.assertEqual(self.drawn("LC", [(1, 2, 1)], "M  ALS   1  2 F N   S   \n"),
                         ["amine", "secondary"])
        self.assertEqual(self.drawn("LC", [(1, 2, 1)], "M  ALS   1  2 T N   C   \n"),
                         ["phenol", "acetic"])
        self.assertEqual(self.targets("smiles:*N(*)*", "db.smi"), ["amine"])
        self.assertEqual(self.targets("smiles:c1cc*cc1", "db.smi"), ["phenol", "pyridine"])

    def test_query_bonds(self):
        for kind, expected in ((4, ["furan"]), (5, ["phenol", "acetic"]), (7, ["acetic", "furan"]),
                               (6, ["phenol", "acetic", "furan"])):
            self.assertEqual(self.drawn("CO", [(1, 2, kind)]), expected)
        self.assertEqual(self.drawn("CO", [(1, 2, 8, 1)]), ["furan"])
        self.assertEqual(self.drawn("CO", [(1, 2, 8, 2)]), ["phenol", "acetic"])
        self.assertEqual(self.drawn("CCCCCC", ring(8, 1, 2, 1, 2, 1)), ["phenol"])
        self.assertEqual(self.drawn("CCCCCC", ring(*[4] * 6)), ["phenol"])

    def test_query_properties(self):
        for line, expected in (("SUB  1   1   3", ["amine"]), ("SUB  1   1  -2", []),
                               ("RBC  1   1   2", ["pyridine"]), ("UNS  1   1   1", ["pyridine"]),
                               ("RBC  1   1  -1", ["amine", "secondary"])):
            self.assertEqual(self.drawn("NC", [(1, 2, 8)], f"M  {line}\n"), expected)
        for count, expected in ((1, ["amine"]), (2, ["secondary"])):
            text = molfile("q", "NC", [(1, 2, 1)]).replace("N   0  0  0  0",
                                                           f"N   0  0  0  {count}")
            self.assertEqual(self.targets(self.write("q.mol", text), "db.smi"), expected)

    def test_drawn_hydrogens_are_a_minimum(self):
        self.assertEqual(self.drawn("HNC", [(1, 2, 1), (2, 3, 1)]), ["secondary"])
        self.assertEqual(self.targets("smiles:[H]C([H])N", "smiles:CN"), ["CN"])
        row, = self.rows("search", "smiles:[H]OC", "smiles:[H]C([H])O[H]")
        self.assertEqual(row["mapping"], "2:4,3:2")
        row, = self.rows("search", "smarts:[H]OC", "smiles:[H]C([H])O[H]")
        self.assertEqual(row["mapping"], "1:5,2:4,3:2")

    def test_habits_of_grep(self):
        self.assertEqual(self.targets("smarts:[#7,#8]", "db.smi", "--invert"), ["cyclohexane"])
        self.assertEqual(self.targets("smarts:a", "db.smi", "db.smi", "--max-results", "4"),
                         ["phenol", "pyridine", "furan", "phenol"])
        self.assertEqual(len(self.targets("smarts:*", "db.smi", "--max-results", "9", "--matches",
                                          "all")), 9)
        self.write("db.smi.gz", gzip.compress(LIBRARY.encode()))
        rows = self.rows("search", "-c", "smarts:a", "db.smi.gz", "-", stdin="c1ccsc1\n")
        self.assertEqual(rows[0]["hits"], "4")
        self.csia("search", "-c", "smarts:[Xe]", "db.smi", status=1)

    def test_records_are_written_as_they_came(self):
        self.write("q.smarts", "# filters\na aromatic\n[#7] nitrogen\n")
        self.assertEqual(self.csia("search", "q.smarts", "db.smi", "--invert", "--format",
                                   "smi").stdout, "CC(=O)O\tacetic\tMW=60\nC1CCCCC1\tcyclohexane\n")
        self.assertEqual(self.csia("search", "q.smarts", "db.smi", "--format", "smi").stdout
                         .count("pyridine"), 1)
        hit = molfile("methanol", "CO", [(1, 2, 1)]) + ">  <IC50>\n12 nM\n\n$$$$\n"
        self.write("db.sdf", molfile("ethane", "CC", [(1, 2, 1)]) + "$$$$\n" + hit)
        self.csia("search", "smarts:O", "db.sdf", "-o", "hits.sdf")
        self.assertEqual((self.folder / "hits.sdf").read_text(), hit)

    def test_records_are_converted(self):
        smiles = "C/C=C\\[C@H](N)c1ccccc1"
        self.csia("search", "smarts:N", f"smiles:{smiles} R&D", "-o", "hits.sdf")
        self.csia("search", "smarts:N", "hits.sdf", "-o", "hits.smi")
        self.assertEqual(self.targets(f"smarts:{smiles}", "hits.sdf", "hits.smi"), ["R&D"] * 2)

    def test_threads_shards_and_screens_change_nothing(self):
        self.write("big.smi", "".join(f"{'C' * (i % 9)}{('O', 'N', 'c1ccccc1')[i % 3]} m{i}\n"
                                      for i in range(1500)))
        self.write("q.smi", "".join(f"{'C' * i}{end}\n" for i in range(25) for end in "ON"))
        arguments = ("search", "q.smi", "big.smi")
        whole = self.csia(*arguments, "--threads", "1").stdout
        self.assertEqual(self.csia(*arguments, "--threads", "3", "--no-screens").stdout, whole)
        shares = [line for i in (1, 2) for line in
                  self.csia(*arguments, "--shard", f"{i}/2").stdout.splitlines()[1:]]
        self.assertEqual(sorted(shares), sorted(whole.splitlines()[1:]))

    def test_faults(self):
        self.assertIn("position 3", self.csia("search", "smarts:CC(C", "db.smi", status=2).stderr)
        self.write("q.smarts", "O good\nC[Q] bad\n")
        done = self.csia("search", "-c", "q.smarts", "db.smi", status=3)
        self.assertRegex(done.stderr, r"q.smarts: record 2, line 2: .*position 3")
        self.assertIn("good\t2", done.stdout)
        self.write("bad.smi", "CO one\nC1C two\nCCO three\n")
        done = self.csia("search", "smarts:O", "bad.smi", status=3)
        self.assertIn("record 2", done.stderr)
        self.assertIn("three", done.stdout)
        self.assertNotIn("three", self.csia("search", "smarts:O", "bad.smi", "--strict",
                                            status=2).stdout)
        self.assertIn("none.smi", self.csia("search", "smarts:O", "none.smi", status=2).stderr)

    def test_many_components_need_few_nodes(self):
        for query in ("O." * 9 + "OS(=O)(=O)O", "O." * 11 + "O", "CO." * 11 + "CO",
                      "CC." * 6 + "C"):
            for kind in ("smiles", "smarts"):
                self.csia("search", f"{kind}:{query}", f"smiles:{SUCROSE}", "--max-nodes", "5000",
                          status=1)

    def test_a_search_that_runs_out_says_so(self):
        chain = "smarts:" + "*~" * 60 + "[$(*~[Xe])]"
        grid = ".".join("[Fe]" + "".join(f"%({min(i, j) * 100 + max(i, j)})" for j in
                                         (i - 9, i - 1, i + 1, i + 9) if 0 <= j < 81)
                        for i in range(81))
        for budget in (("--max-nodes", "10"), ("--timeout", "0.05")):
            done = self.csia("search", "smarts:" + "*" * 70, f"smiles:{grid} grid", "--matches",
                             "all", "--count", "--fields", "proven", *budget, status=3)
            self.assertEqual(done.stdout, "proven\nno\n")
            self.assertIn("target grid: the search ran out", done.stderr)
        done = self.csia("search", chain, f"smiles:{grid}", "--invert", "--max-nodes", "1",
                         status=3)
        self.assertEqual(len(done.stdout.splitlines()), 1)

    def test_graph_files(self):
        self.write("t.gfu", "#square\n4\nb\na\nb\na\n4\n0 1\n1 2\n2 3\n3 0\n")
        self.write("p.gfu", "#path\n3\na\nb\na\n2\n0 1\n1 2\n")
        self.assertEqual(self.rows("search", "p.gfu", "t.gfu", "--matches", "all", "--count"),
                         [{"query": "path", "hits": "1", "matches": "4"}])
        rows = self.rows("search", "p.gfu", "t.gfu", "--matches", "all")
        self.assertEqual({row["mapping"] for row in rows},
                         {"1:2,2:1,3:4", "1:4,2:1,3:2", "1:2,2:3,3:4", "1:4,2:3,3:2"})
        self.assertIn("graph", self.csia("search", "smarts:C", "t.gfu", status=2).stderr)
        self.assertIn("graph", self.csia("search", "p.gfu", "db.smi", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
