"""Reading, as the command shows it: pipes, exit statuses, options, and inputs of protein size."""
import gzip
import math
import resource
import subprocess
import unittest

from harness import CSIA, FIXTURES, LIGANDS, CommandTest, table

FILES = FIXTURES / "files"


def helix(atoms):
    """A PDB file of a chain of carbons, without CONECT lines."""
    return "".join(f"ATOM  {i + 1:5}  C   UNK A   1    {12 * math.cos(i / 8):8.3f}"
                   f"{12 * math.sin(i / 8):8.3f}{i / 10:8.3f}  1.00  0.00           C\n"
                   for i in range(atoms))


class Input(CommandTest):
    def test_gzip_comes_through_a_pipe(self):
        done = subprocess.run([CSIA, "smiles:c1ccncc1", "-", "--fields", "b,atoms"], check=True,
                              input=gzip.compress((FILES / "lone_cr.sdf").read_bytes()),
                              capture_output=True)
        self.assertIn({"b": "nitro", "atoms": "6"}, table(done.stdout.decode()))

    def test_a_bad_record_is_skipped_and_counted(self):
        arguments = "smiles:CC", FILES / "bad_middle.sdf", "--fields", "b,b_index"
        done = self.csia(*arguments, status=3)
        self.assertEqual([row["b_index"] for row in table(done.stdout)], ["1", "3"])
        self.assertIn("bad_middle.sdf: record 2, line 38: bond to atom 99", done.stderr)
        self.csia(*arguments, "--strict", status=2)

    def test_a_broken_gzip_stream_is_no_success(self):
        done = self.csia("smiles:CC", FILES / "truncated.sdf.gz", status=None)
        self.assertIn(done.returncode, (2, 3))
        self.assertIn("the gzip stream is truncated", done.stderr)

    def test_guessed_bond_orders_are_announced(self):
        self.assertIn("bond orders were guessed", self.csia("smiles:CC", FILES / "no_h.pdb").stderr)

    def test_mappings_keep_the_numbers_of_the_record(self):
        salt = self.write("salt.csv", "label,drug\nx,[Na+].[H]OC(=O)N\n")
        rows = self.rows("smiles:NC=O", salt, "--largest-fragment", "--smiles-column", "drug",
                         "--fields", "b,b_atoms,mapping")
        self.assertEqual(rows, [{"b": "x", "b_atoms": "4", "mapping": "1:6,2:4,3:5"}])

    def test_names_come_from_a_field(self):
        rows = self.rows(LIGANDS / "imatinib.sdf", LIGANDS / "nilotinib.sdf", "--name-field",
                         "NAME", "--fields", "a,b")
        self.assertEqual(rows, [{"a": "imatinib", "b": "nilotinib"}])

    def test_a_protein_gets_an_answer_or_a_refusal(self):
        def limit_stack():
            resource.setrlimit(resource.RLIMIT_STACK, (2 << 20, 2 << 20))

        chain = self.write("chain.smi", "NC(Cc1ccccc1)C(=O)NC(CO)C(=O)" * 400 + "O\n")
        small = self.write("small.pdb", helix(1500))
        for arguments in [chain, chain], [LIGANDS / "atp.sdf", chain], ["smiles:CCC", small]:
            done = subprocess.run([CSIA, *arguments, "--timeout", "0.1", "--fields", "atoms"],
                                  capture_output=True, text=True, preexec_fn=limit_stack)
            self.assertTrue(done.returncode in (0, 3) and table(done.stdout)
                            or done.returncode in (2, 3) and "limit" in done.stderr, done)

    def test_too_many_atoms_to_guess_bonds(self):
        done = self.csia("smiles:C", self.write("large.pdb", helix(10001)), status=None)
        self.assertIn(done.returncode, (2, 3))
        self.assertIn("the limits are 10000 atoms", done.stderr)


if __name__ == "__main__":
    unittest.main()
