"""Every known count of the RI paper's graphs and the ISMA paper's networks."""
import itertools
import unittest

from harness import DATA, CommandTest, table

GRAPHS = DATA / "graphs"
NETWORKS = DATA / "networks"
LINKS = {
    "PGS": ["P:u:{}/Pu.txt", "G:u:{}/Gu.txt", "S:d:{}/Sd.txt"],
    "XYZ": ["X:u:{}/Xu.txt:yeast:yeast", "Y:u:{}/Yu.txt:human:human", "Z:d:{}/Zd.txt:yeast:human"],
    "ABZ": ["A:d:{}/Xu.txt:yeast:yeast", "B:d:{}/Yu.txt:human:human", "Z:d:{}/Zd.txt:yeast:human"],
}


def groups(path, column):
    rows = table(path.read_text())
    return [(key, list(group)) for key, group in itertools.groupby(rows, lambda row: row[column])]


class KnownCounts(CommandTest):
    def test_matches(self):
        targets = groups(GRAPHS / "matches.tsv", "target")
        self.assertEqual(sum(len(rows) for _, rows in targets), 50)
        for (name, rows), algorithm, (column, flags) in itertools.product(
                targets, ["auto", "ri", "ri-ds", "ri-dspm", "paths"],
                [("monomorphisms", []), ("induced", ["--induced"])]):
            with self.subTest(target=name, algorithm=algorithm, column=column):
                target, = GRAPHS.glob(f"{name}.gf?")
                found = self.rows("search", GRAPHS / f"{name}-patterns{target.suffix}", target,
                                  "--count", "--matches", "all", "--timeout", 0,
                                  "--algorithm", algorithm, *flags)
                self.assertEqual({row["query"]: row["matches"] for row in found},
                                 {row["pattern"]: row[column] for row in rows})

    def test_motifs(self):
        networks = groups(NETWORKS / "motifs.tsv", "network")
        self.assertEqual(sum(len(rows) for _, rows in networks), 20)
        for name, rows in networks:
            links = [f"--links={spec.format(NETWORKS)}"
                     for spec in LINKS.get(name, [f"X:u:{{}}/{name}.txt"])]
            with self.subTest(network=name):
                found = self.rows("motif", *(row["motif"] for row in rows), "--count", *links)
                self.assertEqual([row["instances"] for row in found],
                                 [row["instances"] for row in rows])
            for row in rows:
                with self.subTest(network=name, motif=row["motif"]):
                    expected = int(row["instances"])
                    listed = self.csia("motif", row["motif"], *links, status=0 if expected else 1)
                    self.assertEqual(len(set(listed.stdout.splitlines()[1:])), expected)


if __name__ == "__main__":
    unittest.main()
