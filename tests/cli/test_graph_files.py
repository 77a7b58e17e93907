"""Graph files as queries, targets and inputs of the common-substructure commands."""
import gzip
import unittest

from harness import FIXTURES, CommandTest, table

TARGETS = FIXTURES / "graphs" / "targets.gfu"
CIRCUIT = FIXTURES / "graphs" / "circuit.ged"
PATH = "#query\n3\nC\nC\nN\n2\n0 1\n1 2\n"


class GraphFiles(CommandTest):
    def totals(self, *arguments, **keywords):
        row, = self.rows("search", "--count", "--matches", "all", *arguments, **keywords)
        return int(row["hits"]), int(row["matches"])

    def test_every_algorithm_and_kind(self):
        query = self.write("query.gfu", PATH)
        for algorithm in ["auto", "ri", "ri-ds", "ri-dspm", "paths"]:
            for flags, expected in [([], (2, 5)), (["--induced"], (1, 1)), (["--exact"], (1, 1)),
                                    (["--matches", "unique"], (2, 3))]:
                with self.subTest(algorithm=algorithm, flags=flags):
                    self.assertEqual(self.totals(query, TARGETS, "--algorithm", algorithm, *flags),
                                     expected)

    def test_the_mapping_counts_from_1(self):
        row, = self.rows("search", self.write("query.gff", PATH), TARGETS, "--induced",
                         "--fields", "target,mapping")
        self.assertEqual(row, {"target": "path", "mapping": "1:3,2:2,3:1"})

    def test_directions_and_edge_labels(self):
        pair = "#q\n2\nprotein\ngene\n1\n"
        self.assertEqual(self.totals(self.write("a.ged", pair + "0 1 binds\n"), CIRCUIT), (1, 2))
        self.assertEqual(self.totals(self.write("b.ged", pair + "1 0 makes\n"), CIRCUIT), (1, 1))
        self.assertEqual(self.totals(self.write("c.ged", pair + "0 1 makes\n"), CIRCUIT, status=1),
                         (0, 0))
        self.assertEqual(self.totals(self.write("d.gfd", pair + "1 0\n"), CIRCUIT), (1, 1))

    def test_inputs_of_different_kinds_are_refused(self):
        for query, target, message in [(TARGETS, CIRCUIT, "directed"),
                                       (self.write("q.geu", "#q\n2\nC\nC\n1\n0 1 x\n"), TARGETS,
                                        "edge labels"),
                                       (TARGETS, "smiles:CCN", "molecule"),
                                       ("smiles:CCN", TARGETS, "graph")]:
            with self.subTest(query=query, target=target):
                self.assertIn(message, self.csia("search", query, target, status=2).stderr)

    def test_a_graph_saved_many_ways(self):
        query = self.write("query.gfu", PATH)
        for name, content in [("crlf.GFU", PATH.replace("\n", " \r\n\r\n")),
                              ("tabs.gfu", "# a comment\n" + PATH.replace(" ", "\t").rstrip()),
                              ("nameless.gfu", PATH[7:]),
                              ("repeats.gfu", PATH.replace("2\n0", "4\n1 0\n2 2\n0")),
                              ("wide.gfu", PATH.encode("utf-16")),
                              ("packed.gfu.gz", gzip.compress(PATH.encode()))]:
            with self.subTest(name):
                self.assertEqual(self.totals(query, self.write(name, content), "--exact"), (1, 1))
        self.assertIn("1 edge from a vertex to itself",
                      self.csia("search", query, "repeats.gfu").stderr)
        self.assertEqual(self.totals(query, "-", "--input-format", "gfu", stdin=PATH), (1, 1))
        unnamed = self.csia("search", query, "-", stdin=PATH, status=2)
        self.assertIn("--input-format", unnamed.stderr)

    def test_a_bad_graph_is_named_and_the_next_is_read(self):
        query = self.write("query.gfu", PATH)
        for body, message in [
                ("2\nC\nC\n1\n0 2\n", "line 6: vertex 2 is out of range"),
                ("2\nC\nC\n1\n0 -1\n", 'line 6: "-1" is not a vertex number'),
                ("2\nC\nC\n2\n0 1\n", "line 6: the edge count is 2, but the graph ends after 1"),
                ("2\nC\nC\n1\n0 1\n1 0\n", "line 7: the edge count is 1, but more lines follow"),
                ("1\nC\nC\n1\n0 1\n", 'line 4: expected the edge count, found "C"'),
                ("4\nC\nC\n1\n0 1\n", "line 6: the label of vertex 3 has several words"),
                ("999999999\nC\n", "line 3: the vertex count is 999999999, but the graph ends"),
                ("9" * 30 + "\n", "line 2: the vertex count is above the limit"),
                ("2\nC\nC\n1\n0 1 x\n", "line 6: the edge has a label")]:
            with self.subTest(body):
                self.write("bad.gfu", "#bad\n" + body + PATH)
                done = self.csia("search", query, "bad.gfu", status=3)
                self.assertIn(f"bad.gfu: record 1, {message}", done.stderr)
                self.assertEqual([row["target"] for row in table(done.stdout)], ["query"])

    def test_a_large_sparse_target(self):
        size = 100000
        self.write("ring.gfu", f"#ring\n{size}\n" + "C\nC\nN\nN\n" * (size // 4) + f"{size}\n"
                   + "".join(f"{v} {(v + 1) % size}\n" for v in range(size)))
        query = self.write("query.gfu", PATH)
        for algorithm in ["auto", "paths"]:
            self.assertEqual(self.totals(query, "ring.gfu", "--induced", "--algorithm", algorithm),
                             (1, size // 2))

    def test_common_subgraphs(self):
        rows = self.rows(self.write("query.gfu", PATH), TARGETS)
        self.assertEqual([(row["b"], row["atoms"]) for row in rows],
                         [("square", "2"), ("path", "3")])
        self.assertEqual([row["atoms"] for row in self.rows("all", TARGETS)], ["2"])
        self.assertEqual([row["atoms"] for row in self.rows("core", TARGETS)], ["2"])
        self.assertIn("directed", self.csia(CIRCUIT, CIRCUIT, status=None).stderr)


if __name__ == "__main__":
    unittest.main()
