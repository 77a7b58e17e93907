"""The peers of mcs.py, each with the options under which csia solves the same problem."""
import math
import time
from collections.abc import Callable
from typing import Any

import smsd
from mcs_timing import Pairs, Timing, cut_short
from rdkit import Chem, RDLogger
from rdkit.Chem import rdFMCS, rdRascalMCES

RDLogger.DisableLog("rdApp.*")
RASCAL_THRESHOLD = 0.7


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(*arguments), time.perf_counter() - start


def parsed(pairs: Pairs) -> list[list[Any]]:
    return [[Chem.MolFromSmiles(smiles) for smiles in pair] for pair in pairs.smiles]


def find_mcs(molecules: list[Any], cut: float) -> Timing:
    """An answer that RDKit itself does not find in every molecule has the size -1."""
    parameters = rdFMCS.MCSParameters()
    parameters.BondTyper = rdFMCS.BondCompare.CompareOrderExact
    parameters.Timeout = math.ceil(cut)
    found, seconds = timed(rdFMCS.FindMCS, molecules, parameters)
    common = not found.numBonds or all(m.HasSubstructMatch(found.queryMol) for m in molecules)
    return cut_short(Timing(found.numBonds if common else -1, not found.canceled, seconds), cut)


def run_find_mcs(pairs: Pairs, cut: float) -> list[Timing]:
    return [find_mcs(molecules, cut) for molecules in parsed(pairs)]


def run_rascal(pairs: Pairs, cut: float) -> list[Timing]:
    """RASCAL also returns answers below its threshold, which count as none."""
    options = rdRascalMCES.RascalOptions()
    options.similarityThreshold = RASCAL_THRESHOLD
    options.completeAromaticRings = False  # csia's rule of that name is another
    options.maxBondMatchPairs = 1 << 30  # above which it would give up in silence
    options.timeout = math.ceil(cut)
    timings = []
    for a, b in parsed(pairs):
        found, seconds = timed(rdRascalMCES.FindMCES, a, b, options)
        similar = found and found[0].similarity >= RASCAL_THRESHOLD
        timings.append(Timing(len(found[0].bondMatches()) if similar else 0,
                              not (found and found[0].timedOut), seconds))
    return [cut_short(timing, cut) for timing in timings]


def mark_aromatic_atoms(pairs: Pairs) -> Pairs:
    """smsd keeps aromatic atoms from others. csia does so with --isotopes, for these SMILES."""
    def marked(molecule: Any) -> str:
        for atom in molecule.GetAtoms():
            if atom.GetAtomicNum() > 1:
                atom.SetIsotope(2 * atom.GetAtomicNum() * atom.GetIsAromatic())
        return str(Chem.MolToSmiles(molecule, canonical=False))
    return Pairs(pairs.name, [(marked(a), marked(b)) for a, b in parsed(pairs)])


def run_smsd(pairs: Pairs, cut: float, by_bonds: bool) -> list[Timing]:
    """With its strict rule for aromaticity, under which it is fastest."""
    options = smsd.MCS.Options()
    chemistry = options.chemistry
    chemistry.aromaticity_mode = type(chemistry.aromaticity_mode).STRICT
    options.chemistry = chemistry
    options.objective = smsd.MCS.Objective.MCES if by_bonds else smsd.MCS.Objective.MCIS
    options.timeout_ms = round(1000 * cut)
    timings = []
    for a, b in pairs.smiles:
        query = smsd.MCS.find(smsd.parse_smiles(a)).with_options(options)
        found, seconds = timed(query.match, smsd.parse_smiles(b))
        size = (found.best.bond_count if by_bonds else found.best.atom_count) if found.best else 0
        timings.append(cut_short(Timing(size, found.optimal, seconds), cut))
    return timings
