"""rmsd and --superpose against RDKit, on four series of poses."""
import gzip
import unittest

from harness import DATA, CommandTest
from rdkit import Chem
from rdkit.Chem import rdMolAlign
from structures import as_sdf, canonical, distance_in_place, index_pairs, read_sdf, scrambled

SERIES = [DATA / "ligands" / f"series-{name}.sdf.gz"
          for name in ("mcl1", "p38", "thrombin", "tyk2")]


def poses(path):
    return read_sdf(gzip.decompress(path.read_bytes()).decode(), hydrogens=True)


def aligned_rmsd(a, b, mapping):
    return rdMolAlign.GetAlignmentTransform(a, b, atomMap=index_pairs(mapping))[0]


class Series(CommandTest):
    def test_rmsd_agrees_with_rdkit(self):
        for path in SERIES:
            molecules = poses(path)
            rows = self.rows("all", path, "--fields", "a_index,b_index,mapping,rmsd")
            self.assertEqual(len(rows), len(molecules) * (len(molecules) - 1) // 2)
            for row in rows:
                a, b = (molecules[int(row[key]) - 1] for key in ("a_index", "b_index"))
                self.assertAlmostEqual(float(row["rmsd"]), aligned_rmsd(a, b, row["mapping"]),
                                       delta=1e-4, msg=row)

    def test_no_equally_large_mapping_fits_better(self):
        for path in SERIES:
            molecules = poses(path)
            first = self.write("first.sdf", as_sdf(molecules[:1]))
            every = self.rows(first, path, "--enumerate", "maximum",
                              "--fields", "b_index,bonds,mapping")
            for b, row in zip(molecules, self.rows(first, path, "--fields", "b_index,bonds,rmsd")):
                lowest = min(aligned_rmsd(molecules[0], b, other["mapping"]) for other in every
                             if row["b_index"] == other["b_index"]
                             and row["bonds"] == other["bonds"])
                self.assertAlmostEqual(float(row["rmsd"]), lowest, delta=2e-4)

    def test_a_turned_and_renumbered_copy_gives_zero(self):
        for path in SERIES:
            copies = [scrambled(molecule, seed) for seed, molecule in enumerate(poses(path))]
            rows = self.rows(path, self.write("copies.sdf", as_sdf(copies)),
                             "--min-similarity", "1", "--fields", "a_index,b_index,rmsd")
            own = [float(row["rmsd"]) for row in rows if row["a_index"] == row["b_index"]]
            self.assertEqual(len(own), len(copies))
            self.assertLessEqual(max(own), 1e-4)  # a molfile rounds to four decimals

    def test_eight_trifluoromethyl_groups(self):
        row, = self.rows(DATA / "cases" / "cf3-a.sdf", DATA / "cases" / "cf3-b.sdf",
                         "--max-nodes", "50000", "--fields", "rmsd,proven")
        self.assertEqual(row, {"rmsd": "0.0000", "proven": "yes"})

    def test_superposed_records_are_whole(self):
        for path in SERIES:
            molecules = poses(path)
            a = scrambled(molecules[0], 1)
            text = self.csia("--superpose", self.write("a.sdf", as_sdf([a])), path).stdout
            for given, moved in zip(molecules, read_sdf(text, hydrogens=True), strict=True):
                self.assertAlmostEqual(distance_in_place(a, moved, moved.GetProp("csia_mapping")),
                                       moved.GetDoubleProp("csia_rmsd"), delta=1e-3)
                for molecule in given, moved:
                    Chem.AssignStereochemistryFrom3D(molecule)
                self.assertEqual(canonical(moved), canonical(given))
                self.assertEqual(moved.GetNumAtoms(), given.GetNumAtoms())
                for name in given.GetPropNames():
                    self.assertEqual(moved.GetProp(name), given.GetProp(name))


if __name__ == "__main__":
    unittest.main()
