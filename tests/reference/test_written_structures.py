"""RDKit reads the substructures and the layouts of wwPDB ligands."""
import gzip
import unittest

import numpy
from harness import DATA, CommandTest
from rdkit import Chem
from structures import canonical, positions, read_sdf

LIGANDS = DATA / "ligands" / "ccd-clean.smi.gz"


class WrittenStructures(CommandTest):
    def test_substructures_are_valid_smiles(self):
        for options in (), ("--maximize", "bonds", "--bonds", "loose", "--max-nodes", "2000"):
            for row in self.rows("all", LIGANDS, "--pairs", DATA / "ligands" / "pairs-random.tsv",
                                 "--fields", "a,b,atoms,bonds,smiles", *options, status=None):
                molecule = Chem.MolFromSmiles(row["smiles"])
                self.assertIsNotNone(molecule, row)
                self.assertEqual((molecule.GetNumAtoms(), molecule.GetNumBonds()),
                                 (int(row["atoms"]), int(row["bonds"])), row)

    def test_layouts_keep_configurations_and_seldom_overlap(self):
        lines = gzip.decompress(LIGANDS.read_bytes()).decode().splitlines()[7::60]
        # Left out: imines specified by a hydrogen, which is set aside; sulfonium centres, which
        # the toolkits read differently from SMILES; and metal complexes.
        lines = [line for line in lines if not any(part in line for part in ("[H]", "[S@", "[Fe"))]
        text = self.csia("search", "smarts:*", self.write("sample.smi", "\n".join(lines)),
                         "--format", "sdf").stdout
        overlapping = 0
        for line, molecule in zip(lines, read_sdf(text), strict=True):
            self.assertEqual(canonical(molecule), canonical(line.split()[0]), line)
            places = positions(molecule)
            distances = numpy.linalg.norm(places[:, None] - places, axis=2)
            overlapping += (distances < 0.75).sum() > len(places)  # half a bond
        self.assertLess(overlapping, 0.02 * len(lines))


if __name__ == "__main__":
    unittest.main()
