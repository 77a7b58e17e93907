#!/usr/bin/python3
"""Times csia all: against RDKit, with more threads and molecules, and in the CSIA paper's setting.

The command is timed from start to exit, reading and writing included. The peers are timed on a
random sample of the same pairs, without parsing. The exit status is 1 when answers disagree.
"""
import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from mcs import NCI, ROOT, build_drivers, print_head, print_row
from mcs_timing import (Pairs, Timing, duration, read_ligands, run_driver, run_mmdb2, run_rdkit,
                        total)
from rdkit import Chem

MAIN_JOB = ["--min-size", "20"]
OTHER_JOBS = [["--min-similarity", "0.7"], ["--top", "10"], [*MAIN_JOB, "--maximize", "bonds"],
              [*MAIN_JOB, "--no-screens"], ["--min-size", "1"]]
PAPER_LIGANDS = 4000
ENGINES = {"csia": "auto", "csia, the paper's form": "general",
           "the same without minimal-row picking": "first-row",
           "the same without the compact matrix": "full-matrix"}


@dataclass
class Run:
    molecules: int
    threads: int
    pairs: int
    screened: int
    hits: int
    unproven: int
    seconds: float
    megabytes: float

    def core_seconds_a_pair(self) -> float:
        return self.seconds * self.threads / self.pairs


def print_runs(title: str, runs: dict[str, Run]) -> None:
    print_head(title, "Run", "Molecules", "Threads", "Pairs", "Screened out", "Hits", "Unproven",
               "Time", "A pair, per core", "Memory")
    for name, run in runs.items():
        print_row(name, run.molecules, run.threads, f"{run.pairs:,}",
                  f"{run.screened / run.pairs:.1%}", f"{run.hits:,}", run.unproven,
                  duration(run.seconds), duration(run.core_seconds_a_pair()),
                  f"{run.megabytes:.0f} MB")


def print_forecast(run: Run) -> None:
    print_head("At that rate", "Molecules", "Core-hours", "Rows", "Memory of a process")
    for molecules in (10 ** 6, 10 ** 7):
        pairs = molecules * (molecules - 1) // 2
        print_row(f"{molecules:,}", f"{pairs * run.core_seconds_a_pair() / 3600:,.0f}",
                  f"{pairs * run.hits / run.pairs:.2g}",
                  f"{run.megabytes * molecules / run.molecules / 1024:.0f} GB")


def mean(timings: list[Timing]) -> float:
    return total(timings) / len(timings)


class Benchmark:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.threads: int = arguments.threads
        self.everything = list(read_ligands(arguments.ligands).values())
        self.smiles = self.some(arguments.molecules)
        self.disagreements: list[str] = []

    def some(self, count: int) -> list[str]:
        """A random choice, in the order of the file."""
        every = range(len(self.everything))
        chosen = random.Random(1).sample(every, min(count, len(every)))
        return [self.everything[i] for i in sorted(chosen)]

    def some_pairs(self, smiles: list[str]) -> Pairs:
        generator = random.Random(2)
        drawn = (generator.sample(smiles, 2) for _ in range(self.arguments.sample))
        return Pairs("sample", [(a, b) for a, b in drawn
                                if Chem.MolFromSmiles(a) and Chem.MolFromSmiles(b)])

    def run(self, smiles: list[str], threads: int, options: list[str]) -> Run:
        size = "bonds" if "bonds" in options else "atoms"
        with tempfile.TemporaryDirectory() as folder:
            records, usage = Path(folder, "records.smi"), Path(folder, "usage")
            records.write_text("".join(f"{text}\t{n}\n" for n, text in enumerate(smiles)))
            # A child of this process would start out with its peak memory; one of time does not.
            command = ["time", "-qf%M", "-o", str(usage), str(self.arguments.build / "csia"), "all",
                       str(records), *options, f"--fields=a,b,{size}", f"--threads={threads}"]
            start = time.perf_counter()
            said = subprocess.run([*command, "-o", os.devnull], capture_output=True, text=True)
            seconds = time.perf_counter() - start
            summary = re.search(r"(\d+) pairs, (\d+) screened out, (\d+) hits, (\d+) unproven",
                                said.stderr)
            if not summary:
                sys.exit(said.stderr)
            pairs, screened, hits, unproven = map(int, summary.groups())
            return Run(len(smiles), threads, pairs, screened, hits, unproven, seconds,
                       int(usage.read_text()) / 1024)

    def main_job(self) -> None:
        rounds = [[self.run(self.smiles, threads, MAIN_JOB) for threads in (self.threads, 1)]
                  for _ in range(self.arguments.repeats)]
        whole, alone = (min((runs[i] for runs in rounds), key=lambda run: run.seconds)
                        for i in (0, 1))
        ratios = ", ".join(f"{one.seconds / many.seconds:.2f}" for many, one in rounds)
        tenth = self.run(self.some(len(self.smiles) // 10), 1, MAIN_JOB)
        print_runs("csia all --min-size 20 --fields a,b,atoms",
                   {"whole": whole, "one thread": alone, "a tenth": tenth})
        theirs = run_rdkit(self.some_pairs(self.smiles), False, self.arguments.cut)
        print(f"\nFindMCS takes {duration(mean(theirs))} a pair on {len(theirs)} of these pairs. "
              f"csia does {mean(theirs) / whole.core_seconds_a_pair():,.0f} times as many pairs a "
              f"second per core.\n{self.threads} threads are {alone.seconds / whole.seconds:.2f} "
              f"times as fast as one (round by round: {ratios}).\n"
              "Ten times the molecules take "
              f"{alone.megabytes / tenth.megabytes:.1f} times the memory, and "
              f"{alone.core_seconds_a_pair() / tenth.core_seconds_a_pair():.2f} times as long "
              "a pair.")
        print_forecast(whole)

    def other_jobs(self) -> None:
        smiles = self.some(len(self.smiles) // 10)
        print_runs("Other floors, on a tenth of the molecules",
                   {" ".join(job): self.run(smiles, self.threads, job) for job in OTHER_JOBS})

    def paper_timings(self, pairs: Pairs, missing: int) -> dict[str, list[Timing]]:
        build: Path = self.arguments.build
        options = ["disconnected=yes", f"max-missing={missing}", "detail=size"]
        timings = {name: run_driver(build / "time_csia", pairs,
                                    [*options, f"engine={engine}", f"timeout={self.arguments.cut}"])
                   for name, engine in ENGINES.items()}
        if (build / "time_mmdb2").exists():
            timings["mmdb2"] = run_mmdb2(build / "time_mmdb2", pairs, options, self.arguments.cut)
        for name, others in timings.items():
            for pair, ours, other in zip(pairs.smiles, timings["csia"], others):
                if ours.proven and other.proven and ours.size != other.size:
                    self.disagreements.append(f"{name} has {other.size}, csia {ours.size}: {pair}")
        return timings

    def paper(self) -> None:
        smiles = self.some(min(PAPER_LIGANDS, len(self.smiles)))
        pairs, count = self.some_pairs(smiles), len(smiles) * (len(smiles) - 1) // 2
        print_head(f"--disconnected on {len(pairs.smiles)} random pairs of {len(smiles)} ligands, "
                   f"one thread, no screens, each cut at {self.arguments.cut:g} s", "--max-missing",
                   "Program", "A pair", "Over csia", "Cut", "All pairs would take")
        runs = {}
        for missing in (0, 1, 5):
            timings = self.paper_timings(pairs, missing)
            for name, times in timings.items():
                print_row(missing, name, duration(mean(times)),
                          f"{total(times) / total(timings['csia']):,.1f}",
                          sum(not timing.proven for timing in times),
                          f"{mean(times) * count / 3600:.3g} h")
            share = self.arguments.budget * self.threads / (mean(timings["csia"]) * count)
            chosen = self.some(min(len(smiles), max(10, int(len(smiles) * share ** 0.5))))
            runs[f"--max-missing {missing}"] = self.run(
                chosen, self.threads, ["--disconnected", f"--max-missing={missing}"])
        print_runs("csia all --disconnected, on as many of those ligands as --budget allows", runs)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    reference = ROOT.parent / "shared" / "data" / "ligands" / "ccd-clean.smi.gz"
    add("ligands", nargs="?", type=Path, default=reference if reference.exists() else NCI,
        help="an SDF or SMILES file; without one, the reference data or else RDKit's NCI set")
    add("--build", type=Path, default=ROOT / "build", help="the build folder")
    add("--molecules", type=int, default=sys.maxsize, metavar="N", help="use N of the molecules")
    add("--sample", type=int, default=1000, metavar="N", help="pairs for the peers (1000)")
    add("--cut", type=float, default=1, metavar="S", help="stop a sampled pair after S seconds (1)")
    add("--budget", type=float, default=120, metavar="S",
        help="shrink a run of the paper's experiment that would take over S seconds (120)")
    add("--threads", type=int, default=2, metavar="N", help="to set beside one (2)")
    add("--repeats", type=int, default=3, metavar="N",
        help="of the main job; the fastest run counts (3)")
    add("--only", choices=["main", "others", "paper"], help="one part only")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    build_drivers(arguments.build)
    benchmark = Benchmark(arguments)
    parts = {"main": benchmark.main_job, "others": benchmark.other_jobs, "paper": benchmark.paper}
    for name, part in parts.items():
        if arguments.only in (None, name):
            part()
    print("", *benchmark.disagreements, sep="\n")
    return bool(benchmark.disagreements)


if __name__ == "__main__":
    sys.exit(main())
