"""What the command-line tests share: where things are, and how to run the command."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CSIA = os.environ.get("CSIA", str(ROOT / "build" / "csia"))
DATA = Path(os.environ.get("CSIA_DATA", ROOT.parent / "shared" / "data"))
LIGANDS = ROOT / "ligands"
FIXTURES = ROOT / "tests" / "fixtures"


def table(text):
    """The rows of tab-separated text with a header, as dictionaries."""
    header, *lines = text.split("\n")[:-1] or [""]
    return [dict(zip(header.split("\t"), line.split("\t"))) for line in lines]


class CommandTest(unittest.TestCase):
    """Gives each test an empty folder, `self.folder`, in which the command runs."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def csia(self, *arguments, status=0, stdin=""):
        """Runs the command and checks its exit status, unless `status` is None."""
        done = subprocess.run([CSIA, *map(str, arguments)], input=stdin, capture_output=True,
                              encoding="utf-8", cwd=self.folder, timeout=500)
        if status is not None:
            self.assertEqual(done.returncode, status, f"{arguments}\n{done.stderr}")
        return done

    def rows(self, *arguments, **keywords):
        return table(self.csia(*arguments, **keywords).stdout)
