"""Times --disconnected against release 1.0 on biomolecules, and on polymers at a short timeout.

    /usr/bin/python3 bench/disconnected.py [--only PART] [--seeds N...] [--release CSIA]

Both commands run on one thread with their default fields, so ties are broken and the mapping is
written. Where both prove a pair, they must agree on both counts.
"""
import argparse
import csv
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from command import Checks, add_arguments, children_seconds, find_release, read_lines
from mcs_timing import print_head, print_row
from rdkit import Chem

MODES = ["atoms", "bonds"]


class Answer(NamedTuple):
    size: int
    other: int
    proven: bool


def compare(csia: Path, mode: str, *arguments: object) -> tuple[list[Answer], float]:
    """The answers in the order of the pairs, and the CPU time of the whole command."""
    before = children_seconds()
    done = subprocess.run([csia, *map(str, arguments), "--disconnected", "--maximize", mode,
                           "--threads", "1", "--format", "tsv", "--quiet"],
                          capture_output=True, text=True, check=False)
    if done.returncode == 2:
        sys.exit(done.stderr)
    other = MODES[mode == "atoms"]
    return [Answer(int(row[mode]), int(row[other]), row["proven"] == "yes")
            for row in csv.DictReader(done.stdout.splitlines(), delimiter="\t")], \
        children_seconds() - before


def agree(x: Answer, y: Answer) -> bool:
    return (not x.proven or x[:2] >= y[:2]) and (not y.proven or y[:2] >= x[:2])


def biomolecules(arguments: argparse.Namespace, checks: Checks, count: int, *options: str) -> None:
    lines = read_lines(arguments.data / "distance" / "biomolecules.smi.gz")
    release = find_release(arguments.release)
    print_head(" ".join([f"{count} biomolecules, all against all, --timeout 1", *options]), "Seed",
               "Size in", "Pairs", "Unproven", "In 1.0", "Seconds", "In 1.0", "Speed-up")
    for seed in arguments.seeds:
        with tempfile.NamedTemporaryFile("w", suffix=".smi") as sample:
            sample.writelines(random.Random(seed).sample(lines, count))
            sample.flush()
            for mode in MODES:
                (new, seconds), (old, old_seconds) = (
                    compare(csia, mode, "all", sample.name, "--timeout", 1, *options)
                    for csia in (arguments.csia, release))
                checks.expect(len(new) == len(old) and all(map(agree, new, old)),
                              f"seed {seed}, {mode} {options}")
                print_row(seed, mode, count * (count - 1) // 2, sum(not x.proven for x in new),
                          sum(not x.proven for x in old), f"{seconds:.1f}", f"{old_seconds:.1f}",
                          f"{old_seconds / seconds:.1f}x")


def polymer_pairs(rng: random.Random, letters: str, flavor: int, atoms_per_letter: float,
                  mutants: bool) -> list[list[str]]:
    pairs = []
    for atoms in 100, 250, 500, 1000:
        a, b = (rng.choices(letters, k=round(atoms / atoms_per_letter)) for _ in range(2))
        if mutants:
            b, at = list(a), rng.randrange(len(a))
            b[at] = rng.choice(letters.replace(a[at], ""))
        pairs.append(["smiles:" + Chem.MolToSmiles(Chem.MolFromSequence("".join(x), flavor=flavor))
                      for x in (a, b)])
    return pairs


def polymers(arguments: argparse.Namespace, checks: Checks) -> None:
    print_head("Polymers of 100 to 1,000 atoms: the size after 0.1 s, as a share of that after "
               f"{arguments.long} s", "Set", "Size in", "Pairs", "Proven in the longer", "Worst")
    rng = random.Random(arguments.seeds[0])
    for name, letters, flavor, atoms in [("peptides", "ACDEFGHIKLMNPQRSTVWY", 0, 8.4),
                                         ("RNA", "ACGU", 2, 21.2)]:
        for mutants in True, False:
            pairs = polymer_pairs(rng, letters, flavor, atoms, mutants)
            for mode in MODES:
                early, late = ([compare(arguments.csia, mode, *pair, "--timeout", timeout)[0][0]
                                for pair in pairs] for timeout in (0.1, arguments.long))
                checks.expect(all(map(agree, early, late)), f"{name}, {mode}")
                print_row(f"{name}, {'point mutants' if mutants else 'unrelated'}", mode,
                          len(pairs), sum(x.proven for x in late),
                          f"{min(x.size / y.size for x, y in zip(early, late)):.1%}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--only", choices=["biomolecules", "fragments", "polymers"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102], help="one a sample")
    parser.add_argument("--molecules", type=int, default=100, help="in each sample")
    parser.add_argument("--long", type=float, default=3, help="seconds for the best known match")
    arguments = parser.parse_args()
    checks = Checks()
    if arguments.only in (None, "biomolecules"):
        biomolecules(arguments, checks, arguments.molecules)
    if arguments.only in (None, "fragments"):
        biomolecules(arguments, checks, arguments.molecules * 3 // 10, "--min-fragment", "4")
    if arguments.only in (None, "polymers"):
        polymers(arguments, checks)
    return checks.status()


if __name__ == "__main__":
    sys.exit(main())
