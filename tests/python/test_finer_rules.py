"""Traits, ions and rests, against what RDKit makes of the same molecules."""

import itertools
import pickle
import unittest

import csia
from harness import LIGANDS
from rdkit import Chem

MOLS = list(Chem.SDMolSupplier(str(LIGANDS / "ligands.sdf")))
# As drawn, and as ions.
SALTS = [
    ("CC(=O)O[Na]", "CC(=O)[O-].[Na+]"),
    ("C1CN[Pt](Cl)(Cl)N1", "[NH-]CC[NH-].[Pt+4].[Cl-].[Cl-]"),
    ("c1ccc2c(c1)O[Zn]O2", "[O-]c1ccccc1[O-].[Zn+2]"),
    ("c1ccn(->[Fe])cc1", "c1ccncc1.[Fe]"),
    ("O=[V](C[C@H](F)Cl)[Re]", "[O-2].[V+3][Re].[CH2-][C@H](F)Cl"),
    ("C[C@](F)(Cl)[Li]", "C[C-](F)Cl.[Li+]"),
]


def marked(mol, kind):
    """A copy whose mass numbers stand for the kinds of its atoms."""
    copy = Chem.Mol(mol)
    for atom in copy.GetAtoms():
        atom.SetIsotope(100 + kind(atom))
    return copy


def class_of(atom):
    if atom.GetIsAromatic() and atom.GetSymbol() in "CN":
        return 200
    return 201 if atom.GetSymbol() in "ON" and atom.GetDegree() == 1 else atom.GetAtomicNum()


def counts(match):
    return match and (match.atoms, match.bonds)


class Traits(unittest.TestCase):
    def test_they_are_rdkits(self):
        for options, kind in [
            ({"hybridisation": True, "atoms": "any"}, lambda atom: int(atom.GetHybridization())),
            ({"valences": True, "atoms": "any"}, lambda atom: atom.GetTotalValence()),
            ({"atom_class": ["smarts:[c,n]", "smarts:[O,N;D1]"]}, class_of),
        ]:
            for a, b in itertools.combinations(MOLS[:8], 2):
                expected = csia.mcs(marked(a, kind), marked(b, kind), atoms="any", isotopes=True)
                self.assertEqual(counts(csia.mcs(a, b, **options)), counts(expected), options)

    def test_a_class_needs_one_plain_atom(self):
        for pattern in ("CC", "[C@]", "[C", ""):
            with self.assertRaisesRegex(ValueError, "atom_class"):
                csia.mcs("C", "C", atom_class=f"smarts:{pattern}")
            with self.assertRaisesRegex(ValueError, "atom_class"):
                csia.Library(["C"]).search("C", atom_class=f"smarts:{pattern}")


class Ions(unittest.TestCase):
    def test_a_salt_is_compared_as_its_ions(self):
        for rules in ({}, {"charges": True, "ring_matches_ring": True, "stereo": True}):
            for (a, ions_a), (b, ions_b) in itertools.product(SALTS, repeat=2):
                expected = counts(csia.mcs(ions_a, ions_b, disconnected=True, **rules))
                for pair in ((a, b), (a, ions_b)):
                    match = csia.mcs(*pair, ionic=True, disconnected=True, **rules)
                    self.assertEqual(counts(match), expected, pair)
                    core = csia.core([*pair, a], ionic=True, disconnected=True, **rules)
                    self.assertEqual(counts(core), expected, pair)
                    for smiles in pair if match else ():
                        pattern = Chem.MolFromSmarts(match.smarts)
                        self.assertTrue(Chem.MolFromSmiles(smiles).HasSubstructMatch(pattern))

    def test_an_index_finds_either_form(self):
        library = csia.Library([smiles for salt in SALTS for smiles in salt])
        for place, salt in enumerate(SALTS):
            for smiles in salt:
                hits = library.search(smiles, ionic=True, charges=True, exact=True)
                self.assertEqual([hit.target_index for hit in hits], [2 * place, 2 * place + 1])
                near = library.nearest(
                    smiles, k=2, ionic=True, disconnected=True, maximize="bonds", min_similarity=1
                )
                self.assertEqual([match.b_index for match in near], [2 * place, 2 * place + 1])


def skeleton_of(mol):
    """The canonical SMILES of its heavy atoms, with every bond single."""
    plain = Chem.RWMol()
    for atom in mol.GetAtoms():
        plain.AddAtom(Chem.Atom(atom.GetAtomicNum()))
    for bond in mol.GetBonds():
        plain.AddBond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), Chem.BondType.SINGLE)
    plain.UpdatePropertyCache(strict=False)
    return Chem.MolToSmiles(plain)


class Rests(unittest.TestCase):
    def test_joining_a_rest_to_the_match_gives_the_molecule(self):
        for a, b in itertools.combinations(MOLS[:8], 2):
            match = csia.mcs(a, b)
            inside = [{pair[side] for pair in match.mapping} for side in (0, 1)]
            points = [
                pair
                for pair in match.mapping
                if any(
                    other.GetIdx() not in inside[side]
                    for side, mol in enumerate((a, b))
                    for other in mol.GetAtomWithIdx(pair[side]).GetNeighbors()
                )
            ]
            for side, (mol, rest) in enumerate([(a, match.a_rest), (b, match.b_rest)]):
                joined = Chem.RWMol(Chem.CombineMols(mol, Chem.MolFromSmiles(rest)))
                gone = set(range(mol.GetNumAtoms())) - inside[side]
                for dummy in [atom for atom in joined.GetAtoms() if atom.GetAtomMapNum()]:
                    point = points[dummy.GetAtomMapNum() - 1][side]
                    joined.AddBond(point, dummy.GetNeighbors()[0].GetIdx())
                    gone.add(dummy.GetIdx())
                for index in sorted(gone, reverse=True):
                    joined.RemoveAtom(index)
                self.assertEqual(skeleton_of(joined), skeleton_of(mol), rest)

    def test_what_a_rest_keeps(self):
        for a, b, options, rests in [
            ("CCO", "CCO", {}, ("", "")),
            ("OC[C@H](F)Cl.[Na+]", "OCS", {}, ("[*:1][C@H](F)Cl.[Na+]", "[*:1]S")),
            ("N/C=C/F", "Nc1ccccc1", {"ring_matches_ring": True}, ("[*:1]/C=C/F", "[*:1]c1ccccc1")),
            ("C1CC1", "CCC", {"maximize": "bonds"}, ("[*:1][*:2]", "")),
            ("[2H]OC([2H])=S", "ON", {}, ("[*:1]C([2H])=S", "[*:1]N")),
        ]:
            match = pickle.loads(pickle.dumps(csia.mcs(a, b, **options)))
            found = match.a_rest, match.b_rest
            self.assertEqual([*map(Chem.CanonSmiles, found)], [*map(Chem.CanonSmiles, rests)])


if __name__ == "__main__":
    unittest.main()
