"""Times csia on large and symmetric molecules, and checks what it proves.

    /usr/bin/python3 bench/large.py [--only PART] [--pairs N] [--stride N]

Times are CPU time of the search on one thread, with preparation and the mapping.
"""
import argparse
import csv
import gzip
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, NamedTuple

from rdkit import Chem, RDLogger

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("CSIA_DATA", ROOT.parent / "shared/data"))
BY_BONDS = ["maximize=bonds"]
MODES: list[list[str]] = [
    [], BY_BONDS, ["disconnected"], ["disconnected", *BY_BONDS], ["complete-rings"],
    ["complete-rings", "bonds=loose", *BY_BONDS], ["atoms=any", "bonds=any"], ["stereo"],
    ["disconnected", "atoms=any", "bonds=any", "complete-rings"],
    ["disconnected", "stereo", "hydrogens=explicit"], ["hydrogens=explicit"],
    ["disconnected", "min-fragment=3", "bonds=any"]]

Pair = tuple[str, str]


class Answer(NamedTuple):
    size: int
    proven: bool
    seconds: float


def solve(pairs: list[Pair], options: list[str], timeout: float) -> list[Answer]:
    with tempfile.NamedTemporaryFile("w") as table:
        table.writelines(f"{a}\t{b}\n" for a, b in [("a", "b"), *pairs])
        table.flush()
        command = [str(ROOT / "build/time_csia"), table.name, "clock=cpu", f"timeout={timeout}"]
        output = subprocess.check_output(command + options, text=True)
    return [Answer(int(row["size"]), row["proven"] == "yes",
                   (float(row["match_us"]) + float(row["prepare_us"])) / 1e6)
            for row in csv.DictReader(output.splitlines(), delimiter="\t")]


def report(name: str, pairs: list[Pair], options: list[str], timeout: float) -> list[Answer]:
    """A row for the pairs, with the worst answer after 0.1 s as a share of the best known."""
    answers = solve(pairs, options, timeout)
    slow = [i for i, answer in enumerate(answers) if answer.seconds > 0.03]
    early = solve([pairs[i] for i in slow], options, 0.1)
    share = min((x.size / max(answers[i].size, 1) for i, x in zip(slow, early)), default=1)
    times = sorted(answer.seconds * 1e3 for answer in answers)
    print(f"| {name} | {' '.join(options)} | {len(pairs)} | {sum(x.proven for x in answers)} | "
          f"{times[len(times) // 2]:.1f} ms | {times[-1]:.1f} ms | {share:.1%} |", flush=True)
    return answers


def reported_pairs() -> None:
    with open(DATA / "ligands/large-pairs.tsv") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            options = [part.strip().replace(" ", "=") for part in row["options"].split("--")[1:]]
            pair = [(row["a"], row["b"])]
            size, known = report(row["id"], pair, options, 10)[0].size, row["size"]
            if size < int(known.lstrip(">=")) or (known.isdigit() and size != int(known)):
                sys.exit(f"{row['id']}: {size}, and not {known}")
            if BY_BONDS[0] not in options:
                report(row["id"], pair, options + BY_BONDS, 10)


def polymers(count: int, largest: int) -> None:
    kinds = [("peptides", "ACDEFGHIKLMNPQRSTVWY", 0, 8.4), ("RNA", "ACGU", 2, 21.2),
             ("DNA", "ACGT", 6, 20.5)]
    for name, letters, flavor, atoms_per_letter in kinds:
        rng = random.Random(name)

        def sequence(atoms: float) -> str:
            return "".join(rng.choices(letters, k=round(atoms / atoms_per_letter)))

        def smiles(text: str) -> str:
            return renumbered(Chem.MolFromSequence(text, flavor=flavor), rng)

        mutants, unrelated = [], []
        for _ in range(count):
            atoms = rng.uniform(largest / 10, largest)
            text = sequence(atoms)
            at = rng.randrange(len(text))
            mutant = text[:at] + rng.choice(letters.replace(text[at], "")) + text[at + 1:]
            other = sequence(rng.choice([atoms, rng.uniform(largest / 10, largest)]))
            mutants.append((smiles(text), smiles(mutant)))
            unrelated.append((smiles(text), smiles(other)))
        for options in MODES[:2]:
            report(f"{name}, point mutants", mutants, options, 1)
            report(f"{name}, unrelated", unrelated, options, 1)


def renumbered(molecule: Chem.Mol, rng: random.Random) -> str:
    order = rng.sample(range(molecule.GetNumAtoms()), molecule.GetNumAtoms())
    return str(Chem.MolToSmiles(Chem.RenumberAtoms(molecule, order), canonical=False,
                                kekuleSmiles=True))


def reference_molecules(stride: int) -> Iterator[str]:
    """The molecules of the tables of hard pairs, and from the lists: the longest, those with the
    most rings, and every so many."""
    for name in "large-pairs.tsv", "hard-pairs.tsv":
        with open(DATA / "ligands" / name) as table:
            for row in csv.DictReader(table, delimiter="\t"):
                yield from (row["a"], row["b"])
    for name in "ligands/ccd-clean", "distance/biomolecules", "library/library":
        with gzip.open(DATA / f"{name}.smi.gz", "rt") as lines:
            texts = sorted((line.split()[0] for line in lines), key=len, reverse=True)
        yield from texts[:2000 // stride] + texts[::stride * len(texts) // 18000]
        texts.sort(key=lambda text: -sum(map(text.count, "123456789%")))
        yield from texts[:2000 // stride]


def copies(stride: int) -> None:
    """Each molecule against a renumbered copy, which must match as the molecule itself does."""
    rng = random.Random(1)
    pairs = []
    for text in reference_molecules(stride):
        molecule = Chem.MolFromSmiles(text)
        if molecule:
            for atom in molecule.GetAtoms():  # toolkits read some spellings of these differently
                if atom.GetTotalDegree() < 4:
                    atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
            Chem.Kekulize(molecule, clearAromaticFlags=True)
            pairs.append((renumbered(molecule, rng), renumbered(molecule, rng)))
    for options in MODES:
        answers = report("renumbered copies", pairs, options, 0.1)
        same = solve([(a, a) for a, _ in pairs], options, 0.1)
        for pair, answer, whole in zip(pairs, answers, same):
            if not answer.proven or answer.size != whole.size:
                print(f"{answer.size} of {whole.size}, {answer}:", *pair, file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["reported", "polymers", "copies"])
    parser.add_argument("--pairs", type=int, default=100, help="of each kind of polymer")
    parser.add_argument("--atoms", type=int, default=1000, help="of the largest polymers")
    parser.add_argument("--stride", type=int, default=20, help="of the molecules that are copied")
    arguments = parser.parse_args()
    RDLogger.DisableLog("rdApp.*")
    print("| Set | Options | Pairs | Proven | Median | Worst | After 0.1 s |\n" + "|---" * 7 + "|")
    if arguments.only in (None, "reported"):
        reported_pairs()
    if arguments.only in (None, "polymers"):
        polymers(arguments.pairs, arguments.atoms)
    if arguments.only in (None, "copies"):
        copies(arguments.stride)


if __name__ == "__main__":
    main()
