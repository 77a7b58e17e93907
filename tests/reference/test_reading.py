"""Reading real collections, and what Open Babel and RDKit write of them.

The round trips take every 60th ligand; CSIA_EVERY=1 takes them all.
"""
import gzip
import os
import re
import subprocess
import unittest

from harness import DATA, CommandTest, table
from rdkit import Chem, RDLogger
from rdkit.Chem import rdDepictor

EVERY = int(os.environ.get("CSIA_EVERY", "60"))
WITHOUT_STEREO = ("--charges", "--isotopes", "--hydrogens", "count")
STRICT = (*WITHOUT_STEREO, "--stereo")


def ligand_lines(name):
    with gzip.open(DATA / "ligands" / name, "rt") as lines:
        return lines.read().split("\n")[:-1]


def ligands():
    return [line.split("\t") for line in ligand_lines("ccd-clean.smi.gz")[::EVERY]]


def rdkit_changes_stereo(smiles, block):
    """RDKit draws trans bonds of macrocycles cis, and does not read its own drawing back. It also
    inverts a centre with a lone pair and a ring number, against the OpenSMILES specification."""
    drawn = Chem.MolToSmiles(Chem.MolFromMolBlock(block))
    return drawn != Chem.CanonSmiles(smiles) or re.search(r"\[(N|S|Se)@@?\+?\]\d", smiles)


def states_valence(smiles):
    """Radicals and other unusual valences, which Open Babel leaves out of a V3000 file."""
    return re.search(r"\[(H|[CNOPS]H?\d?|S@@?|As)\]", smiles)


class Reading(CommandTest):
    def differing(self, smiles, path, rules=STRICT):
        """The names whose record in `path` does not match their SMILES in full."""
        self.write("source.smi", "".join(f"{text}\t{name}.smi\n" for text, name in smiles))
        self.write("pairs.tsv", "".join(f"{name}\t{name}.smi\n" for _, name in smiles))
        self.csia("index", "source.smi", path, "-o", "both.csx")
        rows = self.rows("all", "both.csx", "--pairs", "pairs.tsv", "--disconnected",
                         "--max-missing", 0, "--fields", "a,a_atoms,b_atoms,atoms", *rules)
        same = {row["a"] for row in rows if row["a_atoms"] == row["b_atoms"] == row["atoms"]}
        return {name for _, name in smiles} - same

    def test_empty_rows_are_reported_and_the_rest_keep_their_numbers(self):
        lines = ligand_lines("ccd-2014.smi.gz")
        empty = [number for number, line in enumerate(lines, 1)
                 if "\t" not in line or line.startswith("\t")]
        done = self.csia("smiles:C", DATA / "ligands" / "ccd-2014.smi.gz", "--atoms", "any",
                         "--fields", "b,b_index", status=3)
        self.assertEqual(len(empty), 40)
        self.assertEqual([int(n) for n in re.findall(r"line (\d+): no SMILES", done.stderr)], empty)
        rows = table(done.stdout)
        self.assertGreater(len(rows), len(lines) - 45)
        for row in rows:
            self.assertEqual(row["b"], lines[int(row["b_index"]) - 1].split("\t")[1])

    def test_what_rdkit_writes(self):
        RDLogger.DisableLog("rdApp.*")
        smiles = ligands()
        for hydrogens in False, True:
            molecules = [Chem.MolFromSmiles(f"{text} {name}") for text, name in smiles]
            molecules = [Chem.AddHs(each) if hydrogens else each for each in molecules]
            for each in molecules:
                rdDepictor.Compute2DCoords(each)
            for v3000 in False, True:
                with self.subTest(hydrogens=hydrogens, v3000=v3000):
                    blocks = [Chem.MolToMolBlock(each, forceV3000=v3000) for each in molecules]
                    path = self.write("written.sdf", "$$$$\n".join(blocks))
                    differing = self.differing(smiles, path)
                    self.assertEqual(self.differing(smiles, path, WITHOUT_STEREO), set())
                    for (text, name), block in zip(smiles, blocks):
                        if name in differing:
                            self.assertTrue(rdkit_changes_stereo(text, block), name)

    def test_what_open_babel_writes(self):
        smiles = ligands()
        source = self.write("in.smi", "".join(f"{text}\t{name}\n" for text, name in smiles))
        for flags in [], ["-h"], ["-x3"], ["-x3", "-h"]:
            with self.subTest(flags=flags):
                path = self.folder / "written.sdf"
                subprocess.run(["obabel", source, "-O", path, *flags], check=True,
                               capture_output=True)
                lost = {name for text, name in smiles if "-x3" in flags and states_valence(text)}
                self.assertEqual(self.differing(smiles, path) - lost, set())
                self.assertEqual(self.differing(smiles, path, ("--charges", "--stereo")), set())

    def test_components_match_their_own_smiles(self):
        path = DATA / "ligands" / "components-sample.cif"
        found = re.findall(r'^(\w+) +SMILES_CANONICAL +"OpenEye OEToolkits" +\S+\s+[";]?([^"\s]+)',
                           path.read_text(), re.MULTILINE)
        self.assertEqual(len(found), 12)
        self.assertEqual(self.differing([(text, code) for code, text in found], path), set())

    def test_poses_read_alike_as_sdf_and_mol2(self):
        for series in sorted((DATA / "ligands").glob("series-*.sdf.gz")):
            with self.subTest(series=series.name), gzip.open(series) as stream:
                smiles = [(Chem.MolToSmiles(each), each.GetProp("_Name"))
                          for each in Chem.ForwardSDMolSupplier(stream)]
                self.assertEqual(self.differing(smiles, series), set())
                path = self.folder / "written.mol2"
                subprocess.run(["obabel", series, "-O", path], check=True, capture_output=True)
                self.assertEqual(self.differing(smiles, path), set())


if __name__ == "__main__":
    unittest.main()
