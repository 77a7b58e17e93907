"""The known sizes of ligand pairs and series, and their SMARTS in two other toolkits."""
import gzip
import unittest

from harness import DATA, CommandTest, table
from rdkit import Chem
from rdkit.Chem import rdFMCS
from toolkits import missed_by_open_babel, missed_by_rdkit

LIGANDS = DATA / "ligands"
SERIES = sorted(LIGANDS.glob("series-*.sdf.gz"))
COLUMNS = {"connected": "", "bonds": "--maximize bonds", "disconnected": "--disconnected",
           "missing1": "--disconnected --max-missing 1",
           "missing5": "--disconnected --max-missing 5"}


class Pairs(CommandTest):
    def setUp(self):
        super().setUp()
        with gzip.open(LIGANDS / "ccd-clean.smi.gz", "rt") as lines:
            ccd = {name: smiles for smiles, name in map(str.split, lines)}
        self.known = [row for name in ("pairs-random", "pairs-near", "hard-pairs")
                      for row in table((LIGANDS / f"{name}.tsv").read_text())]
        self.smiles = [row[side] if "id" in row else ccd[row[side]]
                       for row in self.known for side in "ab"]
        self.write("all.smi", "".join(f"{text} {n}\n" for n, text in enumerate(self.smiles)))

    def run_column(self, column, fields):
        """The rows, all proven, by their place in `known`."""
        self.write("pairs.tsv", "".join(f"{2 * n}\t{2 * n + 1}\n"
                                        for n, row in enumerate(self.known) if column in row))
        rows = self.rows("all", "all.smi", "--pairs", "pairs.tsv", "--fields", f"a,{fields}",
                         "--timeout", 0, *COLUMNS[column].split())
        return {int(row["a"]) // 2: row for row in rows}

    def test_every_column(self):
        for column in COLUMNS:
            size = "bonds" if column == "bonds" else "atoms"
            rows = self.run_column(column, size)
            for n, known in enumerate(self.known):
                if known.get(column, "?") != "?":
                    self.assertEqual(rows[n][size] if n in rows else "0", known[column],
                                     (column, known))

    def test_smarts_match_both_molecules(self):
        cases = set()
        for column, size in ("connected", "atoms"), ("bonds", "bonds"):
            for n, row in self.run_column(column, f"{size},smarts").items():
                self.assertIn(self.known[n][column], ("?", row[size]))
                cases |= {(row["smarts"], smiles) for smiles in self.smiles[2 * n:2 * n + 2]}
        self.assertGreater(len(cases), 6000)
        self.assertEqual(missed_by_rdkit(cases), [])
        self.assertEqual(missed_by_open_babel(cases), [])


def molecules_of(path, **keywords):
    with gzip.open(path) as stream:
        return list(Chem.ForwardSDMolSupplier(stream, **keywords))


class Series(CommandTest):
    def test_cores_equal_findmcs(self):
        self.assertEqual(len(SERIES), 4)
        for path in SERIES:
            molecules = molecules_of(path)
            theirs = rdFMCS.FindMCS(molecules, bondCompare=rdFMCS.BondCompare.CompareOrderExact)
            row, = self.rows("core", "--maximize", "bonds", path)
            self.assertEqual((int(row["atoms"]), int(row["bonds"]), int(row["molecules"])),
                             (theirs.numAtoms, theirs.numBonds, len(molecules)))
            cases = [(row["smarts"], Chem.MolToSmiles(molecule)) for molecule in molecules]
            self.assertEqual(missed_by_rdkit(cases) + missed_by_open_babel(cases), [])

    def check_mapping(self, row, a, b, distance):
        mapping = {int(i) - 1: int(j) - 1
                   for i, j in (pair.split(":") for pair in row["mapping"].split(","))}
        self.assertEqual(len(set(mapping.values())), int(row["atoms"]))
        places = a.GetConformer().GetPositions(), b.GetConformer().GetPositions()
        for i, j in mapping.items():
            self.assertEqual(a.GetAtomWithIdx(i).GetSymbol(), b.GetAtomWithIdx(j).GetSymbol())
            self.assertLessEqual(sum((places[0][i] - places[1][j]) ** 2), distance ** 2)
        bonds = 0
        for i, j in mapping.items():
            for bond in a.GetAtomWithIdx(i).GetBonds():
                if bond.GetOtherAtomIdx(i) in mapping:
                    theirs = b.GetBondBetweenAtoms(j, mapping[bond.GetOtherAtomIdx(i)])
                    self.assertEqual(bond.GetBondType(), theirs.GetBondType())
                    bonds += 1
        self.assertEqual(bonds, 2 * int(row["bonds"]))

    def test_mappings_are_in_the_files_own_numbers(self):
        explicit = ["--hydrogens", "explicit"]
        for path in SERIES:
            molecules = molecules_of(path, removeHs=False)
            for options, distance in ((["--min-size", 20], 100), ([*explicit, "--stereo"], 100),
                                      ([*explicit, "--max-distance", 1], 1)):
                rows = self.rows(*options, "--fields", "a_index,b_index,atoms,bonds,mapping",
                                 path, path)
                self.assertGreater(len(rows), len(molecules))
                for row in rows[::7]:
                    self.check_mapping(row, molecules[int(row["a_index"]) - 1],
                                       molecules[int(row["b_index"]) - 1], distance)


if __name__ == "__main__":
    unittest.main()
