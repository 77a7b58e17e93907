"""FindMCES."""

from __future__ import annotations

import importlib
from typing import Any

from ._as_rdkit import as_drawn, refuse, warn_of
from ._columns import pairs_of
from ._match import Match, matches, mcs
from ._molecule import from_handle


class RascalResult:
    """As RDKit's."""

    def __init__(self, match: Match | None, mol1: Any, mol2: Any) -> None:
        self._mols = mol1, mol2
        self._wholes = [mol.GetNumAtoms() + mol.GetNumBonds() for mol in self._mols]
        self._atoms = match.mapping if match else []
        sides = zip(*map(pairs_of, match._parts)) if match else ()
        self._bonds = sorted(
            (mol1.GetBondBetweenAtoms(*a).GetIdx(), mol2.GetBondBetweenAtoms(*b).GetIdx())
            for a, b in sides
            if a[0] != a[1]
        )
        self.smartsString = match.smarts if match else ""
        self.timedOut = bool(match and not match.proven)

    def atomMatches(self) -> list[tuple[int, int]]:
        return list(self._atoms)

    def bondMatches(self) -> list[tuple[int, int]]:
        return list(self._bonds)

    @property
    def similarity(self) -> float:
        common = len(self._atoms) + len(self._bonds)
        return float(common**2 / (self._wholes[0] * self._wholes[1]))

    def _fragments(self) -> list[tuple[int, ...]]:
        """The atoms of each in the first molecule, in the order of their lowest."""
        chem = importlib.import_module("rdkit.Chem")
        matched, kept = chem.RWMol(self._mols[0]), {index for index, _ in self._bonds}
        for bond in self._mols[0].GetBonds():
            if bond.GetIdx() not in kept:
                matched.RemoveBond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx())
        return [atoms for atoms in chem.GetMolFrags(matched) if len(atoms) > 1]

    @property
    def numFragments(self) -> int:
        return len(self._fragments())

    @property
    def largestFragmentSize(self) -> int:
        return max(map(len, self._fragments()), default=0)

    def largestFragmentOnly(self) -> None:
        """Cuts the result down to its largest fragment."""
        fragments = self._fragments()
        if len(fragments) < 2:
            return
        largest = max(fragments, key=len)
        self.smartsString = self.smartsString.split(".")[fragments.index(largest)]
        self._atoms = [pair for pair in self._atoms if pair[0] in largest]
        bond_at = self._mols[0].GetBondWithIdx
        self._bonds = [pair for pair in self._bonds if bond_at(pair[0]).GetEndAtomIdx() in largest]

    @property
    def tier1Sim(self) -> float:
        """And tier2Sim: estimates by RASCAL's own screens."""
        raise NotImplementedError("csia does not give RASCAL's estimates; similarity is exact")

    tier2Sim = tier1Sim


def _atom_classes(patterns: str) -> list[str]:
    return [f"smarts:{pattern}" for pattern in patterns.split()]


def FindMCES(mol1: Any, mol2: Any, opts: Any = None) -> list[RascalResult]:
    """As rdkit.Chem.rdRascalMCES.FindMCES.

    >>> from rdkit import Chem
    >>> a, b = (Chem.MolFromSmiles(s) for s in ("CCOc1ccccc1CCN", "CCSc1ccccc1CCN"))
    >>> [(len(result.bondMatches()), result.similarity) for result in FindMCES(a, b)]
    [(10, 0.765625)]
    """

    def setting(name: str, default: Any) -> Any:
        return getattr(opts, name, default)

    if opts is not None and not hasattr(opts, "similarityThreshold"):
        raise TypeError(f"opts is {opts!r}, and no RascalOptions")
    refuse(
        {
            "exactConnectionsMatch": setting("exactConnectionsMatch", False),
            "ignoreAtomAromaticity=False": not setting("ignoreAtomAromaticity", True),
            "maxFragSeparation": setting("maxFragSeparation", -1) >= 0,
        }
    )
    all_rings, least = setting("completeSmallestRings", False), setting("minCliqueSize", 0)
    classes = setting("equivalentAtoms", "")
    rules: dict[str, Any] = {
        "maximize": "bonds",
        "complete_rings": all_rings,
        "complete_aromatic_rings": setting("completeAromaticRings", True) and not all_rings,
        "ring_matches_ring": setting("ringMatchesRingOnly", False),
        "bonds": "any" if setting("ignoreBondOrders", False) else "exact",
        "atom_class": _atom_classes(classes) if classes else None,
        "timeout": max(setting("timeout", 60), 0),
    }
    warn_of(
        {
            "completeAromaticRings csia matches aromatic rings whole or not at all, and may match "
            "less": rules["complete_aromatic_rings"],
            "ringMatchesRingOnly or completeSmallestRings csia keeps ring atoms from chain atoms "
            "too, and may match less": all_rings or rules["ring_matches_ring"],
        }
    )
    options = {
        **rules,
        "disconnected": True,
        "min_fragment": max(setting("minFragSize", -1), 0),
        "min_size": least,
        "min_johnson": 0 if least else setting("similarityThreshold", 0.7),
    }
    a, b = from_handle(as_drawn(mol1, "mol1")[0]), from_handle(as_drawn(mol2, "mol2")[0])
    best = mcs(a, b, **options)
    if best and setting("singleLargestFrag", False):
        options = rules
        best = mcs(a, b, **options)
    found: list[Match | None] = [best] if best or setting("returnEmptyMCES", False) else []
    if best and best.proven and setting("allBestMCESs", False):
        found = [*matches(a, b, max_results=setting("maxBestMCESs", 10000), **options)]
        found.sort(key=lambda match: -match.atoms if match else 0)
    return [RascalResult(match, mol1, mol2) for match in found]
