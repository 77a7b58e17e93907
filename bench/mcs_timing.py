"""Times csia and mmdb2's GraphMatch on the same pairs, apart from parsing."""
import csv
import gzip
import math
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rdkit import Chem, RDLogger

RDLogger.DisableLog("rdApp.*")


@dataclass
class Pairs:
    """Pairs of SMILES, with the known answers of a table by column ("?" for none)."""
    name: str
    smiles: list[tuple[str, str]]
    known: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Timing:
    """One pair. `seconds` includes `preparation`, the work done once for each molecule."""
    size: int
    proven: bool
    seconds: float
    preparation: float = 0.0


def read_ligands(path: Path) -> dict[str, str]:
    """The SMILES of an SDF or SMILES file, gzipped or not, by title."""
    opener: Any = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rb") as stream:
        if {".sdf", ".sd", ".mol"} & set(path.suffixes):
            rows = [[Chem.MolToSmiles(molecule), molecule.GetProp("_Name")]
                    for molecule in Chem.ForwardSDMolSupplier(stream) if molecule]
        else:
            rows = [line.decode(errors="replace").split() for line in stream if line.strip()]
    ligands: dict[str, str] = {}
    for number, (smiles, *rest) in enumerate(rows, 1):
        ligands[rest[0] if rest and rest[0] not in ligands else f"#{number}"] = smiles
    return ligands


def read_pairs(path: Path, ligands: dict[str, str]) -> Pairs:
    """A table whose columns a and b hold titles of `ligands`, or SMILES."""
    with open(path, newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    smiles = [(ligands.get(row["a"], row["a"]), ligands.get(row["b"], row["b"])) for row in rows]
    return Pairs(path.stem, smiles, {column: [row[column] for row in rows] for column in rows[0]})


def run_driver(driver: Path, pairs: Pairs, options: list[str]) -> list[Timing]:
    """Runs time_csia or time_mmdb2, with options written as NAME=VALUE."""
    with tempfile.NamedTemporaryFile("w", suffix=".tsv") as table:
        table.writelines(f"{a}\t{b}\n" for a, b in [("a", "b"), *pairs.smiles])
        table.flush()
        output = subprocess.run([str(driver), table.name, *options], check=True, text=True,
                                stdout=subprocess.PIPE).stdout
    return [Timing(int(row["size"]), row["proven"] == "yes",
                   (float(row["match_us"]) + float(row["prepare_us"])) * 1e-6,
                   float(row["prepare_us"]) * 1e-6)
            for row in csv.DictReader(output.splitlines(), delimiter="\t")]


def cut_short(timing: Timing, cut: float) -> Timing:
    """Peers check their clocks loosely. They are not charged for time past the cut."""
    return Timing(timing.size, timing.proven and timing.seconds <= cut, min(timing.seconds, cut),
                  timing.preparation)


def run_mmdb2(driver: Path, pairs: Pairs, options: list[str], cut: float) -> list[Timing]:
    return [cut_short(timing, cut)
            for timing in run_driver(driver, pairs, [*options, f"timeout={cut}"])]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title: str, *cells: str) -> None:
    print(f"\n## {title}\n")
    print_row(*cells)
    print_row(*["---"] * len(cells))


def total(timings: list[Timing]) -> float:
    return sum(timing.seconds for timing in timings)


def median(timings: list[Timing]) -> float:
    return sorted(timing.seconds for timing in timings)[len(timings) // 2]


def duration(seconds: float) -> str:
    """To three figures, with a unit."""
    for unit, scale in ("µs", 1e6), ("ms", 1e3):
        if seconds * scale < 999.5:
            return f"{seconds * scale:.3g} {unit}"
    return f"{seconds:.3g} s"


def spread(timings: list[Timing]) -> list[str]:
    """Mean, median, 99th percentile, worst, and the share proven."""
    times = sorted(timing.seconds for timing in timings)
    points = [total(timings) / len(times), median(timings),
              times[math.ceil(0.99 * len(times)) - 1], times[-1]]
    proven = sum(timing.proven for timing in timings)
    return [*map(duration, points), f"{math.floor(1000 * proven / len(times)) / 10:g}%"]
