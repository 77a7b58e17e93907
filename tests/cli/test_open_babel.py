"""What Open Babel would take from the working directory and the environment changes nothing."""
import os
import unittest
from unittest import mock

from harness import FIXTURES, CommandTest


class Surroundings(CommandTest):
    def written(self):
        """Bond orders are guessed, SMILES is written, and a bridged ring is laid out."""
        guessed = FIXTURES / "files" / "no_h.pdb"
        return [self.csia("search", "smarts:*", guessed, "--format", "smi").stdout,
                self.csia("smiles:C1CC2CCC1C2", guessed, "--format", "svg").stdout]

    def test_data_files_in_the_working_directory(self):
        expected = self.written()
        self.write("bondtyp.txt", "[#6][#6] 0 1 3\n")
        self.write("atomtyp.txt", "INTHYB * 1\n")
        for name in "types.txt", "resdata.txt", "phmodel.txt", "templates.sdf":
            self.write(name, "nonsense\n")
        self.assertEqual(self.written(), expected)
        with mock.patch.dict(os.environ, BABEL_DATADIR=str(self.folder)):
            self.assertEqual(self.written(), expected)

    def test_other_folders_of_plug_ins(self):
        expected = self.written()
        self.write("smilesformat.so", "of another Open Babel")
        for folders in "", "/missing", f"/missing:{self.folder}", str(self.folder):
            with mock.patch.dict(os.environ, BABEL_LIBDIR=folders):
                self.assertEqual(self.written(), expected)


if __name__ == "__main__":
    unittest.main()
