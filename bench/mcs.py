#!/usr/bin/python3
"""Compares csia with RDKit's FindMCS and mmdb2's GraphMatch, on one thread, and checks the answers.

Parsing is timed on neither side. Every pair is charged with preparing both its molecules afresh,
as FindMCS does in every call. The command prepares each molecule once however many pairs it is in,
and the "prepared" columns leave that work out, for csia and mmdb2 alike. A ratio is the peer's
total time over csia's. The exit status is 1 when answers disagree.
"""
import argparse
import itertools
import random
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import rdkit
from mcs_timing import (Pairs, Timing, duration, find_mcs, find_mcs_is_common, matching,
                        read_ligands, read_pairs, run_driver, run_mmdb2, run_rdkit, spread,
                        total)
from rdkit import Chem, DataStructs
from rdkit.Chem import rdMolDescriptors

ROOT = Path(__file__).resolve().parents[1]
NCI = Path("/usr/share/RDKit/Data/NCI/first_5K.smi")
TABLES = ("pairs-random", "pairs-near")
HELD_OUT = ("zinc-random", "zinc-near")


@dataclass
class Mode:
    name: str  # also the column of known answers
    options: list[str]
    peer: str
    timeout: float
    sets: tuple[str, ...]


BONDS, DISCONNECTED = "maximize=bonds", "disconnected=yes"
MODES = [
    Mode("connected", [], "FindMCS", 10, TABLES + HELD_OUT),
    Mode("bonds", [BONDS], "FindMCS, exact bonds", 10, TABLES + HELD_OUT),
    Mode("connected", [], "", 1, ("hard-pairs", "large")),
    Mode("bonds", [BONDS], "", 1, ("hard-pairs", "large")),
    Mode("missing1", [DISCONNECTED, "max-missing=1"], "mmdb2", 10, TABLES),
    Mode("missing5", [DISCONNECTED, "max-missing=5"], "mmdb2", 10, TABLES),
    Mode("disconnected", [DISCONNECTED], "", 1, TABLES + HELD_OUT),
    Mode("johnson", [DISCONNECTED, BONDS, "min-johnson=0.7"], "", 1, ("pairs-near",)),
]
SERIES_RULES = ["complete-rings=yes", "stereo=yes", "hydrogens=explicit"]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title: str, *cells: str) -> None:
    print(f"\n## {title}\n")
    print_row(*cells)
    print_row(*["---"] * len(cells))


def nearest_neighbours(smiles: list[str], count: int) -> list[list[str]]:
    """Pairs each of the first `count` with the most similar of the rest, by Morgan fingerprint."""
    smiles = [text for text in smiles if Chem.MolFromSmiles(text)]
    prints = [rdMolDescriptors.GetMorganFingerprint(Chem.MolFromSmiles(text), 2)
              for text in smiles]
    pairs = []
    for text, own in zip(smiles[:count], prints):
        similarities = DataStructs.BulkTanimotoSimilarity(own, prints[count:])
        pairs.append([text, smiles[count + similarities.index(max(similarities))]])
    return pairs


class Benchmark:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.build: Path = arguments.build
        self.disagreements: list[str] = []
        self.read_differently: set[tuple[str, str]] = set()
        self.not_common: set[tuple[str, str]] = set()
        self.curves: dict[str, dict[str, list[Timing]]] = {}
        self.hurried: list[list[object]] = []

    def wanted(self, name: str) -> bool:
        return re.search(self.arguments.only, name) is not None

    def sampled(self, pairs: Pairs) -> Pairs:
        count = len(pairs.smiles)
        rows = sorted(random.Random(1).sample(range(count), min(count, self.arguments.sample)))
        return Pairs(pairs.name, [pairs.smiles[row] for row in rows],
                     {name: [cells[row] for row in rows] for name, cells in pairs.known.items()})

    def command(self, *arguments: object) -> list[list[str]]:
        output = subprocess.run([str(self.build / "csia"), *map(str, arguments)],
                                capture_output=True, text=True).stdout
        return [line.split("\t") for line in output.splitlines()[1:]]

    def read_alike(self, smiles: set[str]) -> set[str]:
        """Those that both toolkits accept, without a bond on which they might differ."""
        parsed = sorted(text for text in smiles if Chem.MolFromSmiles(text))
        with tempfile.TemporaryDirectory() as folder:
            records, pairs = Path(folder, "records.smi"), Path(folder, "pairs.tsv")
            records.write_text("".join(f"{text}\t{n}\n" for n, text in enumerate(parsed)))
            names = self.command(records, "smiles:*", "--atoms", "any", "--fields", "a")
            pairs.write_text("".join(f"{name}\t{name}\n" for name, in names))
            rows = self.command("all", records, "--pairs", pairs, "--fields", "a,smarts")
        return {parsed[int(name)] for name, smarts in rows if "," not in smarts}

    def random_pairs(self, name: str, path: Path) -> Pairs:
        smiles = list(read_ligands(path).values())
        generator = random.Random(1)
        count = min(self.arguments.sample, 1000)
        drawn = [generator.sample(smiles, 2) for _ in range(count)]
        if name == "zinc-near":
            drawn = nearest_neighbours(generator.sample(smiles, 10 * count), count)
        alike = self.read_alike({text for pair in drawn for text in pair})
        return Pairs(name, [(a, b) for a, b in drawn if a in alike and b in alike])

    def reference_set(self, name: str) -> Pairs:
        data: Path = self.arguments.data
        if name in HELD_OUT:
            return self.random_pairs(name, data / "screen" / "zinc-50k.smi.gz")
        ligands = {} if name == "hard-pairs" else read_ligands(data / "ligands/ccd-clean.smi.gz")
        if name != "large":
            return self.sampled(read_pairs(data / "ligands" / f"{name}.tsv", ligands))
        large = [text for text in ligands.values()
                 if len(text) > 64 and Chem.MolFromSmiles(text).GetNumHeavyAtoms() > 64]
        return self.sampled(Pairs(name, list(itertools.combinations(large, 2))))

    def own_set(self) -> Pairs:
        ligands: Path | None = self.arguments.ligands
        if self.arguments.pairs:
            return self.sampled(read_pairs(self.arguments.pairs,
                                           read_ligands(ligands) if ligands else {}))
        return self.random_pairs((ligands or NCI).name, ligands or NCI)

    def csia(self, pairs: Pairs, *options: str) -> list[Timing]:
        return run_driver(self.build / "time_csia", pairs, list(options))

    def check(self, what: str, pairs: Pairs, ours: list[Timing], sizes: list[str]) -> None:
        for pair, timing, size in zip(pairs.smiles, ours, sizes):
            if timing.proven and size not in ("?", str(timing.size)):
                self.disagreements.append(f"{what} has {size}, csia {timing.size}: {pair}")

    def peer(self, mode: Mode, pairs: Pairs, ours: list[Timing]) -> list[Timing]:
        cut: float = self.arguments.cut
        if mode.peer == "mmdb2":
            theirs = run_mmdb2(self.build / "time_mmdb2", pairs, mode.options, cut)
        else:
            theirs = run_rdkit(pairs, BONDS in mode.options, cut)
            if BONDS not in mode.options:  # FindMCS has no induced mode, so check its own problem.
                ours = self.csia(pairs, BONDS, "bonds=loose", "detail=size")
        sizes = [str(t.size) if t.proven else "?" for t in theirs]
        for n, pair in enumerate(pairs.smiles if mode.peer != "mmdb2" else []):
            if sizes[n] in ("?", str(ours[n].size)):
                continue
            if self.read_alike({*pair}) != {*pair}:
                self.read_differently.add(pair)
                sizes[n] = "?"
            elif not find_mcs_is_common(pair, BONDS in mode.options, cut):
                self.not_common.add(pair)
                sizes[n] = "?"
        self.check(mode.peer, pairs, ours, sizes)
        return theirs

    def hurry(self, mode: Mode, pairs: Pairs, ours: list[Timing]) -> None:
        """How good the answer is after 10 ms, where the optimum is known."""
        known = pairs.known.get(mode.name, ["?"] * len(ours))
        best = [timing.size if timing.proven else int(size.replace("?", "-1"))
                for timing, size in zip(ours, known)]
        hurried = self.csia(pairs, *mode.options, "detail=size", "timeout=0.01")
        gaps = [size - timing.size for size, timing in zip(best, hurried) if size >= 0]
        if gaps:
            self.hurried.append([mode.name, pairs.name, len(gaps),
                                 f"{sum(gap <= 1 for gap in gaps) / len(gaps):.1%}"])

    def time_mode(self, mode: Mode, pairs: Pairs) -> None:
        options = [*mode.options, f"timeout={mode.timeout}"]
        ours = self.csia(pairs, *options, "detail=size")
        mapped = self.csia(pairs, *options, "detail=mapping")
        self.check("the table", pairs, ours, pairs.known.get(mode.name, []))
        self.check("with mapping, csia", pairs, ours,
                   [str(t.size) if t.proven else "?" for t in mapped])
        runs = {"csia, sizes": ours, "csia, mapping": mapped}
        has_peer = mode.peer and (mode.peer != "mmdb2" or (self.build / "time_mmdb2").exists())
        if has_peer and not self.arguments.no_peers:
            runs[mode.peer] = self.peer(mode, pairs, ours)
        for program, timings in runs.items():
            ratios = ["", ""]
            if mode.peer in runs and program != mode.peer:
                ratios = [f"{measure(runs[mode.peer]) / measure(timings):,.1f}"
                          for measure in (total, matching)]
            print_row(mode.name, f"{pairs.name} ({len(timings)})", program, *spread(timings),
                      duration(matching(timings) / len(timings)), *ratios)
        self.curves[f"{mode.name}, {pairs.name}"] = runs
        if mode.name in ("connected", "bonds", "disconnected") and pairs.name in TABLES + HELD_OUT:
            self.hurry(mode, pairs, ours)

    def time_pairs(self, own: bool) -> None:
        print_head(f"Pairs (peers cut at {self.arguments.cut:g} s)", "Mode", "Set", "Program",
                   "Mean", "Median", "99th", "Worst", "Proven", "Mean, prepared", "Ratio",
                   "Ratio, prepared")
        sets = {"own": self.own_set()} if own else {}
        for mode in MODES:
            for name in ("own",) * ("pairs-near" in mode.sets) if own else mode.sets:
                if self.wanted(f"{mode.name} {name}"):
                    sets[name] = sets.get(name) or self.reference_set(name)
                    self.time_mode(mode, sets[name])
        if self.hurried:
            print_head("After 10 ms", "Mode", "Set", "Known optima", "Within one")
        for row in self.hurried:
            print_row(*row)

    def time_series(self, paths: list[Path]) -> None:
        print_head("All pairs of a series, with mapping", "Series", "Plain, mean",
                   *(f"{rule} over plain" for rule in SERIES_RULES))
        for path in paths:
            pairs = Pairs(path.name, list(itertools.combinations(read_ligands(path).values(), 2)))
            plain, *others = (min(total(self.csia(pairs, rule)) for _ in range(3))
                              for rule in ["detail=mapping", *SERIES_RULES])
            print_row(path.name, duration(plain / len(pairs.smiles)),
                      *(f"{seconds / plain:.2f}" for seconds in others))

    def time_cores(self, paths: list[Path]) -> None:
        print_head("Core of a series, by bonds", "Series", "Bonds", "csia", "FindMCS", "Ratio")
        for path in paths:
            _, bonds, microseconds = subprocess.run(
                [str(self.build / "time_core"), str(path)], check=True, text=True,
                stdout=subprocess.PIPE).stdout.split()
            theirs = find_mcs([Chem.MolFromSmiles(text) for text in read_ligands(path).values()],
                              True, 60)
            if theirs.proven and theirs.size != int(bonds):
                self.disagreements.append(f"FindMCS has {theirs.size}, csia {bonds}: {path.name}")
            seconds = float(microseconds) * 1e-6
            print_row(path.name, bonds, duration(seconds), duration(theirs.seconds),
                      f"{theirs.seconds / seconds:,.1f}")


def plot(curves: dict[str, dict[str, list[Timing]]], path: Path) -> None:
    """The share of pairs proven against the time allowed for each."""
    from matplotlib.figure import Figure
    rows = (len(curves) + 2) // 3
    figure = Figure(figsize=(11, 2.6 * rows), layout="constrained")
    for place, (title, runs) in enumerate(curves.items(), 1):
        axes = figure.add_subplot(rows, 3, place)
        for program, timings in runs.items():
            times = sorted(timing.seconds for timing in timings if timing.proven)
            axes.step([*times, 10], [100 * n / len(timings)
                                     for n in [*range(1, len(times) + 1), len(times)]],
                      where="post", label=program)
        axes.set(title=title, xscale="log", xlim=(1e-6, 10), ylim=(0, 102),
                 xlabel="seconds a pair", ylabel="% proven")
        axes.legend(loc="lower right", fontsize="small")
    figure.savefig(path)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("ligands", nargs="?", type=Path, help="an SDF or SMILES file to draw pairs from; without "
        "one, the reference data or else RDKit's NCI set")
    add("--pairs", type=Path, help="a table whose columns a and b hold titles or SMILES")
    add("--data", type=Path, default=ROOT.parent / "shared" / "data", help="the reference data")
    add("--build", type=Path, default=ROOT / "build", help="the build folder")
    add("--sample", type=int, default=sys.maxsize, metavar="N", help="at most N pairs of each set")
    add("--only", default="", metavar="REGEX",
        help="only the cases that match, such as 'bonds pairs-near', 'series' or 'core'")
    add("--cut", type=float, default=2, metavar="S", help="stop a peer after S seconds a pair (2)")
    add("--no-peers", action="store_true", help="time csia alone on the pairs")
    add("--plot", type=Path, metavar="FILE", help="where the plot goes (mcs.svg in the build)")
    return parser.parse_args()


def build_drivers(build: Path) -> None:
    if not (build / "CMakeCache.txt").exists():
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build)], check=True, stdout=sys.stderr)
    command = ["cmake", "--build", str(build), "--target"]
    subprocess.run([*command, "csia", "time_csia", "time_core"], check=True, stdout=sys.stderr)
    if subprocess.run([*command, "time_mmdb2"], stdout=sys.stderr).returncode:
        print("mmdb2 is left out; Debian has it as libmmdb2-dev", file=sys.stderr)


def main() -> int:
    arguments = parse_arguments()
    build_drivers(arguments.build)
    benchmark = Benchmark(arguments)
    own = bool(arguments.ligands or arguments.pairs or not arguments.data.exists())
    print(f"# csia against RDKit {rdkit.__version__} and mmdb2")
    benchmark.time_pairs(own)
    series = [] if own else sorted((arguments.data / "ligands").glob("series-*.sdf.gz"))
    if series and benchmark.wanted("series"):
        benchmark.time_series(series)
    if series and benchmark.wanted("core"):
        benchmark.time_cores(series)
    if benchmark.curves:
        path = arguments.plot or arguments.build / "mcs.svg"
        plot(benchmark.curves, path)
        print(f"\nPairs proven against time: {path}")
    if benchmark.read_differently:
        print(f"\nPairs that differ where RDKit may read a ring or group differently: "
              f"{len(benchmark.read_differently)}")
    if benchmark.not_common:
        print(f"\nPairs where RDKit does not find FindMCS's answer in both molecules: "
              f"{len(benchmark.not_common)}")
    print("", *benchmark.disagreements or ["All answers checked agree."], sep="\n")
    return bool(benchmark.disagreements)


if __name__ == "__main__":
    sys.exit(main())
