"""The common substructure as SDF and SMILES, the field rmsd, and --superpose."""
import subprocess
import unittest

from harness import FIXTURES, LIGANDS, CommandTest
from rdkit import Chem
from rdkit.Chem import AllChem
from structures import as_sdf, canonical, distance_in_place, read_sdf, scrambled


class Substructures(CommandTest):
    def assert_common(self, a, b, expected, *options):
        inputs = (*options, f"smiles:{a}", f"smiles:{b}")
        smiles = self.csia("--format", "smi", *inputs).stdout.split("\t")[0]
        self.assertEqual(canonical(smiles), canonical(expected), inputs)
        molecule, = read_sdf(self.csia("--format", "sdf", *inputs).stdout)
        self.assertEqual(canonical(molecule), canonical(expected), inputs)

    def test_a_whole_ring_of_a_fused_system_stays_aromatic(self):
        for naphthalene in "C1=CC2=CC=CC=C2C=C1", "C1=CC=C2C=CC=CC2=C1", "C1=CC2=C(C=C1)C=CC=C2":
            self.assert_common(naphthalene + ".O", "c1ccccc1", "c1ccccc1")
        self.assert_common("Oc1cccc2ccccc12", "Oc1ccccc1", "Oc1ccccc1")
        self.assert_common("Cn1ccc2ccccc12", "Cn1cccc1", "Cn1cccc1")

    def test_part_of_a_ring_gets_alternating_bonds(self):
        self.assert_common("c1ccsc1", "c1ccoc1", "C=CC=C")

    def test_hydrogens_stand_in_for_what_is_cut_off(self):
        self.assert_common("CS(=O)(=O)C", "CSC", "CSC")
        self.assert_common("CC(=O)[O-]", "CC(=O)OC", "CC(=O)O")
        self.assert_common("C[N+](C)(C)CO", "C[N+](C)(C)CS", "C[N+](C)(C)C")
        self.assert_common("[13CH3]C[2H]", "CCO", "CC")
        self.assert_common("CC.[Na+]", "CCC.[Na+]", "CC.[Na+]", "--disconnected")

    def test_only_shared_configurations_are_kept(self):
        self.assert_common("C[C@H](N)C(=O)O", "C[C@H](N)C(=O)OC", "C[C@H](N)C(=O)O")
        self.assert_common("C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)OC", "CC(N)C(=O)O")
        self.assert_common("C[C@](F)(N)CO", "C[C@H](N)CO", "C[C@H](N)CO")
        self.assert_common("C/C(F)=C/CO", "C/C=C/CO", "C/C=C/CO")
        self.assert_common("C/C=C/CO", "C/C=C\\CO", "CC=CCO")

    def test_both_toolkits_read_every_record_alike(self):
        inputs = LIGANDS / "imatinib.sdf", LIGANDS / "ligands.sdf", "--maximize", "bonds"
        text = self.csia("--format", "sdf", "--fields", "atoms,bonds,smiles", *inputs).stdout
        babel = subprocess.run(["obabel", "-isdf", "-osmi"], input=text, capture_output=True,
                               encoding="utf-8")
        self.assertNotIn("Open Babel", babel.stderr)
        for molecule, line in zip(read_sdf(text), babel.stdout.splitlines(), strict=True):
            self.assertEqual(molecule.GetNumAtoms(), molecule.GetIntProp("atoms"))
            self.assertEqual(molecule.GetNumBonds(), molecule.GetIntProp("bonds"))
            self.assertFalse(any(atom.GetNumRadicalElectrons() for atom in molecule.GetAtoms()))
            self.assertEqual(canonical(molecule), canonical(molecule.GetProp("smiles")))
            self.assertEqual(canonical(molecule), canonical(line.split()[0]))

    def test_titles_cannot_end_a_record(self):
        self.write("set.smi", "CCO $$$$\nCCN > <x>\nCCS R&D <5 mg>\n")
        molecules = read_sdf(self.csia("all", "set.smi", "--format", "sdf").stdout)
        self.assertEqual([molecule.GetProp("b").strip() for molecule in molecules],
                         ["> <x>", "R&D <5 mg>", "R&D <5 mg>"])
        self.assertEqual(molecules[0].GetProp("_Name").strip(), "$$$$~> <x>")

    def test_a_core(self):
        self.write("set.smi", "Oc1ccccc1C\nOc1ccccc1F\nOc1cccc2ccccc12\n")
        line = self.csia("core", "set.smi", "--format", "smi", "--fields", "molecules").stdout
        self.assertEqual(line.split()[1:], ["core", "3"])
        molecule, = read_sdf(self.csia("core", "set.smi", "--format", "sdf").stdout)
        self.assertEqual({canonical(molecule), canonical(line.split()[0])}, {"Oc1ccccc1"})

    def test_more_atoms_than_v2000_holds(self):
        chain = "[13CH3]" + "C" * 1000 + "[O-]"
        molecule, = read_sdf(self.csia("search", "smarts:[O-]", f"smiles:{chain}",
                                       "--format", "sdf").stdout)
        self.assertEqual(canonical(molecule), canonical(chain))


def pose(smiles, seed=1):
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(molecule, randomSeed=seed)
    molecule.SetProp("_Name", smiles)
    return molecule


class Superposition(CommandTest):
    def files(self, a, b):
        return self.write("a.sdf", as_sdf([a])), self.write("b.sdf", as_sdf([b]))

    def rmsd(self, a, b, *options):
        return float(self.rows("--fields", "rmsd", *self.files(a, b), *options)[0]["rmsd"])

    def test_the_best_of_the_symmetric_mappings_is_found(self):
        molecule = pose("CC(C)(C)c1ccc(cc1)[C@H](O)C(F)(F)F")
        for seed, options in enumerate([(), ("--maximize", "bonds"), ("--disconnected",),
                                        ("--hydrogens", "explicit")]):
            self.assertLess(self.rmsd(molecule, scrambled(molecule, seed), *options), 2e-4)

    def test_a_mirror_image_does_not_fit(self):
        molecule = pose("F[C@](Cl)(Br)I")
        self.assertGreater(self.rmsd(molecule, scrambled(molecule, 1, mirror=True)), 0.5)

    def test_one_atom_two_atoms_and_a_line(self):
        for a, b in ("CO", "CN"), ("CCO", "CCN"), ("CC#CCO", "CC#CCN"):
            text = self.csia("--superpose", *self.files(pose(a), scrambled(pose(b), 2))).stdout
            moved, = read_sdf(text, hydrogens=True)
            self.assertLess(distance_in_place(pose(a), moved, moved.GetProp("csia_mapping")), 0.1)

    def test_the_moved_record_keeps_all_but_its_place(self):
        a, b = pose("C[C@H](N)c1ccccc1"), scrambled(pose("C[C@@H]([NH3+])c1ccc(/C=C/[2H])cc1"), 3)
        b.SetProp("IC50 (nM)", "12\nsecond line")
        self.csia("--superpose", *self.files(a, b), "-o", "once.sdf")
        text = self.csia("--superpose", "a.sdf", "once.sdf").stdout
        self.assertEqual(text.count("<csia_rmsd>"), 1)
        moved, = read_sdf(text, hydrogens=True)
        given, = read_sdf(as_sdf([b]), hydrogens=True)
        self.assertEqual([atom.GetSymbol() for atom in moved.GetAtoms()],
                         [atom.GetSymbol() for atom in b.GetAtoms()])
        self.assertEqual(canonical(moved), canonical(given))
        self.assertLess(abs(Chem.Get3DDistanceMatrix(moved) - Chem.Get3DDistanceMatrix(b)).max(),
                        1e-3)
        self.assertEqual(moved.GetProp("IC50 (nM)"), "12\nsecond line")
        self.assertAlmostEqual(distance_in_place(a, moved, moved.GetProp("csia_mapping")),
                               moved.GetDoubleProp("csia_rmsd"), delta=1e-3)

    def test_other_formats_come_out_as_sdf(self):
        mol2 = FIXTURES / "files" / "with_h.mol2"
        moved = read_sdf(self.csia("--superpose", mol2, mol2).stdout, hydrogens=True)
        self.assertEqual([molecule.GetProp("csia_rmsd") for molecule in moved[::4]], ["0.0000"] * 3)

    def test_it_says_when_coordinates_are_missing(self):
        solid = self.write("solid.sdf", as_sdf([pose("CCO")]))
        flat = LIGANDS / "atp.sdf"
        self.assertIn("atp.sdf has no 3D", self.csia("--superpose", solid, flat, status=2).stderr)
        done = self.csia("--fields", "atoms,rmsd", solid, flat)
        self.assertEqual(done.stdout, "atoms\trmsd\n3\t\n")
        self.assertIn("has no 3D coordinates", done.stderr)
        mixed = self.write("mixed.sdf", flat.read_text() + solid.read_text())
        done = self.csia("--superpose", solid, mixed, status=3)
        self.assertIn("mixed.sdf: record 1: ATP has no 3D coordinates", done.stderr)
        self.assertEqual(len(read_sdf(done.stdout)), 1)
        self.assertIn("writes sdf", self.csia("--superpose", solid, solid, "-o", "x.tsv",
                                              status=2).stderr)


if __name__ == "__main__":
    unittest.main()
