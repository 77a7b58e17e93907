"""PDBQT, XYZ, ChemDraw, and what Open Babel reads."""
import gzip
import struct
import subprocess
import unittest

from harness import FIXTURES, LIGANDS, CommandTest
from rdkit import Chem
from rdkit.Chem import AllChem

OTHER = FIXTURES / "other"
SMILES = ["C[C@H]([NH3+])CC", "C/C=C/c1ccc(Cl)cc1[N+](=O)[O-]", "N#Cc1cc(Br)c[nH]1",
          "NS(=O)(=O)c1ccsc1", "C/C=C\\C(=O)Nc1ccccn1", "CN=[N+]=[N-]", "O=C1C=CC(=O)C=C1"]
ETHANOL = "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"


def canonical(smiles):
    return [Chem.CanonSmiles(one) for one in smiles]


def posed(smiles):
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(molecule, randomSeed=1)
    AllChem.MMFFOptimizeMolecule(molecule)
    return Chem.MolToMolBlock(molecule) + "$$$$\n"


def converted(text, source, target):
    return subprocess.run(["obabel", f"-i{source}", f"-o{target}"], input=text, text=True,
                          capture_output=True, check=True, timeout=100).stdout


def cdx_object(tag, number, *contents):
    return struct.pack("<HI", tag, number) + b"".join(contents) + b"\0\0"


def cdx_property(tag, layout, *values):
    return struct.pack("<HH" + layout, tag, struct.calcsize("<" + layout), *values)


POSES = "".join(map(posed, SMILES))


class OtherFormats(CommandTest):
    def read(self, *arguments, **keywords):
        done = self.csia("search", "smarts:*", *arguments, "--format", "smi", **keywords)
        self.messages = done.stderr
        return canonical(line.split("\t")[0] for line in done.stdout.splitlines())

    def test_by_suffix_and_by_option(self):
        for name in "pdbqt", "xyz", "cml", "mae", "hin", "gzmat", "exyz", "caccrt":
            count = 1 if name in ("gzmat", "exyz", "caccrt") else len(SMILES)
            text = converted("$$$$\n".join(POSES.split("$$$$\n")[:count]), "sdf", name)
            expected = canonical(SMILES[:count])
            with self.subTest(name):
                path = self.write(f"a.{name}.gz", gzip.compress(text.encode()))
                self.assertEqual(self.read(path), expected)
                self.assertEqual("guessed" in self.messages, name not in ("cml", "mae", "hin"))
                self.assertEqual(self.read("-", "--input-format", name, stdin=text), expected)

    def test_by_content_as_queries_and_in_an_index(self):
        texts = [converted(POSES, "sdf", name) for name in ("pdbqt", "xyz", "inchi")]
        for text in texts + [converted("\n".join(SMILES), "smi", "cml")]:
            self.assertEqual(self.read("-", stdin=text), canonical(SMILES))
            self.csia("index", self.write("a.pdb", text), "-o", "a.csx")
            self.assertEqual(self.read("a.csx"), canonical(SMILES))
            self.assertEqual(len(self.rows("search", "a.pdb", "a.csx")), len(SMILES))

    def test_autodock_types(self):
        self.assertEqual(self.read(OTHER / "docking-aromatic.pdbqt"), ["Cc1cccnc1"])
        text = (OTHER / "docking-aromatic.pdbqt").read_text()
        stated = "REMARK SMILES c1ccc(C)c[nH+]1\nREMARK SMILES IDX 1 5 2 4 3 3 4 2 5 1 6 7 7 6\n"
        self.assertEqual(self.read("-", stdin=stated + text), ["Cc1ccc[nH+]c1"])
        self.assertNotIn("guessed", self.messages)
        self.read("-", stdin=text + stated.replace("7 6", "7 1") + text + text[:-30], status=3)
        self.assertIn("do not fit REMARK SMILES", self.messages)
        self.assertIn("record 3", self.messages)

    def test_chemdraw(self):
        self.assertEqual(self.read(OTHER / "abbreviation.cdxml"),
                         canonical(["COC(=O)[C@@H](C)[NH3+]"]))
        atoms = [cdx_object(0x8004, n, cdx_property(0x200, "ii", 0, n << 20),
                            cdx_property(0x402, "h", element)) for n, element in ((1, 6), (2, 8))]
        bond = cdx_object(0x8005, 3, cdx_property(0x604, "I", 1), cdx_property(0x605, "I", 2),
                          cdx_property(0x600, "H", 2))
        data = b"VjCD0100\4\3\2\1" + bytes(16) + 2 * cdx_object(0x8003, 4, *atoms, bond) + b"\0\0"
        self.assertEqual(self.read(self.write("drawing", data)), ["C=O", "C=O"])
        self.assertEqual(self.read(self.write("drawing", data[:-9]), status=3), ["C=O"])
        self.assertIn("record 2: truncated", self.messages)

    def test_a_bad_record_spares_the_others(self):
        cml = ('<molecule><atomArray><atom id="a" elementType="C"/><atom id="b" elementType="O"/>'
               '</atomArray><bondArray><bond atomRefs2="a %s" order="1"/></bondArray></molecule>')
        for text in [f"{ETHANOL} a\n{ETHANOL[:-4]}\n{ETHANOL}\tc\n",
                     "<cml>" + cml % "b" + cml % "c" + cml % "b" + "</cml>",
                     "1\n\nO 0 0 0\n2\n\nO 0 0 0\n1\n\nO 0 0 0\n"]:
            rows = self.rows("smiles:O", "-", "--fields", "b_index", stdin=text, status=3)
            self.assertEqual([row["b_index"] for row in rows], ["1", "3"])

    def test_damage_never_ends_csia(self):
        (self.folder / "damaged").mkdir()
        for name in "hin", "bgf", "gzmat", "alc", "ct", "mae":
            text = converted(posed(SMILES[0]), "sdf", name)
            for cut in range(1, 6):
                self.write(f"damaged/{cut}.{name}", text[:len(text) * cut // 6])
        self.write("damaged/z.inchi", ETHANOL)
        done = self.csia("smiles:CCO", "damaged", "--fields", "b,atoms", status=3)
        self.assertTrue(done.stdout.endswith("damaged/z.inchi#1\t3\n"))
        self.assertTrue(all(line.startswith("csia: ") for line in done.stderr.splitlines()))

    def test_formats_that_cannot_be_read(self):
        for name, cause in ("svg", "cannot read it"), ("abc", "does not know it"):
            self.read(LIGANDS / "atp.sdf", "--input-format", name, status=2)
            self.assertIn(cause, self.messages)

    def test_smiles_are_read_whatever_the_suffix(self):
        for name in "xyz", "out", "ct", "inchi", "cdx":
            for header in "", "name,smiles\nx,":
                self.assertEqual(self.read(self.write(f"a.{name}", header + "CCO\n")), ["CCO"])

    def test_a_missing_file_may_be_a_smiles(self):
        self.assertIn("write smiles:C/C=C/O", self.csia("smiles:C", "C/C=C/O", status=2).stderr)
        self.assertNotIn("smiles:", self.csia("smiles:C", "C.sdf", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
