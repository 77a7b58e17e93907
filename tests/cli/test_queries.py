"""What queries mean: wildcards, the extensions of SMARTS, hints, many pieces, and limits."""
import math
import unittest

from harness import LIGANDS, CommandTest, table
from rdkit import Chem
from spellings import differences
from toolkits import missed_by_rdkit

RINGS = {"toluene": "Cc1ccccc1", "biphenyl": "c1ccccc1-c1ccccc1", "benzene": "c1ccccc1",
         "naphthalene": "c1ccc2ccccc2c1", "pyridine": "c1ccncc1", "furan": "c1ccoc1",
         "cyclopentadiene": "C1=CC=CC1", "cyclohexane": "C1CCCCC1", "isoxazole": "c1cnoc1",
         "methylbiphenyl": "Cc1ccccc1-c1ccccc1", "fluorene": "c1ccc2c(c1)Cc1ccccc1-2",
         "carbazole": "c1ccc2c(c1)[nH]c1ccccc12", "methylpyridinium": "C[n+]1ccccc1"}
PIECES = "CC." * 11 + "CCC.CCC.CC=C.CCCC.CCCCCC.CCCCCC"


def ligands():
    return [m for m in Chem.SDMolSupplier(str(LIGANDS / "ligands.sdf")) if m]


class QueryTest(CommandTest):
    def found(self, query, targets, *options):
        if not isinstance(targets, dict):
            targets = {smiles: smiles for smiles in targets}
        self.write("db.smi", "".join(f"{smiles} {name}\n" for name, smiles in targets.items()))
        return self.found_in(query, "db.smi", *options)

    def found_in(self, query, database, *options):
        done = self.csia("search", query, database, *options, status=None)
        rows = table(done.stdout)
        self.assertEqual(done.returncode, 0 if rows else 1, done.stderr)
        return [row["target"] for row in rows]


class WildcardTest(QueryTest):
    def test_a_wildcard_on_an_aromatic_atom_is_a_substituent(self):
        for query in ("*c1ccccc1", "c1ccccc1*", "*-c1ccccc1", "[*:1]c1ccccc1", "*C1=CC=CC=C1"):
            self.assertEqual(self.found("smiles:" + query, RINGS),
                             ["toluene", "biphenyl", "methylbiphenyl", "fluorene"], query)

    def test_a_written_aromatic_bond_stays_aromatic(self):
        self.assertEqual(self.found("smiles:*:c1ccccc1", RINGS), ["naphthalene", "carbazole"])

    def test_the_bond_between_two_rings_is_single(self):
        self.assertEqual(self.found("smiles:*c1ccccc1c1ccccc1", RINGS),
                         ["methylbiphenyl", "fluorene"])

    def test_wildcards_in_rings(self):
        for query, expected in (("c1ccc*1", ["furan", "carbazole"]),
                                ("C1=CC=C*1",
                                 ["furan", "cyclopentadiene", "fluorene", "carbazole"]),
                                ("c1c**c1", ["furan", "isoxazole", "carbazole"]),
                                ("n1****1", ["isoxazole", "carbazole"]),
                                ("c1ccc2c(c1)*c1ccccc12", ["fluorene", "carbazole"])):
            self.assertEqual(self.found("smiles:" + query, RINGS), expected, query)

    def test_a_kekule_ring_is_never_saturated(self):
        for query in ("**1=CC=C(*)C=C1", "*C1=C(*)C=CC=CC=C1"):
            self.assertEqual(self.found("smiles:" + query, ["CC1CCC(C)CC1", "CC1CCCCCCC1C"]), [])

    def test_any_kekule_form_of_a_ring_that_is_not_aromatic(self):
        targets = ["CC1=C(C)C=CC=CC=C1", "CC1=C(C)C(N)=CC=CC=C1", "CC1=C(C)C=C(N)C=CC=C1",
                   "CC1=C(C)C(O)=CC(N)=CC=C1", "CC1=C(C)C=CC=CCC1"]
        for query in ("*C1=C(*)C=CC=CC=C1", "*C1=CC=CC=CC=C1*", "CC1=C(C)C=CC=CC=C1"):
            self.assertEqual(self.found("smiles:" + query, targets), targets[:4], query)

    def test_a_wildcard_is_not_a_hydrogen(self):
        self.assertEqual(self.found("smiles:*C(*)O", ["CCO", "CC(C)O"]), ["CC(C)O"])

    def test_spellings_agree_with_each_other_and_with_rdkit(self):
        faults, compared = differences(self, ligands(), 300, seed=1)
        self.assertEqual(faults, [])
        self.assertGreater(compared, 1000)


class ExtensionTest(QueryTest):
    def test_atoms_are_those_of_rdkit(self):
        patterns = ("[^1] [^2] [^3] [z] [Cz2] [Z] [CZ1] [d] [N;d2] [D{2-3}] [X{-2}] [v{4-}] "
                    "[h{1-2}] [x{3-}] [r{6-}] [r{-5}] [+{1-}] [-{1-2}] [z{2-}] [Z{-1}]").split()
        smiles = [Chem.MolToSmiles(m, isomericSmiles=False) for m in ligands()]
        self.write("db.smi", "".join(f"{s} {s}\n" for s in smiles))
        self.csia("index", "db.smi", "-o", "db.csx")
        rows = self.rows("search", self.write("q.smarts", "\n".join(patterns)), "db.csx",
                         "--matches", "all")
        self.assertEqual({(row["query"], row["target"], row["mapping"]) for row in rows},
                         {(p, s, f"1:{atom + 1}") for p in patterns for s in smiles for atom, in
                          Chem.MolFromSmiles(s).GetSubstructMatches(Chem.MolFromSmarts(p))})

    def test_dative_and_quadruple_bonds(self):
        targets = ["CN->[Fe]", "[Fe]<-NC", "CN[Fe]", "[Mo]$[Mo]", "[Mo]#[Mo]", "C1P->[Zr+3]<-1"]
        for query, expected in (("N->[Fe]", [0, 1]), ("[Fe]<-N", [0, 1]), ("N<-[Fe]", []),
                                ("N[Fe]", [2]), ("N~[Fe]", [0, 1, 2]), ("N-,->[Fe]", [0, 1, 2]),
                                ("N1.[Fe]<-1", [0, 1]), ("[Nv3X4]", [0, 1]), ("[$(*<-N)]", [0, 1]),
                                ("*$*", [3]), ("*#*", [4]), ("*:*", []), ("[*]->[Zr+3]", [5])):
            expected = [targets[i] for i in expected]
            self.assertEqual(self.found("smarts:" + query, targets), expected, query)
            self.csia("index", "db.smi", "-o", "db.csx")
            self.assertEqual(self.found_in("smarts:" + query, "db.csx"), expected, query)
        self.assertEqual(self.found("smiles:[Mo]$[Mo]", targets), ["[Mo]$[Mo]"])
        self.assertEqual(self.found("smiles:*N->[Fe]", targets), targets[:3])

    def test_written_smarts_match_both_molecules(self):
        for a, b, *options in (("CN->[Fe]", "CN[Fe]"), ("CN->[Fe]", "[Fe]<-NC"),
                               ("C[Mo]$[Mo]", "[Mo]$[Mo]C"),
                               ("C[Mo]$[Mo]", "[Mo]=[Mo]C", "--bonds", "any")):
            row, = self.rows("smiles:" + a, "smiles:" + b, "--fields", "atoms,smarts", *options)
            self.assertEqual(row["atoms"], "3")
            self.assertEqual(self.found("smarts:" + row["smarts"], [a, b]), [a, b])
            self.assertEqual(missed_by_rdkit([(row["smarts"], a), (row["smarts"], b)]), [])

    def test_seeds(self):
        pair = "smiles:CCCCCOC(=O)N->[Fe]", "smiles:CCCCCSC(=O)N->[Fe]"
        for seed, atoms in (("[C^2]", 4), ("[Cz{2-}]", 4), ("N->*", 4), ("[C;d1]", 5)):
            row, = self.rows(*pair, "--seed", seed, "--fields", "atoms")
            self.assertEqual(int(row["atoms"]), atoms, seed)


class HintTest(QueryTest):
    def warnings(self, query, *options):
        done = self.csia("search", query, "smiles:[Xe]", *options, status=1)
        return [line for line in done.stderr.splitlines() if "warning" in line]

    def test_hydrogens_in_brackets(self):
        self.assertEqual(self.found("smiles:C[OH]", ["CO", "COC"]), ["CO", "COC"])
        for query in ("C[OH]", "[CH3]*", "c1cccc[cH]1"):
            warning, = self.warnings("smiles:" + query)
            self.assertIn("smarts:", warning)
        for query in ("CO[H]", "c1cc[nH]c1", "C[NH3+]", "N[C@H](C)O", "[13CH4]", "C[SiH3]"):
            self.assertEqual(self.warnings("smiles:" + query), [], query)
        self.assertEqual(self.warnings("smiles:C[OH]", "--hydrogens", "count"), [])

    def test_kekule_rings(self):
        for query in ("[#6]1[#6][#6]=[#6][#6]2=[#6]1[#6]=[#6][#6]=[#6]2", "C1=CC=CN1",
                      "O=C1C=CC=CN1", "[$(C1=CC=CC=C1)]", "C[N+]1=CC=CC=C1"):
            warning, = self.warnings("smarts:" + query)
            self.assertIn("Kekulé ring", warning)
        for query in ("c1ccccc1", "C1=CC=CC1", "O=C1C=CC(=O)C=C1", "O=c1cccc[nH]1", "C=CC=CC=C",
                      "*1=,:**=,:**=,:*1"):
            self.assertEqual(self.warnings("smarts:" + query), [], query)

    def test_a_file_gets_each_hint_once(self):
        self.write("q.smi", "CC plain\n" + "".join(f"C[OH] q{n}\n" for n in range(1000)))
        warning, = self.warnings("q.smi")
        self.assertIn("query q0 and 999 more", warning)


class LimitTest(QueryTest):
    def test_many_pieces(self):
        """An isobutane holds only one of the thirteen smallest pieces."""
        chain, branched = "C=" + "C" * 46, "C=CC.CCCC.CCCCCC.CCCCCC" + ".CC(C)C" * 12
        self.assertEqual(self.found("smiles:" + PIECES, [chain, branched, branched + ".CC"],
                                    "--max-nodes", 100000), [chain, branched + ".CC"])

    def check_counts(self, query, database, matches, messages):
        done = self.csia("search", query, database, "--matches", "all", "--fields",
                         "target,matches,proven", status=3)
        self.assertEqual(done.stdout.split()[3:], matches)
        for message in messages:
            self.assertIn(message, done.stderr)
        row, = self.rows("search", query, database, "--matches", "all", "--count", status=3)
        self.assertEqual((row["hits"], row["matches"]), (str(len(matches) // 3), str(2**64 - 1)))

    def test_a_count_past_64_bits(self):
        self.write("q.smi", ".".join("C" * 20) + " twenty\n")
        self.write("db.smi", f"{'C' * 21} large\n{'C' * 20} small\n")
        self.write("q.gfu", "#twenty\n20\n" + "C\n" * 20 + "0\n")
        self.write("db.gfu", "#large\n21\n" + "C\n" * 21 + "0\n#small\n20\n" + "C\n" * 20 + "0\n")
        self.csia("index", "db.smi", "-o", "db.csx")
        for query, database in (("q.smi", "db.smi"), ("q.smi", "db.csx"), ("q.gfu", "db.gfu")):
            self.check_counts(query, database,
                              ["large", str(2**64 - 1), "no", "small", str(math.factorial(20)),
                               "yes"], ["query twenty, record 1, target large: there are too many"])

    def test_a_total_past_64_bits(self):
        self.write("db.smi", f"{'C' * 20} t\n" * 9)
        self.csia("index", "db.smi", "-o", "db.csx")
        self.check_counts("smiles:" + ".".join("C" * 20), "db.csx",
                          ["t", str(math.factorial(20)), "yes"] * 9, ["record 8, target t"])

    def test_too_many_rings(self):
        tube = "C1C2C3" + "C11C22C33" * 700 + "C1C2C3"
        self.write("db.smi", f"{tube} tube\nC1CCC1 cyclobutane\n")
        for options, targets in (((), ["cyclobutane"]), (("--invert",), [])):
            done = self.csia("search", "smarts:[r4]", "db.smi", "--fields", "target", *options,
                             status=3)
            self.assertEqual(done.stdout.split()[1:], targets)
            self.assertIn("record 1, target tube: ring counts and sizes", done.stderr)


if __name__ == "__main__":
    unittest.main()
