"""Runs that are killed, interrupted or out of space, and then resumed."""
import os
import resource
import shutil
import signal
import subprocess
import time
import unittest

from harness import CSIA, FIXTURES, CommandTest
from library import library

RUN = ("all", "db.smi", "--min-size", "9", "--threads", "2")


class Resume(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("db.smi", library(150))
        self.output = self.folder / "out.tsv"
        self.checkpoint = self.folder / "out.tsv.resume"

    def stop(self, number, *arguments):
        """Signals a run once it has written something. It may have finished by then."""
        with subprocess.Popen([CSIA, *arguments, "-o", "out.tsv"], cwd=self.folder,
                              stderr=subprocess.DEVNULL) as process:
            while process.poll() is None and not (self.output.exists()
                                                  and self.output.stat().st_size > 9000):
                time.sleep(0.001)
            process.send_signal(number)
        self.assertIn(process.returncode, (0, -number))

    def fill_disk(self, *arguments):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
        done = subprocess.run([CSIA, *arguments, "-o", "out.tsv"], cwd=self.folder, text=True,
                              preexec_fn=limit, capture_output=True)
        self.assertEqual(done.returncode, 2)
        self.assertIn("cannot write out.tsv", done.stderr)

    def refused(self, words, *arguments):
        before = self.output.read_bytes()
        self.assertIn(words, self.csia(*arguments, "-o", "out.tsv", "--resume", status=2).stderr)
        self.assertEqual(self.output.read_bytes(), before)

    def test_the_same_bytes_after_any_end(self):
        for flags, number in [([], signal.SIGKILL), ([], signal.SIGINT), ([], None),
                              (["--matrix"], signal.SIGTERM), (["--top=3"], signal.SIGINT)]:
            expected = self.csia(*RUN, *flags).stdout
            if number:
                self.stop(number, *RUN, *flags)
            else:
                self.fill_disk(*RUN, *flags)
            self.csia(*RUN, *flags, "-o", "out.tsv", "--resume", "--threads", "3")
            self.assertTrue(self.output.read_text() == expected, (flags, number))
            self.output.unlink()

    def test_another_run_is_refused(self):
        self.write("db.smi", library(20))
        self.csia(*RUN, "-o", "out.tsv", "--resume")
        self.refused("other options", *RUN, "--bonds", "any")
        self.refused("other options", *RUN, "--fields", "a,b")
        self.write("db.smi", library(20).replace("F", "Br", 1))
        self.refused("other inputs", *RUN)

    def test_without_a_checkpoint_the_rows_are_compared(self):
        self.write("db.smi", library(20))
        self.csia(*RUN, "-o", "out.tsv")
        self.assertEqual(sorted(os.listdir(self.folder)), ["db.smi", "out.tsv"])
        whole = self.output.read_bytes()
        self.refused("not from these inputs", *RUN, "--bonds", "any")
        self.write("out.tsv", whole + b"more\n")
        self.refused("not from these inputs", *RUN)
        self.write("out.tsv", whole[:999])
        for _ in range(2):
            self.csia(*RUN, "-o", "out.tsv", "--resume")
            self.assertEqual(self.output.read_bytes(), whole)

    def test_a_stored_checkpoint_of_version_1(self):
        shutil.copytree(FIXTURES / "checkpoint", self.folder, dirs_exist_ok=True)
        run = ("all", "db.smi", "--min-size", "2", "--fields", "a,b,atoms")
        rows, saved = self.output.read_text(), self.checkpoint.read_text()
        for text, words in [(saved.replace("checkpoint 1", "checkpoint 2"), "newer csia"),
                            (saved.replace("position 3", "position 4"), "damaged"),
                            (saved[:50], "damaged"), ("", "damaged")]:
            self.checkpoint.write_text(text)
            self.refused(words, *run)
        self.checkpoint.write_text(saved)
        for text in (rows[:20], rows.replace("ethanol", "ETHANOL")):
            self.output.write_text(text)
            self.refused("has changed", *run)
        self.output.write_text(rows)
        self.assertIn("6 pairs", self.csia(*run, "-o", "out.tsv", "--resume").stderr)
        self.assertEqual(self.output.read_text(), self.csia(*run).stdout)


if __name__ == "__main__":
    unittest.main()
