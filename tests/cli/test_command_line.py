"""Flags, help and exit statuses."""
import re
import subprocess
import unittest

from harness import CSIA, ROOT, CommandTest

PAIR = ("smiles:c1ccccc1O", "smiles:Cc1ccccc1N")
COMMANDS = [[], ["all"], ["core"], ["search"], ["index"], ["motif"]]


class CommandLine(CommandTest):
    def refused(self, words, *arguments):
        done = self.csia(*arguments, status=2)
        self.assertIn(words, done.stderr)
        self.assertEqual(done.stdout, "")

    def test_each_command_has_its_own_help(self):
        manual = (ROOT / "docs" / "commands.md").read_text()
        for command in COMMANDS:
            text = self.csia(*command, "--help").stdout
            self.assertIn("Examples:", text)
            for line in self.csia(*command, "--list-options").stdout.splitlines():
                flag = line.split("\t")[0]
                self.assertIn(flag, text)
                self.assertTrue(re.search(flag + "[ `]", manual), flag)
        self.assertNotIn("--links", self.csia("all", "-h").stdout)
        self.assertRegex(self.csia("help", "all").stdout, r"--timeout S .*\[10\]")

    def test_version_names_open_babel(self):
        self.assertRegex(self.csia("--version").stdout, r"^csia \d+\.\d+\.\d+ \(Open Babel 3\.")

    def test_mistakes_get_a_suggestion(self):
        self.refused("did you mean --min-size?", "--min-szie", "3", *PAIR)
        self.refused("did you mean --maximize?", "--maximise=bonds", *PAIR)
        self.refused("did you mean --disconnected?", "-disconnected", *PAIR)
        self.refused("did you mean csia all?", "al", "b")
        self.refused("did you mean similarity?", "--fields", "a,simlarity", *PAIR)
        self.refused("unknown option --zzz; see --help", "--zzz", *PAIR)

    def test_wrong_use_is_named(self):
        self.refused("too few inputs", PAIR[0])
        self.refused("too few inputs")
        self.refused("too many inputs", "all", *PAIR)
        self.refused("--links does not apply", "--links", "X:u:f", *PAIR)
        self.refused("--min-size needs a value", *PAIR, "--min-size")
        self.refused("--min-size", "--min-size", "-3", *PAIR)
        self.refused("takes no value", "--quiet=yes", *PAIR)
        self.refused("format 'xml'", "--format", "xml", *PAIR)
        self.refused("format 'gz'", "-o", "out.tsv.gz", *PAIR)
        self.refused("twice", "--fields", "a,a", *PAIR)
        self.refused("only once", "-", "-")
        self.refused("--resume needs -o", "--resume", *PAIR)

    def test_flags_may_come_anywhere_in_either_form(self):
        self.write("-odd.smi", "CCO x\nCCN y\n")
        rows = self.rows("--fields=b,atoms", "all", "--min-size", "2", "--", "-odd.smi")
        self.assertEqual(rows, [{"b": "y", "atoms": "2"}])

    def test_bad_inputs_leave_the_output_alone(self):
        kept = self.write("kept.tsv", "precious")
        self.write("empty.smi", "")
        for name in ("missing.sdf", "empty.smi", "."):
            self.refused(name, name, PAIR[0], "-o", kept)
        self.refused("would overwrite an input", "all", kept, "-o", "./kept.tsv")
        self.assertEqual(kept.read_text(), "precious")

    def test_statuses(self):
        self.write("db.smi", "CCO one\nC1CC broken\nCCN three\n")
        done = self.csia("all", "db.smi", "--fields", "a_index,b_index", status=3)
        self.assertEqual(done.stdout, "a_index\tb_index\n1\t3\n")
        self.assertRegex(done.stderr, r"db.smi.*record 2")
        self.assertIn("1 record skipped", done.stderr)
        self.refused("record 2", "all", "db.smi", "--strict")
        self.assertEqual(self.csia(*PAIR, "--min-size=7", "--fields=a", status=1).stdout, "a\n")

    def test_a_failed_write_is_an_error(self):
        self.refused("No space left", *PAIR, "-o", "/dev/full")
        self.refused("cannot write", *PAIR, "-o", "no/such/folder.tsv")
        with open("/dev/full", "w") as full:
            done = subprocess.run([CSIA, *PAIR], stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 2)
        self.assertIn("No space left", done.stderr)


if __name__ == "__main__":
    unittest.main()
