"""The known sizes of pairs of peptides, oligonucleotides, cages and macrocycles."""
import unittest

from harness import DATA, CommandTest, table


class LargePairs(CommandTest):
    def test_each_is_proven_and_is_its_own_core(self):
        for known in table((DATA / "ligands/large-pairs.tsv").read_text()):
            self.write("pair.smi", f"{known['a']} a\n{known['b']} b\n")
            options = known["options"].split() if known["options"] != "-" else []
            size = "bonds" if "--maximize" in options else "atoms"
            for more in [], ["--maximize", "bonds"]:
                arguments = ["pair.smi", *options, *more, "--fields", "atoms,bonds,proven"]
                row, = self.rows("all", *arguments)
                self.assertEqual(row["proven"], "yes")
                self.assertEqual(self.rows("core", *arguments), [row], known["id"])
                if known["size"].startswith(">=") and not more:
                    self.assertGreaterEqual(int(row[size]), int(known["size"][2:]), known["id"])
                elif not more:
                    self.assertEqual(row[size], known["size"], known["id"])


if __name__ == "__main__":
    unittest.main()
