"""Compares csia with FindMCS, RASCAL, smsd and mmdb2 on one thread, and checks the answers.

Both sides solve the same problem, and csia always gives the mapping. Parsing is timed on neither
side, and csia is charged with preparing both molecules afresh for every pair. The exit status is 1
when answers disagree.
"""
import argparse
import itertools
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from mcs_peers import RASCAL_THRESHOLD, mark_aromatic_atoms, run_find_mcs, run_rascal, run_smsd
from mcs_timing import (Pairs, Timing, duration, median, print_head, print_row, read_ligands,
                        read_pairs, run_driver, run_mmdb2, spread, total)
from rdkit import Chem, DataStructs
from rdkit.Chem import rdFingerprintGenerator

ROOT = Path(__file__).resolve().parents[1]
NCI = Path("/usr/share/RDKit/Data/NCI/first_5K.smi")
TABLES = ("pairs-random", "pairs-near")
HELD_OUT = ("zinc-random", "zinc-near")
DRAWN = 500


@dataclass
class Mode:
    name: str  # also the column of known answers
    options: list[str]
    peer: str
    sets: tuple[str, ...]
    most_pairs: int = sys.maxsize


BONDS, DISCONNECTED = "maximize=bonds", "disconnected=yes"
MODES = [
    Mode("bonds", [BONDS], "FindMCS", TABLES + HELD_OUT),
    Mode("connected", ["isotopes=yes"], "smsd", TABLES),
    Mode("bonds", [BONDS, "isotopes=yes"], "smsd", TABLES),
    Mode("johnson", [DISCONNECTED, BONDS, f"min-johnson={RASCAL_THRESHOLD}"], "RASCAL", TABLES),
    Mode("missing1", [DISCONNECTED, "max-missing=1"], "mmdb2", TABLES),
    Mode("missing5", [DISCONNECTED, "max-missing=5"], "mmdb2", TABLES, 500),
    Mode("connected", [], "", (*TABLES, *HELD_OUT, "hard-pairs", "large")),
    Mode("bonds", [BONDS], "", ("hard-pairs", "large")),
    Mode("disconnected", [DISCONNECTED, "timeout=1"], "", TABLES + HELD_OUT),
]
SERIES_RULES = ["complete-rings=yes", "stereo=yes", "hydrogens=explicit"]


def nearest_neighbours(smiles: list[str], count: int) -> list[list[str]]:
    """Pairs each of the first `count` with the most similar of the rest, by Morgan fingerprint."""
    smiles = [text for text in smiles if Chem.MolFromSmiles(text)]
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2)
    prints = [morgan.GetSparseCountFingerprint(Chem.MolFromSmiles(text)) for text in smiles]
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
        self.excused: Counter[str] = Counter()
        self.curves: dict[str, dict[str, list[Timing]]] = {}

    def wanted(self, name: str) -> bool:
        return re.search(self.arguments.only, name) is not None

    def sampled(self, pairs: Pairs, most: int) -> Pairs:
        count = len(pairs.smiles)
        rows = sorted(random.Random(1).sample(range(count), min(count, most)))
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
        count = min(self.arguments.sample, DRAWN)
        drawn = [generator.sample(smiles, 2) for _ in range(count)]
        if name == "zinc-near":
            drawn = nearest_neighbours(generator.sample(smiles, 20 * count), count)
        alike = self.read_alike({text for pair in drawn for text in pair})
        return Pairs(name, [(a, b) for a, b in drawn if a in alike and b in alike])

    def reference_set(self, name: str) -> Pairs:
        data: Path = self.arguments.data
        if name in HELD_OUT:
            return self.random_pairs(name, data / "screen" / "zinc-50k.smi.gz")
        ligands = {} if name == "hard-pairs" else read_ligands(data / "ligands/ccd-clean.smi.gz")
        if name != "large":
            return read_pairs(data / "ligands" / f"{name}.tsv", ligands)
        large = [text for text in ligands.values() if len(text) > 64
                 and Chem.MolFromSmiles(text, sanitize=False).GetNumHeavyAtoms() > 64]
        return Pairs(name, list(itertools.combinations(large, 2)))

    def own_set(self) -> Pairs:
        ligands: Path | None = self.arguments.ligands
        if self.arguments.pairs:
            return read_pairs(self.arguments.pairs, read_ligands(ligands) if ligands else {})
        return self.random_pairs((ligands or NCI).name, ligands or NCI)

    def csia(self, pairs: Pairs, *options: str) -> list[Timing]:
        """A short run is at the mercy of the host, so this is the middle one of several."""
        runs = [run_driver(self.build / "time_csia", pairs, list(options))]
        while len(runs) < 5 and total(runs[0]) < 0.5:
            runs.append(run_driver(self.build / "time_csia", pairs, list(options)))
        return sorted(runs, key=total)[len(runs) // 2]

    def check(self, what: str, pairs: Pairs, ours: list[Timing], sizes: list[str]) -> None:
        for pair, timing, size in zip(pairs.smiles, ours, sizes):
            if timing.proven and size not in ("?", str(timing.size)):
                self.disagreements.append(f"{what} has {size}, csia {timing.size}: {pair}")

    def confirmed(self, mode: Mode, pair: tuple[str, str], bonds: int) -> bool:
        """Whether RDKit finds csia's answer, of so many bonds, in both molecules."""
        flags = ["--" + option.removesuffix("=yes") for option in mode.options]
        (smarts,), = self.command(*(f"smiles:{text}" for text in pair), *flags, "--fields=smarts")
        pattern = Chem.MolFromSmarts(smarts)
        return pattern.GetNumBonds() == bonds and all(
            Chem.MolFromSmiles(text).HasSubstructMatch(pattern) for text in pair)

    def excuse(self, mode: Mode, pair: tuple[str, str], ours: int, theirs: int) -> str:
        """Why a peer's proven size differs through no fault of csia's, or else nothing."""
        if theirs < 0:
            return "RDKit does not find the peer's answer in both molecules"
        if self.read_alike({*pair}) != {*pair}:
            return "the toolkits may read a ring or a group differently"
        if theirs < ours and BONDS in mode.options and self.confirmed(mode, pair, ours):
            return "csia's answer is larger, and RDKit finds it in both molecules"
        return ""

    def peer(self, mode: Mode, pairs: Pairs, ours: list[Timing]) -> list[Timing]:
        cut: float = self.arguments.cut
        if mode.peer == "mmdb2":
            theirs = run_mmdb2(self.build / "time_mmdb2", pairs, mode.options, cut)
        elif mode.peer == "smsd":
            theirs = run_smsd(pairs, cut, BONDS in mode.options)
        else:
            theirs = (run_find_mcs if mode.peer == "FindMCS" else run_rascal)(pairs, cut)
        sizes = [str(t.size) if t.proven else "?" for t in theirs]
        for n, pair in enumerate(pairs.smiles if mode.peer != "mmdb2" else []):
            if sizes[n] in ("?", str(ours[n].size)):
                continue
            if excuse := self.excuse(mode, pair, ours[n].size, theirs[n].size):
                self.excused[f"{mode.peer}, {mode.name}, {pairs.name}: {excuse}"] += 1
                sizes[n] = "?"
        self.check(mode.peer, pairs, ours, sizes)
        return theirs

    def time_mode(self, mode: Mode, pairs: Pairs) -> None:
        pairs = self.sampled(pairs, min(self.arguments.sample, mode.most_pairs))
        if mode.peer == "smsd":
            pairs = mark_aromatic_atoms(pairs)
        ours = self.csia(pairs, *mode.options, "detail=mapping")
        sizes = self.csia(pairs, *mode.options, "detail=size")
        self.check("the table", pairs, ours, pairs.known.get(mode.name, []))
        self.check("the size alone", pairs, ours, [str(t.size) if t.proven else "?" for t in sizes])
        case = mode.name, f"{pairs.name} ({len(ours)})"
        print_row(*case, "csia", *spread(ours), duration(total(sizes) / len(sizes)), "", "")
        has_peer = mode.peer and (mode.peer != "mmdb2" or (self.build / "time_mmdb2").exists())
        if has_peer and not self.arguments.no_peers:
            theirs = self.peer(mode, pairs, ours)
            print_row(*case, mode.peer, *spread(theirs), "",
                      *(f"{measure(theirs) / measure(ours):,.1f}" for measure in (total, median)))
            if pairs.name not in HELD_OUT:
                self.curves[f"{mode.name}, {pairs.name}: {mode.peer}"] = {"csia": ours,
                                                                          mode.peer: theirs}

    def time_pairs(self, own: bool) -> None:
        print_head(f"Pairs (peers cut at {self.arguments.cut:g} s)", "Mode", "Set", "Program",
                   "Mean", "Median", "99th", "Worst", "Proven", "Mean, size alone",
                   "Ratio of means", "Ratio of medians")
        sets = {"own": self.own_set()} if own else {}
        for mode in MODES:
            for name in ("own",) * ("pairs-near" in mode.sets) if own else mode.sets:
                if self.wanted(f"{mode.name} {mode.peer or 'alone'} {name}"):
                    sets[name] = sets.get(name) or self.reference_set(name)
                    self.time_mode(mode, sets[name])

    def time_series(self, paths: list[Path]) -> None:
        print_head("All pairs of a series, with mapping", "Series", "Plain, mean",
                   *(f"{rule} over plain" for rule in SERIES_RULES))
        for path in paths:
            pairs = Pairs(path.name, list(itertools.combinations(read_ligands(path).values(), 2)))
            plain, *others = (total(self.csia(pairs, rule))
                              for rule in ["detail=mapping", *SERIES_RULES])
            print_row(path.name, duration(plain / len(pairs.smiles)),
                      *(f"{seconds / plain:.2f}" for seconds in others))


def plot(curves: dict[str, dict[str, list[Timing]]], path: Path) -> None:
    """The share of pairs proven against the time allowed for each."""
    from matplotlib.figure import Figure
    rows = (len(curves) + 3) // 4
    figure = Figure(figsize=(13, 2.5 * rows), layout="constrained")
    for place, (title, runs) in enumerate(curves.items(), 1):
        axes = figure.add_subplot(rows, 4, place)
        for program, timings in runs.items():
            times = sorted(timing.seconds for timing in timings if timing.proven)
            axes.step([*times, 10], [100 * n / len(timings)
                                     for n in [*range(1, len(times) + 1), len(times)]],
                      where="post", label=program)
        axes.set_title(title, fontsize="medium")
        axes.set(xscale="log", xlim=(1e-6, 10), ylim=(0, 102),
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
        help="only the cases that match, such as 'bonds FindMCS pairs-near' or 'series'")
    add("--cut", type=float, default=2, metavar="S", help="stop a peer after S seconds a pair (2)")
    add("--no-peers", action="store_true", help="time csia alone on the pairs")
    add("--plot", type=Path, metavar="FILE", help="where the plot goes (mcs.svg in the build)")
    return parser.parse_args()


def build_drivers(build: Path) -> None:
    if not (build / "CMakeCache.txt").exists():
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build)], check=True, stdout=sys.stderr)
    command = ["cmake", "--build", str(build), "--target"]
    subprocess.run([*command, "csia", "time_csia"], check=True, stdout=sys.stderr)
    if subprocess.run([*command, "time_mmdb2"], stdout=sys.stderr).returncode:
        print("mmdb2 is left out; Debian has it as libmmdb2-dev", file=sys.stderr)


def main() -> int:
    arguments = parse_arguments()
    build_drivers(arguments.build)
    benchmark = Benchmark(arguments)
    own = bool(arguments.ligands or arguments.pairs or not arguments.data.exists())
    print(f"# csia against RDKit {version('rdkit')}, smsd {version('smsd')} and mmdb2")
    benchmark.time_pairs(own)
    series = [] if own else sorted((arguments.data / "ligands").glob("series-*.sdf.gz"))
    if series and benchmark.wanted("series"):
        benchmark.time_series(series)
    if benchmark.curves:
        path = arguments.plot or arguments.build / "mcs.svg"
        plot(benchmark.curves, path)
        print(f"\nPairs proven against time: {path}")
    for excuse, count in benchmark.excused.items():
        print(f"{count} differ in {excuse}")
    print("", *benchmark.disagreements or ["All answers checked agree."], sep="\n")
    return bool(benchmark.disagreements)


if __name__ == "__main__":
    sys.exit(main())
