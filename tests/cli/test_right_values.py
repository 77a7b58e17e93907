"""Values that are easily wrong in silence: hydrogens between poses, and a matrix's diagonal."""

import math
import random
import unittest

from harness import FIXTURES, CommandTest, table
from rdkit import Chem
from rdkit.Chem import AllChem


class Hydrogens(CommandTest):
    def mapping(self, a, b, *options):
        (row,) = self.rows(a, b, "--hydrogens", "explicit", "--fields", "rmsd,mapping", *options)
        return [tuple(int(n) - 1 for n in pair.split(":")) for pair in row["mapping"].split(",")]

    def test_a_renumbered_pose_pairs_every_atom_in_place(self):
        paths = [FIXTURES / "poses" / name for name in ("hyd-a.sdf", "hyd-b.sdf")]
        a, b = (
            Chem.MolFromMolFile(str(path), removeHs=False).GetConformer().GetPositions()
            for path in paths
        )
        for options in ((), ("--max-distance", "3")):
            self.assertEqual(
                [math.dist(a[i], b[j]) for i, j in self.mapping(*paths, *options)], [0] * 19
            )

    def test_so_does_one_that_was_turned(self):
        generator = random.Random(1)
        for smiles in ("CCC(N)CO", "C[NH2+]CC1CCOC1", "NCC(=O)OCC"):
            pose = Chem.AddHs(Chem.MolFromSmiles(smiles))
            AllChem.EmbedMolecule(pose, randomSeed=1)
            order = generator.sample(range(pose.GetNumAtoms()), pose.GetNumAtoms())
            moved = Chem.RenumberAtoms(pose, order)
            for i, (x, y, z) in enumerate(moved.GetConformer().GetPositions()):
                moved.GetConformer().SetAtomPosition(i, (y + 5, z, x))
            paths = [
                self.write(f"{i}.mol", Chem.MolToMolBlock(m)) for i, m in enumerate((pose, moved))
            ]
            self.assertEqual(
                sorted(self.mapping(*paths)), sorted((i, j) for j, i in enumerate(order))
            )


class Diagonal(CommandTest):
    def test_it_is_what_a_record_gives_against_itself(self):
        self.write("db.smi", "C methane\nCCO ethanol\nCC(=O)[O-].[Na+] salt\nc1ccccc1CN amine\n")
        for options in (
            (),
            ("--min-size", "4"),
            ("--maximize", "bonds"),
            ("--seed", "N"),
            ("--disconnected",),
            ("--disconnected", "--min-fragment", "4"),
            ("--min-johnson", "0.9"),
            ("--hydrogens", "explicit", "--complete-rings"),
            ("--pin", "1:1"),
        ):
            self.assertEqual(
                table(self.csia("all", "db.smi", "--matrix", *options).stdout),
                table(self.csia("db.smi", "db.smi", "--matrix", *options).stdout),
                options,
            )
        rows = self.rows("all", "db.smi", "--matrix", "--min-size", "4")
        self.assertEqual(
            [row[row["name"]] for row in rows], ["0.0000", "0.0000", "0.6667", "1.0000"]
        )


class AtomClasses(CommandTest):
    def test_lower_case_is_read_as_elements_with_a_warning(self):
        for spelling, warned in (("c,n", True), ("C,N;Cl,Br", False)):
            done = self.csia(
                "smiles:CCO", "smiles:NCO", "--atom-class", spelling, "--fields", "atoms"
            )
            self.assertEqual(done.stdout, "atoms\n3\n")
            self.assertEqual("smarts:[c,n]" in done.stderr, warned)


if __name__ == "__main__":
    unittest.main()
