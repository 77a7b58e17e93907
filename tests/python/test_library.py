"""A Library is compared where it lies, and gives what a list of its molecules gives."""
import unittest
import warnings

from harness import LIGANDS

import csia


def plain(table):
    return {name: column.tolist() for name, column in table.items()}


class LibraryInPairs(unittest.TestCase):
    def setUp(self):
        self.molecules = list(csia.Library(LIGANDS / "ligands.sdf"))[:12]
        self.molecules.insert(3, csia.Molecule("c1ccccc1CCO flat"))
        self.library = csia.Library(self.molecules)

    def test_on_either_side(self):
        few = self.molecules[5:7]
        for options in ({"top": 2}, {"min_size": 8}, {"pairs": [(1, 0), (0, 1)]},
                        {"max_distance": 50, "top": 2}):
            for sides in (("all",), ("few", "all"), ("all", "few"), ("all", "all")):
                with self.subTest(options=options, sides=sides), warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    got, expected = (
                        plain(csia.pairs(*(few if side == "few" else whole for side in sides),
                                         fields="a,b,a_index,b_index,atoms", **options))
                        for whole in (self.library, self.molecules))
                    self.assertTrue(expected["a"])
                    self.assertEqual(got, expected)

    def test_nearest_are_the_most_similar(self):
        query = self.molecules[0]
        ranked = sorted(enumerate(csia.matrix([query], self.molecules)[0]), key=lambda x: -x[1])
        self.assertEqual([(match.b_index, match.similarity)
                          for match in self.library.nearest(query, k=5)], ranked[:5])


if __name__ == "__main__":
    unittest.main()
