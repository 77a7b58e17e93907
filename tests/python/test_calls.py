"""Each call gives what the command gives, in the caller's numbering."""

import io
import math
import pickle
import random
import unittest
import warnings
from xml.etree import ElementTree

import csia
import numpy as np
import pandas
from harness import FIXTURES, LIGANDS, CommandTest
from rdkit import Chem
from rdkit.Chem import AllChem

PATH = LIGANDS / "ligands.sdf"
MOLECULES = csia.read(PATH)
MOLS = list(Chem.SDMolSupplier(str(PATH)))


def shuffled(mol, generator):
    return Chem.RenumberAtoms(mol, generator.sample(range(mol.GetNumAtoms()), mol.GetNumAtoms()))


def as_text(value):
    """A value as the command writes it."""
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ",".join(f"{a + 1}:{b + 1}" for a, b in value)
    return f"{math.floor(value * 1e4 + 0.5) / 1e4:.4f}" if isinstance(value, float) else str(value)


class Molecules(unittest.TestCase):
    def test_an_rdkit_molecule_keeps_its_numbering_and_aromaticity(self):
        generator = random.Random(1)
        unusual = ["c1cc2cc3ccc(cc4ccc(cc5ccc(cc1n2)[nH]5)n4)[nH]3", "O=S1C=CC=C1", "[2H]O[Na]"]
        for mol in [*MOLS, *map(Chem.MolFromSmiles, unusual)]:
            mol = shuffled(Chem.AddHs(mol) if generator.random() < 0.3 else mol, generator)
            molecule = csia.Molecule(mol)
            atoms, bonds = molecule.atoms, molecule.bonds
            self.assertEqual(list(atoms["index"]), list(range(mol.GetNumAtoms())))
            self.assertEqual(list(atoms["element"]), [a.GetAtomicNum() for a in mol.GetAtoms()])
            self.assertEqual(list(atoms["aromatic"]), [a.GetIsAromatic() for a in mol.GetAtoms()])
            self.assertEqual(len(bonds["first"]), mol.GetNumBonds())
            for a, b, aromatic in zip(
                *(bonds[k].tolist() for k in ("first", "second", "aromatic"))
            ):
                self.assertEqual(mol.GetBondBetweenAtoms(a, b).GetIsAromatic(), aromatic)
            if mol.GetNumConformers():
                np.testing.assert_array_equal(
                    molecule.coordinates, mol.GetConformer().GetPositions()
                )

    def test_configurations_survive_renumbering(self):
        generator = random.Random(2)
        smiles = "C[C@H](N)/C=C/[C@@H]1CCO1"
        for _ in range(20):
            mol = shuffled(Chem.MolFromSmiles(smiles), generator)
            self.assertEqual(csia.mcs(mol, smiles, stereo=True).atoms, 9)
            for other in (smiles.replace("[C@H]", "[C@@H]"), smiles.replace("C/[", "C\\[")):
                self.assertLess(csia.mcs(mol, other, stereo=True).atoms, 9)

    def test_arrays(self):
        ring = [(i, (i + 1) % 6, 5) for i in range(6)]
        pyridine = csia.Molecule.from_arrays([7] + [6] * 5, ring, name="pyridine")
        self.assertEqual(csia.mcs(pyridine, "c1ccncc1").bonds, 6)
        self.assertEqual(list(pyridine.atoms["hydrogens"]), [0, 1, 1, 1, 1, 1])
        kekule = [(a, b, 1 + a % 2) for a, b, _ in ring]
        for own in (False, True):
            benzene = csia.Molecule.from_arrays([6] * 6, kekule, own_aromaticity=own)
            self.assertEqual(benzene.bonds["aromatic"].any(), not own)
        flat = csia.Molecule.from_arrays([6, 8], [(0, 1, 1)], coordinates=[(0, 0), (1, 2)])
        self.assertEqual(flat.coordinates.tolist(), [[0, 0, 0], [1, 2, 0]])
        for elements, bonds in (([200], []), ([6], [(0, 1, 1)]), ([6, 6], [(0, 1, 1.5)])):
            self.assertRaises(ValueError, csia.Molecule.from_arrays, elements, bonds)

    def test_reading_reports_bad_records(self):
        with self.assertWarnsRegex(csia.CsiaWarning, "record 2, line 2") as caught:
            molecules = csia.read(io.StringIO("CCO a\nC1CC b\nCCN c\n"))
        self.assertEqual(caught.filename, __file__)
        self.assertEqual([(m.name, m.index) for m in molecules], [("a", 0), ("c", 2)])
        with self.assertRaisesRegex(ValueError, "record 2"):
            csia.read(io.BytesIO(b"CCO a\nC1CC b\n"), strict=True)
        self.assertRaises(FileNotFoundError, csia.read, "missing.sdf")

    def test_a_molecule_of_format_1_is_read(self):
        molecule = csia.Molecule.__new__(csia.Molecule)
        molecule.__setstate__((FIXTURES / "serial" / "format-1.bin").read_bytes())
        self.assertEqual((molecule.name, molecule.smiles), ("alanine", "C[C@H]([15NH3+])C(=O)[O-]"))


class Errors(unittest.TestCase):
    def test_they_name_the_cause(self):
        for error, words, arguments, options in [
            (TypeError, "did you mean min_size", ("C", "C"), {"minsize": 2}),
            (TypeError, "no option 'top'", ("C", "C"), {"top": 2}),
            (ValueError, "min_fragment needs disconnected", ("C", "C"), {"min_fragment": 2}),
            (ValueError, "bonds: .*loose", ("C", "C"), {"bonds": "lose"}),
            (ValueError, "min_size", ("C", "C"), {"min_size": -1}),
            (ValueError, "SMILES 'C1CC'", ("C1CC", "C"), {}),
            (ValueError, "None, which RDKit gives", (None, "C"), {}),
            (ValueError, "query atoms", (Chem.MolFromSmarts("[C,N]"), "C"), {}),
            (ValueError, "no heavy atom at index 8", ("CC", "CC"), {"pin": [(8, 0)]}),
            (TypeError, "not of 5", (5, "C"), {}),
        ]:
            with self.assertRaisesRegex(error, words):
                csia.mcs(*arguments, **options)

    def test_none_in_a_list_is_reported_with_its_position(self):
        some = ["CCO", None, "CCCO"]
        for call in (csia.pairs, csia.matrix, csia.core, csia.Library):
            self.assertWarnsRegex(csia.CsiaWarning, r"\[1\]: .*None", call, some)
            self.assertRaisesRegex(ValueError, r"\[1\]: .*None", call, some, strict=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.assertEqual(list(csia.pairs(some)["b_index"]), [2])
            self.assertEqual(list(csia.pairs(["CO"], some)["b_index"]), [0, 2])
            self.assertEqual(list(csia.pairs(some, pairs=[(1, 0), (2, 0)])["a_index"]), [2])
            np.testing.assert_array_equal(csia.matrix(["CCO"], some), [[1, np.nan, 0.75]])
            np.testing.assert_array_equal(csia.matrix(some)[2], [0.75, np.nan, 1])
            self.assertEqual(csia.core(some).left_out, [1])
            self.assertEqual([hit.target_index for hit in csia.Library(some).search("O")], [0, 2])
            self.assertEqual(csia.Library(some).nearest("CCCO", 1)[0].b_index, 2)
            self.assertEqual(csia.matrix([None]).shape, (1, 1))
        self.assertEqual((csia.matrix([]).shape, len(csia.pairs([])["a"])), ((0, 0), 0))

    def test_unproven_results_say_so(self):
        self.assertFalse(csia.mcs(*MOLECULES[:2], max_nodes=1, disconnected=True).proven)
        for call in (csia.pairs, csia.matrix):
            self.assertWarnsRegex(csia.CsiaWarning, "unproven", call, MOLECULES[:9], max_nodes=1)


class LikeTheCommand(CommandTest):
    RULES = [
        ((), {}),
        (("--min-size=12", "--complete-rings"), {"min_size": 12, "complete_rings": True}),
        (("--maximize=bonds", "--atom-class=N,O"), {"maximize": "bonds", "atom_class": ["N", "O"]}),
    ]
    FIELDS = (
        "a b a_atoms b_atoms a_bonds b_bonds atoms bonds similarity johnson proven bound mapping "
        "smarts smiles a_rest b_rest"
    )

    def test_pairs_and_mcs(self):
        fields = self.FIELDS.split()
        for flags, options in self.RULES:
            expected = self.rows(LIGANDS / "nad.sdf", PATH, "--fields", self.FIELDS, *flags)
            (nad,) = csia.read(LIGANDS / "nad.sdf")
            frame = pandas.DataFrame(csia.pairs(nad, PATH, fields, **options))
            self.assertEqual(frame.map(as_text).to_dict("records"), expected)
            found = filter(None, (csia.mcs(nad, other, **options) for other in MOLECULES))
            self.assertEqual([{f: as_text(getattr(m, f)) for f in fields} for m in found], expected)

    def test_matrix(self):
        for flags, options in self.RULES:
            rows = self.rows("all", PATH, "--matrix", *flags)
            expected = [[float(cell) for cell in list(row.values())[1:]] for row in rows]
            np.testing.assert_allclose(csia.matrix(MOLECULES, **options), expected, atol=6e-5)

    def test_core(self):
        (row,) = self.rows("core", PATH, "--fraction=0.5")
        core = csia.core(MOLS, fraction=0.5)
        self.assertEqual(
            {name: as_text(getattr(core, name)) for name in row if name != "smarts"},
            {name: row[name] for name in row if name != "smarts"},
        )
        pattern = Chem.MolFromSmarts(core.smarts)
        covered = [(mol, atoms) for mol, atoms in zip(MOLS, core.mapping) if atoms]
        self.assertEqual(len(covered), core.molecules)
        for mol, atoms in covered:
            self.assertIn(set(atoms), map(set, mol.GetSubstructMatches(pattern)))
        self.assertIsNone(csia.core(["C", "O"]))

    def test_libraries(self):
        csia.Library(MOLS).save(self.folder / "saved.csx")
        libraries = [
            csia.Library(source) for source in (PATH, MOLECULES, self.folder / "saved.csx")
        ]
        for query in ("smarts:P(=O)OP", "smiles:*c1ccccc1"):
            rows = self.rows(
                "search", query, PATH, "--matches=all", "--fields=target_index,mapping"
            )
            self.assertEqual(
                self.rows("search", query, "saved.csx", "--count"),
                self.rows("search", query, PATH, "--count"),
            )
            for library in [*libraries, pickle.loads(pickle.dumps(libraries[0]))]:
                found = [
                    (str(hit.target_index + 1), as_text(mapping))
                    for hit in library.search(query, matches="all")
                    for mapping in hit.mappings
                ]
                self.assertCountEqual(found, [tuple(row.values()) for row in rows])
        rows = self.rows(LIGANDS / "atp.sdf", PATH, "--top=4", "--fields=b,atoms")
        nearest = libraries[0].nearest(csia.read(LIGANDS / "atp.sdf")[0], 4)
        self.assertEqual([{"b": match.b, "atoms": str(match.atoms)} for match in nearest], rows)

    def test_rdkit_queries_keep_their_numbering(self):
        library, generator = csia.Library(MOLS), random.Random(3)
        for query in (Chem.MolFromSmarts("[OX2H][C;R]C[O,N]"), Chem.MolFromSmiles("Nc1ncncc1")):
            query = shuffled(query, generator)
            hits = library.search(query)
            self.assertEqual(
                [hit.target_index for hit in hits],
                [i for i, mol in enumerate(MOLS) if mol.HasSubstructMatch(query)],
            )
            for hit in hits:
                self.assertIn(
                    tuple(b for _, b in hit.mapping),
                    MOLS[hit.target_index].GetSubstructMatches(query, uniquify=False),
                )

    def test_rmsd(self):
        poses = [Chem.AddHs(Chem.MolFromSmiles(s)) for s in ("CC(C)c1ccccc1", "CC(C)c1ccc(F)cc1")]
        for seed, pose in enumerate(poses):
            AllChem.EmbedMolecule(pose, randomSeed=seed + 1)
        paths = [self.write(f"{i}.mol", Chem.MolToMolBlock(pose)) for i, pose in enumerate(poses)]
        expected = float(self.rows(*paths, "--fields=rmsd")[0]["rmsd"])
        for match in (csia.mcs(*poses), pickle.loads(pickle.dumps(csia.mcs(*poses, fit=True)))):
            self.assertAlmostEqual(match.rmsd, expected, 3)
        self.assertIsNone(csia.mcs("CC", "CC").rmsd)

    def test_each_call_has_its_own_options(self):
        a, b, classes = csia.Molecule("CCO"), csia.Molecule("CCN"), ["N", "O"]
        self.assertEqual(csia.mcs(a, b, atom_class=classes).atoms, 3)
        classes[0] = "S"
        self.assertEqual(csia.mcs(a, b, atom_class=classes).atoms, 2)
        found = [csia.mcs(a, b, min_size=size) for size in (2, 3, 3, 2, 2)]
        self.assertEqual([match and match.atoms for match in found], [2, None, None, 2, 2])
        self.assertEqual(pickle.loads(pickle.dumps(found[-1])).mapping, found[0].mapping)
        self.assertIsNone(csia.mcs(a, b, max_missing=0))
        self.assertEqual(csia.mcs(a, b, min_size=0).molecules, (a, b))
        self.assertRaises(TypeError, csia.mcs, a, b, min_siz=0)
        self.assertIs(pickle.loads(pickle.dumps(csia.mcs)), csia.mcs)

    def test_pins_count_from_0(self):
        for pin in ([(0, 1)], (0, 1), {0: 1}):
            self.assertIn((0, 1), csia.mcs("CCCO", "OCCC", pin=pin).mapping)


class Jupyter(unittest.TestCase):
    def test_results_draw_themselves_even_after_pickling(self):
        named = [csia.Molecule(s, name="<b>&") for s in ("c1ccccc1O", "c1ccccc1N", "CCO")]
        library = csia.Library(named)
        for thing in (
            csia.mcs(*named[:2]),
            csia.core(named, fraction=0.6),
            named[0],
            library.search("c1ccccc1"),
            library.nearest("c1ccccc1C", 2),
        ):
            svg = thing._repr_svg_()
            self.assertIn("<b>&", "".join(ElementTree.fromstring(svg).itertext()))
            self.assertEqual(pickle.loads(pickle.dumps(thing))._repr_svg_(), svg)
        self.assertIn("Hits: 0", library.search("Br")._repr_svg_())


if __name__ == "__main__":
    unittest.main()
