"""Hit counts on 50,000 ZINC molecules, against those of Open Babel."""
import gzip
import subprocess
import unittest

from harness import DATA, CommandTest, table

SCREEN = DATA / "screen"
ZINC = SCREEN / "zinc-50k.smi.gz"

# One molecule of the set in two atom orders. Open Babel finds its C=C bond in the second only: in
# the first it makes two of the benzene rings quinoid. That costs it one hit of filter324.
CYCLOPHANE = ("c1ccc2c(c1)c1ccc(cc1)ccc1ccc2cc1", "c12ccccc1c1ccc(cc1)ccc1ccc2cc1")


def expected_hits(name):
    return {row["query"]: int(row["openbabel"])
            for row in table((SCREEN / f"{name}-hits.tsv").read_text())}


class ScreeningTest(CommandTest):
    def hits(self, queries, database):
        return {row["query"]: int(row["hits"])
                for row in self.rows("search", "--count", queries, database)}

    def obgrep(self, smarts, smiles):
        done = subprocess.run(["obgrep", "-c", smarts, self.write("one.smi", smiles + "\n")],
                              capture_output=True, text=True, timeout=60)
        return int(done.stdout)

    def test_open_babel_contradicts_itself_where_we_differ(self):
        self.assertEqual([self.obgrep("cC=Cc", smiles) for smiles in CYCLOPHANE], [0, 1])
        for smiles in CYCLOPHANE:
            hits = self.hits(SCREEN / "filters.smarts", f"smiles:{smiles}")
            self.assertEqual(hits["filter324"], 1)

    def test_queries_of_many_pieces_finish_on_the_largest_molecules(self):
        lines = (SCREEN / "bindingdb-queries.smi").read_text().splitlines(keepends=True)
        queries = self.write("pieces.smi", "".join(q for q in lines if q.count(".") >= 5))
        with gzip.open(DATA / "library" / "library.smi.gz", "rt") as library:
            large = [line for line in library if line.split()[0].count("C") >= 47]
        rows = self.rows("search", queries, self.write("large.smi", "".join(large)), "--count",
                         "--max-nodes", 5000000, "--fields", "query,hits,proven")
        self.assertEqual({row["proven"] for row in rows}, {"yes"})
        self.assertGreater(int({row["query"]: row["hits"] for row in rows}["q2862"]), 0)

    def test_counts_with_and_without_the_index(self):
        self.csia("index", ZINC, "-o", "zinc.csx")
        filters = expected_hits("filters")
        filters["filter324"] += 1
        for queries, expected in (("fragments.smi", expected_hits("fragments")),
                                  ("filters.smarts", filters)):
            for database in ("zinc.csx", ZINC):
                self.assertEqual(self.hits(SCREEN / queries, database), expected)

    def test_the_screen_loses_nothing_under_any_rule(self):
        with gzip.open(DATA / "ligands" / "ccd-clean.smi.gz", "rt") as file:
            self.write("ligands.smi", "".join(file.readlines()[::30]))
        self.csia("index", "ligands.smi", "-o", "ligands.csx")
        for queries, rules in (("filters.smarts", ""), ("fragments.smi", "--bonds loose"),
                               ("fragments.smi", "--bonds any --atom-class N,O,S"),
                               ("fragments.smi", "--atoms any --ring-matches-ring")):
            arguments = ("search", "--count", SCREEN / queries, "ligands.csx", *rules.split())
            self.assertEqual(self.csia(*arguments).stdout,
                             self.csia(*arguments, "--no-screens").stdout)


if __name__ == "__main__":
    unittest.main()
