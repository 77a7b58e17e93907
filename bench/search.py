#!/usr/bin/python3
"""Times csia search and csia index beside release 1.0, RDKit's SubstructLibrary and obgrep.

All use one thread. csia's times are those of the whole command, from start to exit. RDKit's are
those of the calls alone, with the library already in memory and the queries already parsed.

Each query's count is compared with the release's, with obgrep's, with that without an index, and
on the whole set with RDKit's, where the reference data says that its aromaticity makes no
difference. The exit status is 1 when they differ.
"""
import argparse
import sys
import tempfile
import time
from pathlib import Path

from command import Checks, Cost, add_arguments, fastest, find_release, read_lines, run
from mcs_timing import print_head, print_row
from rdkit import Chem, rdBase
from rdkit.Chem import rdSubstructLibrary

WHOLE_SET = 50000
QUERY_SETS = {"fragments": "fragments.smi", "filters": "filters.smarts"}
OBGREP_QUERIES = ["c1ccccc1", "C(=O)[OH]", "[$([NH2][CX4]),$([NH]([CX4])[CX4])]"]


def hits_of(cost: Cost) -> list[int]:
    return [int(line.split("\t")[1]) for line in cost.output.splitlines()[1:]]


def index_command(program: Path, database: Path, index: Path) -> list[object]:
    return [program, "index", "--threads=1", "-q", database, "-o", index]


def search_command(program: Path, query: object, database: Path) -> list[object]:
    return [program, "search", "--threads=1", "-q", "--count", query, database]


def without_charges(smiles: str) -> Chem.Mol:
    """csia ignores a molecule's charges, which RDKit does only where the query has none."""
    query = Chem.MolFromSmiles(smiles)
    for atom in query.GetAtoms():
        atom.SetFormalCharge(0)
    return query


def print_times(name: str, ours: float, theirs: float) -> None:
    print_row(name, f"{ours:.3f} s", f"{theirs:.3f} s", f"{theirs / ours:.2f}")


class Bench:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.arguments, self.folder, self.checks = arguments, folder, Checks()
        self.csia: Path = arguments.csia
        self.repeats: int = arguments.repeats
        self.screen: Path = arguments.data / "screen"
        self.lines = read_lines(self.screen / "zinc-50k.smi.gz")[:arguments.sample]
        self.queries = {name: self.screen / file for name, file in QUERY_SETS.items()}
        self.database, self.index = folder / "zinc.smi", folder / "zinc.csx"
        self.database.write_text("".join(self.lines))
        self.build_cost = run(*index_command(self.csia, self.database, self.index))

    def against_release(self) -> None:
        release, old_index = find_release(self.arguments.release), self.folder / "old.csx"
        sides = (self.csia, self.index), (release, old_index)
        print_head(f"{len(self.lines):,} molecules", "Task", "csia", "Release", "Times as fast")
        ours, old = fastest(self.repeats, *(index_command(program, self.database, index)
                                            for program, index in sides))
        print_times("Build the index", ours.seconds, old.seconds)
        for name, query in self.queries.items():
            ours, old = fastest(self.repeats, *(search_command(program, query, index)
                                                for program, index in sides))
            print_times(name, ours.seconds, old.seconds)
            for other in (old, *(run(*search_command(self.csia, query, database))
                                 for database in (old_index, self.database))):
                self.checks.expect(ours.output == other.output, f"the release or no index, {name}")
        size, old_size = (index.stat().st_size / 2**20 for _, index in sides)
        print(f"\nThe index has {size:.1f} MB, {size / old_size:.2f} times the release's.")

    def against_rdkit(self) -> None:
        print_head(f"RDKit {rdBase.rdkitVersion}", "Task", "csia", "RDKit", "Times as fast")
        library = rdSubstructLibrary.SubstructLibrary(rdSubstructLibrary.MolHolder(),
                                                      rdSubstructLibrary.PatternHolder())
        start = time.perf_counter()
        for line in self.lines:
            if molecule := Chem.MolFromSmiles(line.split()[0]):
                library.AddMol(molecule)
        print_times("Build the index", self.build_cost.seconds, time.perf_counter() - start)
        for name, path in self.queries.items():
            parse = Chem.MolFromSmarts if path.suffix == ".smarts" else without_charges
            queries = [parse(line.split()[0]) for line in read_lines(path)]
            start = time.perf_counter()
            theirs = [library.CountMatches(query, useChirality=False, numThreads=1)
                      for query in queries]
            seconds = time.perf_counter() - start
            ours, = fastest(self.repeats, search_command(self.csia, path, self.index))
            print_times(name, ours.seconds, seconds)
            known = (line.split() for line in read_lines(self.screen / f"{name}-hits.tsv")[1:])
            for (query, rdkit, open_babel), mine, other in zip(known, hits_of(ours), theirs):
                if rdkit == open_babel and len(self.lines) == WHOLE_SET:
                    self.checks.expect(mine == other, f"RDKit has {other}, csia {mine}: {query}")

    def against_obgrep(self) -> None:
        print_head("Without an index", "SMARTS", "csia", "obgrep", "Times as fast")
        for smarts in OBGREP_QUERIES:
            ours, theirs = fastest(1, search_command(self.csia, f"smarts:{smarts}", self.database),
                                   ["obgrep", "-c", smarts, self.database])
            print_times(f"`{smarts}`", ours.seconds, theirs.seconds)
            self.checks.expect(hits_of(ours) == [int(theirs.output)], f"obgrep, {smarts}")

    def scaling(self) -> None:
        database, index = self.folder / "larger.smi", self.folder / "larger.csx"
        database.write_text("".join(self.lines) * 10)
        print_head("The same molecules ten times over", "Task", "Time", "Memory")
        costs = {"Build the index": run(*index_command(self.csia, database, index))}
        for name, query in self.queries.items():
            costs[name] = run(*search_command(self.csia, query, index))
            once = hits_of(run(*search_command(self.csia, query, self.index)))
            self.checks.expect(hits_of(costs[name]) == [10 * hits for hits in once], f"10 {name}")
        for name, cost in costs.items():
            print_row(name, f"{cost.seconds:.2f} s", f"{cost.megabytes:.0f} MB")


def main() -> int:
    parts = {"release": Bench.against_release, "rdkit": Bench.against_rdkit,
             "obgrep": Bench.against_obgrep, "scale": Bench.scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--sample", type=int, default=WHOLE_SET, help="how many molecules")
    parser.add_argument("--repeats", type=int, default=3, help="of the shorter runs")
    parser.add_argument("--only", choices=parts, action="append", help="repeatable")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments, Path(folder))
        for name in arguments.only or parts:
            parts[name](bench)
    return bench.checks.status()


if __name__ == "__main__":
    sys.exit(main())
