"""The matching rules on small molecules, and the faults that users of other tools report."""
import os
import random
import re
import subprocess
import unittest

from harness import CSIA, LIGANDS, ROOT, CommandTest
from rdkit import Chem
from toolkits import missed_by_open_babel, missed_by_rdkit

L_ALANINE, D_ALANINE = "C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)O"
TRANS, CIS = "F/C=C/Cl", "F/C=C\\Cl"
NAPHTHALENE, INDOLE = "c1ccc2ccccc2c1", "c1ccc2[nH]ccc2c1"
# Saturated cages with few labels to go on: no disconnected search of these ends soon.
CAGES = ("CC1C2CC3C(C)C4C5CC6C7C(C)C8C9CC%10C1C%11C2C3C%12C4C%13C5C6C%14C7C8C(C9C%10C%11C%12)"
         "C%13C%14CC1CC2CC(C)C3CC1C(C)C2C3",
         "C1C2C3CC4C(C)C5C6C(C)C7C1C8C9C2C(C)C%10C3C%11C4CC%12C5C%13C6CC7C(C8CC9C%10C%11C%12)C%13"
         "C(C)C1C2CC(C)C3C(C2)CC1CC3")

# Options, the two molecules, atoms and bonds.
EXAMPLES = [
    ("", "C1CC1", "CC(C)C", 2, 1),
    ("--maximize bonds", "C1CC1", "CC(C)C", 3, 2),
    ("--maximize bonds --disconnected", "C1CC1", "CC(C)C", 3, 2),
    ("--maximize bonds", "C1CCCCC1", "CCCCCC", 6, 5),
    ("--disconnected", "CCCOC", "CCCSC", 4, 2),
    ("--disconnected --min-fragment 2", "CCCOC", "CCCSC", 3, 2),
    ("--atoms any", "CCO", "CCN", 3, 2),
    ("--atom-class F,Cl,Br", "FCCI", "BrCCCl", 3, 2),
    ("--bonds loose", "c1ccccc1", "C1CCCCC1", 6, 6),
    ("--bonds loose", "C=CC", "CCC", 2, 1),
    ("--bonds any", "C=CC", "C#CC", 3, 2),
    ("--charges", "CC[NH3+]", "CCN", 2, 1),
    ("--charges", "CN(=O)=O", "C[N+](=O)[O-]", 4, 3),
    ("", "C[S+]([O-])C", "CS(=O)C", 4, 3),
    ("", "[13CH3]CO[2H]", "CCO", 3, 2),
    ("--isotopes", "[13CH3]CO", "CCO", 2, 1),
    ("--isotopes", "CO[2H]", "CO[2H]", 3, 2),
    ("--hydrogens count", "CCO", "CCOC", 2, 1),
    ("--hydrogens count", "CCO[2H]", "CCO", 3, 2),
    ("--hydrogens explicit", "CCO", "CC(C)O", 8, 7),
    ("--hydrogens explicit", "[2H]OC", "OC", 6, 5),
    ("--ring-matches-ring", "CC1CCCC1", "CCCCCC", 1, 0),
    ("--ring-matches-ring", NAPHTHALENE, INDOLE, 8, 8),
    ("--complete-rings", NAPHTHALENE, INDOLE, 6, 6),
    ("--complete-rings --maximize bonds", NAPHTHALENE, INDOLE, 6, 6),
    ("--complete-rings", "OCC1CCCC1", "OCC1CCCCC1", 2, 1),
    ("--complete-rings --maximize bonds", "C1CC2CCCCC2CC1", "C1CCCCCCCCC1", 10, 10),
    ("--maximize bonds --complete-rings --ring-fusion strict", "CC3CC2(CCC1CCCCC12)C4CCCC34",
     "C1CCCC2C1CC(C)C21C2CCCC2C2C(C)CC(C)C21", 16, 19),
    ("--maximize bonds --ring-fusion permissive", "C1CC2CCCCC2CC1", "C1CCCCCCCCC1", 10, 10),
    ("--maximize bonds --ring-fusion strict", "C1CC2CCCCC2CC1", "C1CCCCCCCCC1", 10, 9),
    ("--ring-fusion whole", "OC1CCC2(C1)CCC2", "OC1CCCC1", 6, 6),
    ("--atom-class smarts:[F,Cl;$(*c)] --atom-class N,O",
     "Fc1ccccc1CNCF", "Clc1ccccc1COCCl", 10, 10),
    ("--ionic --charges --ring-matches-ring", "C1CO[Zn]O1", "[O-]CC[O-]", 4, 3),
    ("", L_ALANINE, D_ALANINE, 6, 5),
    ("--stereo", L_ALANINE, D_ALANINE, 5, 4),
    ("--stereo", L_ALANINE, "CC(N)C(=O)O", 6, 5),
    ("--stereo --hydrogens explicit", "F[C@H](Cl)Br", "F[C@@H](Cl)Br", 3, 2),
    ("--stereo", TRANS, CIS, 3, 2),
    ("--stereo", TRANS, "Cl\\C=C\\F", 4, 3),
    ("--stereo --hydrogens explicit", TRANS, CIS, 4, 3),
    ("--seed [H]O", "OCCOC", "COCCCO", 3, 2),
    ("--seed N.O --disconnected", "NCCO", "NCCCO", 3, 1),
    ("--seed * --atoms any --bonds any", "C=O", "*N", 2, 1),
]


class Rules(CommandTest):
    def pair(self, options, a, b, **keywords):
        return self.rows(*options.split(), f"smiles:{a}", f"smiles:{b}", **keywords)

    def test_examples_hold_both_ways_and_their_smarts_match(self):
        patterns = []
        for options, a, b, atoms, bonds in EXAMPLES:
            with self.subTest(options=options, a=a, b=b):
                both = self.write("both.smi", f"{a} a\n{b} b\n")
                rows = [row for row in self.rows(*options.split(), both, both)
                        if row["a"] != row["b"]]
                self.assertEqual([(int(row["atoms"]), int(row["bonds"])) for row in rows],
                                 [(atoms, bonds)] * 2)
                patterns += [(row["smarts"], smiles) for row in rows for smiles in (a, b)]
        self.assertEqual(missed_by_rdkit(patterns), [])
        self.assertEqual(missed_by_open_babel(patterns), [])

    def test_the_examples_in_the_manual(self):
        examples = re.findall(r"^\| `(--.*?)` \|.*\| `(\S+)` `(\S+)` \| (.*) \| (.*) \|$",
                              (ROOT / "docs" / "matching-rules.md").read_text(), re.MULTILINE)
        self.assertGreater(len(examples), 15)
        for options, a, b, *expected in examples:
            rows = self.pair("", a, b) + self.pair(options, a, b)
            found = [f"{row['atoms']} / {row['bonds']}" for row in rows]
            self.assertEqual(found, expected, options)

    def test_smarts_match_where_toolkits_read_a_molecule_differently(self):
        molecules = ["O=S1C=CC=C1", "C1=CC=C[Te]1", "O=C1C=C1", "NC1=C(N)C(=O)C1=O", "CN=N#N",
                     "c1ccccc1N(=O)=O", "O=N1=CC=CC=C1", "C[S+]([O-])C", "OCl(=O)(=O)=O",
                     "C1=CC=CC=CC=CC=CC=CC=CC=CC=C1", "c1ccc2cccc2cc1",
                     "O=[n+]1onc2[nH]c[n+](C)c([O-])c1-2",
                     "C1=CC2=CC3=CC=C(N3)C=C4C=CC(=N4)C=C5C=CC(N5)=CC1=N2",
                     "S1C2=C(C3=CC=CC4=C3C2=CC=C4)C5=C1C6=C7C(=CC=C6)C=CC=C57"]
        self.write("odd.smi", "".join(f"{smiles} m{n}\n" for n, smiles in enumerate(molecules)))
        for options in [], ["--charges", "--hydrogens", "count", "--ring-matches-ring"]:
            patterns = [(row["smarts"], molecules[int(row[side][1:])])
                        for row in self.rows(*options, "odd.smi", "odd.smi") for side in "ab"]
            self.assertGreater(len(patterns), 100)
            self.assertEqual(missed_by_rdkit(patterns), [])
            self.assertEqual(missed_by_open_babel(patterns), [])

    def test_the_checks_of_smarts_can_fail(self):
        cases = [("[#6]-[#8]", "CO"), ("[#6]=[#8]", "CO"), ("[#6]-[#7]", "CO")]
        self.assertEqual(missed_by_rdkit(cases), cases[1:])
        self.assertEqual(missed_by_open_babel(cases), cases[1:])

    def shuffled_ligands(self, name, seed):
        generator = random.Random(seed)
        lines = []
        for molecule in list(Chem.SDMolSupplier(str(LIGANDS / "ligands.sdf")))[::3]:
            order = list(range(molecule.GetNumAtoms()))
            generator.shuffle(order)
            smiles = Chem.MolToSmiles(Chem.RenumberAtoms(molecule, order), canonical=False)
            lines.append(f"{smiles} {molecule.GetProp('_Name')}\n")
        return self.write(name, "".join(lines))

    def test_order_of_inputs_and_of_atoms_changes_nothing(self):
        one, two = self.shuffled_ligands("one.smi", 1), self.shuffled_ligands("two.smi", 2)
        for options in ["", "--maximize bonds --bonds loose", "--complete-rings", "--stereo",
                        "--hydrogens explicit --stereo", "--seed C~O --ring-matches-ring"]:
            with self.subTest(options):
                rows = self.rows(*options.split(), "--fields", "a,b,atoms,bonds,a_atoms", one, two)
                sizes = {(row["a"], row["b"]): (row["atoms"], row["bonds"]) for row in rows}
                self.assertEqual(sizes, {(b, a): size for (a, b), size in sizes.items()})
                selves = [row for row in rows if row["a"] == row["b"]]
                self.assertGreater(len(selves), 5)
                for row in selves:  # A chiral molecule matches all of itself.
                    self.assertEqual(row["atoms"], row["a_atoms"])

    def test_complete_rings_leaves_no_ring_open(self):
        ligands = self.shuffled_ligands("ligands.smi", 3)
        for options in [], ["--maximize", "bonds"]:
            rows = self.rows("all", "--complete-rings", *options, ligands)
            self.assertGreater(len(rows), 20)
            for row in rows:
                pattern = Chem.MolFromSmarts(row["smarts"])
                Chem.FastFindRings(pattern)
                for atom in pattern.GetAtoms():
                    self.assertEqual(atom.IsInRing(), "!R" not in atom.GetSmarts(), row)
                for bond in pattern.GetBonds():
                    self.assertEqual(bond.IsInRing(), "!@" not in bond.GetSmarts(), row)

    def test_a_seed_or_cut_off_that_an_answer_meets_does_not_shrink_it(self):
        inputs = LIGANDS / "imatinib.sdf", LIGANDS / "nilotinib.sdf"
        for mode in [], ["--maximize", "bonds"]:
            best, = self.rows(*mode, *inputs, "--fields",
                              "atoms,bonds,similarity,johnson,mapping,smarts")
            for extra in (["--seed", best["smarts"]], ["--seed", "c1ccccc1"], ["--seed", "n"],
                          ["--pin", best["mapping"].split(",")[3]],
                          ["--min-size", best["bonds" if mode else "atoms"]],
                          ["--min-similarity", float(best["similarity"]) - 0.0001],
                          ["--min-johnson", float(best["johnson"]) - 0.0001]):
                row, = self.rows(*mode, *extra, *inputs)
                self.assertEqual((row["atoms"], row["bonds"]), (best["atoms"], best["bonds"]))

    def test_cut_offs_include_their_boundary(self):
        seven_tenths = "CCCCCCC", "CCCCCCCCCC"
        self.assertEqual(len(self.pair("--min-similarity 0.7", *seven_tenths)), 1)
        self.pair("--min-similarity 0.7000001", *seven_tenths, status=1)
        three_fifths = "CC", "CCC"
        self.assertEqual(len(self.pair("--maximize bonds --min-johnson 0.6", *three_fifths)), 1)
        self.pair("--maximize bonds --min-johnson 0.6000001", *three_fifths, status=1)

    def test_pins(self):
        row, = self.pair("--pin 1:4", "CCCO", "OCCC")
        self.assertEqual(row["mapping"], "1:4,2:3,3:2,4:1")
        row, = self.pair("--pin 1:2", "CCCO", "OCCC")
        self.assertEqual(row["mapping"], "1:2,2:3,3:4")
        self.pair("--pin 1:1", "CCCO", "OCCC", status=1)
        done = self.csia("--pin", "9:1", "smiles:CC", "smiles:CC", status=2)
        self.assertIn("no heavy atom 9", done.stderr)

    def test_implicit_hydrogens_are_numbered_after_the_record(self):
        row, = self.pair("--hydrogens explicit", "CO", "[H]OC")
        self.assertEqual(row["mapping"], "1:3,2:2,3:4,4:5,5:6,6:1")

    def test_max_distance(self):
        atp = LIGANDS / "atp.sdf"
        row, = self.rows("--max-distance", "0", atp, atp)
        self.assertEqual(row["mapping"], ",".join(f"{n}:{n}" for n in range(1, 32)))
        done = self.csia("--max-distance", "1", "smiles:CC", atp, status=2)
        self.assertIn("needs coordinates", done.stderr)

    def test_contradictions_and_bad_seeds_are_refused(self):
        for options, reason in [("--atoms any --atom-class F,Cl", "all elements match"),
                                ("--min-fragment 3", "needs --disconnected"),
                                ("--pin 1:1 --pin 1:2", "one partner"),
                                ("--seed C(", "--seed")]:
            done = self.csia(*options.split(), "smiles:CC", "smiles:CC", status=2)
            self.assertIn(reason, done.stderr)

    def test_the_timeout_ends_every_kind_of_search(self):
        for options in "", "--seed C~C~C", "--maximize bonds", "--enumerate maximal --min-size 45":
            rows = self.pair(f"--disconnected --timeout 0.03 --fields atoms,bonds,proven,bound "
                             f"{options}", *CAGES, status=3)
            self.assertEqual(rows[0]["proven"], "no")
            size = int(rows[0]["bonds" if "bonds" in options else "atoms"])
            self.assertTrue(0 < size <= int(rows[0]["bound"]))

    def test_a_listing_can_be_thinned_and_cut(self):
        for options, count in ("", 12), ("--unique", 1), ("--max-results 5", 5), ("--seed cc", 12):
            rows = self.pair(f"--enumerate maximum {options}", "c1ccccc1C", "c1ccccc1O")
            self.assertEqual(len({row["mapping"] for row in rows}), count)
            self.assertEqual(len(rows), count)
        listings = [sorted(row["mapping"] for row in self.pair(options, "CCCO", "OCC(C)C"))
                    for options in ("--enumerate maximal --min-size 2",
                                    "--enumerate maximal --seed C~*")]
        self.assertEqual(*listings)

    def peak_kilobytes(self, seconds):
        command = [CSIA, "--disconnected", "--timeout", str(seconds),
                   *(f"smiles:{cage}" for cage in CAGES)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            _, status, usage = os.wait4(run.pid, 0)
            run.returncode = os.waitstatus_to_exitcode(status)
        self.assertEqual(run.returncode, 3)
        return usage.ru_maxrss

    def test_memory_does_not_grow_with_the_search(self):
        self.assertLess(self.peak_kilobytes(0.8), self.peak_kilobytes(0.1) + 4096)


if __name__ == "__main__":
    unittest.main()
