"""Queries cut from ZINC and PDB molecules, in every spelling, against RDKit."""
import gzip
import unittest

from harness import DATA, CommandTest
from rdkit import Chem
from spellings import differences


def sample(path, stride):
    with gzip.open(DATA / path, "rt") as lines:
        molecules = [Chem.MolFromSmiles(line.split()[0]) for line in list(lines)[::stride]]
    return [m for m in molecules if m]


class SpellingTest(CommandTest):
    def check(self, molecules):
        faults, compared = differences(self, molecules, 300, seed=1)
        self.assertEqual(faults, [])
        self.assertGreater(compared, 5000)

    def test_zinc(self):
        self.check(sample("screen/zinc-50k.smi.gz", 60))

    def test_pdb_ligands(self):
        self.check(sample("ligands/ccd-clean.smi.gz", 25))


if __name__ == "__main__":
    unittest.main()
