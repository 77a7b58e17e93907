"""Hit counts on 50,000 ZINC molecules, against those of Open Babel."""
import gzip
import subprocess
import unittest

from harness import DATA, CommandTest, table

SCREEN = DATA / "screen"
ZINC = SCREEN / "zinc-50k.smi.gz"

# Each of these macrocycles has Kekulé forms that differ in aromaticity, and Open Babel's answer
# follows the order of the atoms. For each: the filters concerned, and a second order.
AMBIGUOUS = {
    "c1ccc2c(c1)c1ccc(cc1)ccc1ccc2cc1": (["filter324"], "c12ccccc1c1ccc(cc1)ccc1ccc2cc1"),
    "c1cc2oc1cc1ccc([o+]1)c1ccc(cc3ccc2[o+]3)o1":
        (["filter104", "filter139", "filter309", "filter336"],
         "o1c2ccc1cc1ccc([o+]1)c1ccc(cc3ccc2[o+]3)o1"),
}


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

    def expected_filter_hits(self):
        """Open Babel's counts, with our answer wherever it contradicts itself."""
        expected = expected_hits("filters")
        filters = SCREEN / "filters.smarts"
        smarts = dict(reversed(line.split()) for line in filters.read_text().splitlines())
        for smiles, (names, reordered) in AMBIGUOUS.items():
            ours = self.hits(filters, f"smiles:{smiles}")
            for name in names:
                theirs = self.obgrep(smarts[name], smiles)
                self.assertNotEqual(theirs, self.obgrep(smarts[name], reordered))
                expected[name] += ours[name] - theirs
        return expected

    def test_counts_with_and_without_the_index(self):
        self.csia("index", ZINC, "-o", "zinc.csx")
        for queries, expected in (("fragments.smi", expected_hits("fragments")),
                                  ("filters.smarts", self.expected_filter_hits())):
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
