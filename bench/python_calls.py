"""Times the Python package against RDKit, the C call and the command, and checks the answers."""

import argparse
import ctypes
import gzip
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
ROUNDS = 15
BATCH = 50
RDKIT_TIMEOUT = 2


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = call(*arguments, **keywords)
    return time.perf_counter() - start, answer


def against_findmcs(title: str, pairs: list[list[str]]) -> None:
    """Both get fresh RDKit molecules and their defaults, and give the counts and the query."""
    from csia import compat
    from rdkit import Chem
    from rdkit.Chem import rdFMCS

    def with_query(find: Any, mols: list[Any], **keywords: Any) -> Any:
        result = find(mols, **keywords)
        result.queryMol  # RDKit builds it in the call, and csia on first use.
        return result

    def run(find: Any, start: int, **keywords: Any) -> list[tuple[float, Any]]:
        fresh = [[Chem.MolFromSmiles(smiles) for smiles in pair] for pair in pairs[start:][:BATCH]]
        return [timed(with_query, find, mols, **keywords) for mols in fresh]

    # The sides take turns, since the speed of a shared host drifts.
    ours, theirs = [], []
    for start in range(0, len(pairs), BATCH):
        ours += run(compat.FindMCS, start)
        theirs += run(rdFMCS.FindMCS, start, timeout=RDKIT_TIMEOUT)
    for pair, (_, our), (_, their) in zip(pairs, ours, theirs):
        mols = [Chem.MolFromSmiles(smiles) for smiles in pair]
        common = [
            not r.numAtoms or all(m.HasSubstructMatch(r.queryMol) for m in mols)
            for r in (our, their)
        ]
        if our.canceled or not common[0] or (common[1] and our.numBonds < their.numBonds):
            sys.exit(f"csia is wrong or unproven for {pair}: {our}")
        if not their.canceled and our.numBonds != their.numBonds:
            cause = "is smaller" if common[1] else "is not in both molecules"
            print(f"  {our.numBonds} bonds; RDKit's {their.numBonds} {cause}:", *pair)
    print(f"{title}: {len(pairs)} pairs; RDKit stopped on {sum(r.canceled for _, r in theirs)}")
    for summary in (statistics.mean, statistics.median):
        our_time, their_time = (summary(seconds for seconds, _ in side) for side in (ours, theirs))
        print(
            f"  {summary.__name__}: compat.FindMCS {our_time * 1e6:.0f} µs, "
            f"RDKit {their_time * 1e6:.0f} µs, ratio {their_time / our_time:.1f}"
        )


def against_the_c_call(title: str, pairs: list[list[str]]) -> None:
    """Each side runs a few pairs in its turn, and is charged with its fastest of some rounds."""
    import csia

    c = ctypes.CDLL(str(BUILD / "libtime_call.so"))
    c.csia_context_new.restype = ctypes.c_void_p
    context = ctypes.c_void_p(c.csia_context_new())

    def pointers(some: list[list[str]]) -> Any:
        made = [ctypes.c_void_p() for _ in range(2 * len(some))]
        for smiles, pointer in zip(sum(some, []), made):
            if c.csia_molecule_from_smiles(smiles.encode(), ctypes.byref(pointer), None):
                sys.exit(f"cannot read {smiles}")
        return (ctypes.c_void_p * len(made))(*made)

    def compare_all(some: list[list[csia.Molecule]]) -> None:
        for a, b in some:
            csia.mcs(a, b)

    batches = [pairs[start:][:BATCH] for start in range(0, len(pairs), BATCH)]
    in_c = [(context, pointers(some), ctypes.c_size_t(len(some))) for some in batches]
    in_python = [[[*map(csia.Molecule, pair)] for pair in some] for some in batches]
    turns = [
        [(timed(c.compare_all, *x)[0], timed(compare_all, y)[0]) for x, y in zip(in_c, in_python)]
        for _ in range(ROUNDS)
    ]
    atoms = sum(match.atoms for a, b in sum(in_python, []) if (match := csia.mcs(a, b)))
    if atoms != sum(c.compare_all(*arguments) for arguments in in_c):
        sys.exit("csia.mcs and the C call disagree")
    call, python = (
        1e6 * sum(min(turn[side] for turn in rounds) for rounds in zip(*turns)) / len(pairs)
        for side in (0, 1)
    )
    print(f"{title}: the C call {call:.2f} µs, and csia.mcs {python - call:.2f} µs more")


def against_the_command(smiles: list[str]) -> None:
    """Both read the same file."""
    import csia
    import numpy as np

    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder) / "set.smi", Path(folder) / "matrix.tsv"
        source.write_text("".join(f"{text} m{i}\n" for i, text in enumerate(smiles)))
        command = [BUILD / "csia", "all", "-q", "--matrix", source, "-o", output]
        runs = [(timed(subprocess.run, command)[0], *timed(csia.matrix, source)) for _ in range(3)]
        written = np.loadtxt(output, skiprows=1, usecols=range(1, len(smiles) + 1))
    np.testing.assert_allclose(runs[0][2], written, atol=6e-5)
    theirs, ours = (min(run[side] for run in runs) for side in (0, 1))
    print(f"{len(smiles)} molecules: csia.matrix {ours:.2f} s, the command {theirs:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--every", type=int, default=1, help="take every Nth pair only")
    arguments = parser.parse_args()
    sys.path.insert(0, str(BUILD / "python"))
    with gzip.open(arguments.data / "ligands" / "ccd-clean.smi.gz", "rt") as lines:
        smiles = {line.split()[1]: line.split()[0] for line in lines}
    against_the_c_call("ethanol and ethylamine", [["CCO", "CCN"]] * 500)
    for table in ("pairs-random", "pairs-near"):
        rows = (arguments.data / "ligands" / f"{table}.tsv").read_text().splitlines()[1:]
        pairs = [[smiles[code] for code in row.split()[:2]] for row in rows[:: arguments.every]]
        against_the_c_call(table, pairs)
        against_findmcs(table, pairs)
    against_the_command(list(smiles.values())[:: 18 * arguments.every])


if __name__ == "__main__":
    main()
