#!/usr/bin/python3
"""Times csia search and csia index against RDKit's SubstructLibrary and obgrep, on one thread.

csia's times are those of the whole command, from start to exit. RDKit's are those of the calls
alone, with the library already in memory and the queries already parsed.
"""
import argparse
import gzip
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable, NamedTuple

from rdkit import Chem, RDLogger, rdBase
from rdkit.Chem import rdSubstructLibrary

ROOT = Path(__file__).resolve().parents[1]
QUERY_SETS = {"fragments": "fragments.smi", "filters": "filters.smarts"}
OBGREP_QUERIES = ["c1ccccc1", "C(=O)[OH]", "[$([NH2][CX4]),$([NH]([CX4])[CX4])]"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(command: list[str], repeats: int) -> Cost:
    """The fastest of some runs, with its peak resident memory."""
    costs = []
    for _ in range(repeats):
        with tempfile.NamedTemporaryFile("r") as memory:
            start = time.perf_counter()
            done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", memory.name, *command],
                                  capture_output=True, text=True, check=False)
            seconds = time.perf_counter() - start
            if done.returncode > 1:
                raise SystemExit(f"{command} failed:\n{done.stderr}")
            costs.append(Cost(seconds, int(memory.read().split()[-1]) / 1024, done.stdout))
    return min(costs)


def timed(work: Callable[[], int]) -> tuple[float, int]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def total_hits(cost: Cost) -> int:
    return sum(int(line.split("\t")[1]) for line in cost.output.splitlines()[1:])


class Bench:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.program = str(arguments.csia)
        self.repeats: int = arguments.repeats
        self.folder = folder
        screen = arguments.data / "screen"
        with gzip.open(screen / "zinc-50k.smi.gz", "rt") as file:
            self.lines = file.readlines()[:arguments.sample]
        self.queries = {name: screen / file for name, file in QUERY_SETS.items()}
        self.database = self.write_database("zinc", 1)
        self.index = self.database.with_suffix(".csx")
        self.build_cost = self.build(self.database, self.repeats)

    def write_database(self, name: str, copies: int) -> Path:
        path = self.folder / f"{name}.smi"
        path.write_text("".join(self.lines) * copies)
        return path

    def build(self, database: Path, repeats: int) -> Cost:
        return run([self.program, "index", "--threads", "1", "-q", str(database), "-o",
                    str(database.with_suffix(".csx"))], repeats)

    def search(self, query: object, database: Path, repeats: int) -> Cost:
        return run([self.program, "search", "--threads", "1", "-q", "--count", str(query),
                    str(database)], repeats)

    def against_rdkit(self) -> None:
        library = rdSubstructLibrary.SubstructLibrary(rdSubstructLibrary.MolHolder(),
                                                      rdSubstructLibrary.PatternHolder())

        def fill() -> int:
            for line in self.lines:
                molecule = Chem.MolFromSmiles(line.split()[0])
                if molecule:
                    library.AddMol(molecule)
            return len(library)

        print(f"\n| {len(self.lines)} molecules | csia, s | RDKit {rdBase.rdkitVersion}, s | Ratio "
              "| csia hits | RDKit hits |\n|---|---|---|---|---|---|")
        theirs, _ = timed(fill)
        ours = self.build_cost.seconds
        print(f"| build the index | {ours:.3f} | {theirs:.2f} | {theirs / ours:.1f} | | |",
              flush=True)
        for name, path in self.queries.items():
            parse = Chem.MolFromSmarts if path.suffix == ".smarts" else Chem.MolFromSmiles
            queries = [parse(line.split()[0]) for line in path.read_text().splitlines()]
            theirs, hits = timed(lambda: sum(
                library.CountMatches(query, useChirality=False, numThreads=1) for query in queries))
            cost = self.search(path, self.index, self.repeats)
            print(f"| {len(queries)} {name} | {cost.seconds:.3f} | {theirs:.2f} "
                  f"| {theirs / cost.seconds:.1f} | {total_hits(cost)} | {hits} |", flush=True)

    def against_obgrep(self) -> None:
        print("\n| No index | csia, s | obgrep, s | Ratio | csia hits | obgrep hits |\n"
              "|---|---|---|---|---|---|")
        for smarts in OBGREP_QUERIES:
            ours = self.search(f"smarts:{smarts}", self.database, self.repeats)
            theirs = run(["obgrep", "-c", smarts, str(self.database)], 1)
            print(f"| `{smarts}` | {ours.seconds:.3f} | {theirs.seconds:.2f} "
                  f"| {theirs.seconds / ours.seconds:.1f} | {total_hits(ours)} "
                  f"| {theirs.output.strip()} |", flush=True)

    def scaling(self) -> None:
        """The larger database is the same molecules ten times over."""
        databases = [self.database, self.write_database("larger", 10)]
        rows = {"build the index": [self.build_cost, self.build(databases[1], 1)]}
        for name, query in {"one SMARTS": "smarts:c1ccc2ncccc2c1", **self.queries}.items():
            rows[f"{name}, index"] = [self.search(query, database.with_suffix(".csx"), self.repeats)
                                      for database in databases]
            rows[f"{name}, no index"] = [self.search(query, database, 1) for database in databases]
        print(f"\n| csia | {len(self.lines)}: s | MB | {10 * len(self.lines)}: s | MB |\n"
              "|---|---|---|---|---|")
        for name, costs in rows.items():
            cells = " | ".join(f"{cost.seconds:.3f} | {cost.megabytes:.0f}" for cost in costs)
            print(f"| {name} | {cells} |")
        sizes = [os.path.getsize(database.with_suffix(".csx")) / 2**20 for database in databases]
        print(f"| size of the index | | {sizes[0]:.0f} | | {sizes[1]:.0f} |")


def main() -> None:
    parts = {"rdkit": Bench.against_rdkit, "obgrep": Bench.against_obgrep, "scale": Bench.scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--csia", type=Path, default=ROOT / "build" / "csia")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--sample", type=int, default=50000, help="how many molecules")
    parser.add_argument("--repeats", type=int, default=3, help="of csia's shorter runs")
    parser.add_argument("--only", choices=parts, action="append", help="repeatable")
    arguments = parser.parse_args()
    RDLogger.DisableLog("rdApp.*")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments, Path(folder))
        for name in arguments.only or parts:
            parts[name](bench)


if __name__ == "__main__":
    main()
