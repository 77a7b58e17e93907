"""FindMCS."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from . import _csia, _rdkit
from ._as_rdkit import as_drawn, refuse, warn_of
from ._core import Core, core
from ._lazy import lazy
from ._match import Match, mcs
from ._molecule import from_handle
from ._options import PairOptions, make_options
from ._watcher import warn

_BONDS = {"CompareAny": "any", "CompareOrder": "loose", "CompareOrderExact": "exact"}
_FUSIONS = {
    "IgnoreRingFusion": "ignore",
    "PermissiveRingFusion": "permissive",
    "StrictRingFusion": "strict",
}
_ATOMS = ("CompareAny", "CompareElements", "CompareIsotopes", "CompareAnyHeavyAtom")


_NO_LONE_ATOMS = "completeRingsOnly csia ends no chain on a lone ring atom, and may match less"
_UNSPECIFIED = "configurations csia lets an unspecified one match any, and may match more"


@dataclass
class MCSResult:
    """As RDKit's."""

    numAtoms: int = 0
    numBonds: int = 0
    smartsString: str = ""
    canceled: bool = False
    degenerateSmartsQueryMolDict: dict[str, Any] = field(default_factory=dict, repr=False)

    @lazy
    def queryMol(self) -> Any:
        return _rdkit.chem().MolFromSmarts(self.smartsString) if self.smartsString else None


def _name(enum: object) -> str:
    """That of an enum's value, or else a description of the caller's own comparison."""
    return str(getattr(enum, "name", enum))


class _Request:
    """RDKit's settings in csia's terms."""

    def __init__(
        self, threshold: float, atoms: str, stereo: tuple[bool, bool], **options: Any
    ) -> None:
        if not 0 <= threshold <= 1:
            raise ValueError(f"the threshold is a share from 0 to 1, not {threshold}")
        refuse(
            {
                "a custom AtomTyper": atoms not in _ATOMS,
                "a custom BondTyper": options["bonds"] is None,
            }
        )
        options.update(atoms="element" if atoms == "CompareElements" else "any", stereo=any(stereo))
        options["isotopes"] = options.get("isotopes") or atoms == "CompareIsotopes"
        options["valences"] &= atoms == "CompareElements"  # as in RDKit
        self.threshold, self.atoms, self.options = threshold, atoms, options
        self.kept = *stereo, options.get("max_distance") is not None
        self.by_bonds = make_options({**options, "maximize": "bonds"}, PairOptions)


def _largest(
    handles: list[_csia.Molecule], request: _Request, **changes: Any
) -> Match | Core | None:
    molecules, options = [*map(from_handle, handles)], {**request.options, **changes}
    if len(molecules) == 2:
        return mcs(*molecules, **options)
    needed = max(2, math.ceil(request.threshold * len(molecules) - 1e-9))
    return core(molecules, fraction=(needed - 0.5) / len(molecules), **options)


def _find(mols: Iterable[Any], request: _Request) -> MCSResult:
    handles = []
    for i, mol in enumerate(mols):
        handle, has_hydrogen = as_drawn(mol, f"mols[{i}]", *request.kept)
        if has_hydrogen and request.atoms in ("CompareAny", "CompareIsotopes"):
            refuse({f"{request.atoms} with hydrogen atoms, which it pairs only with each other": 1})
        handles.append(handle)
    if len(handles) < 2:
        raise RuntimeError("FindMCS needs two molecules at least")
    if request.options["stereo"]:
        warn_of({_UNSPECIFIED: True})
    found = None
    if len(handles) > 2:
        found = _largest(handles, request, maximize="bonds")
    elif result := _csia.compare(handles[0], handles[1], request.by_bonds):
        atoms, bonds, _, _, proven = _csia.result_counts(result, 0)[2:7]
        return MCSResult(atoms, bonds, _csia.result_text(result, 0, "smarts"), not proven)
    if found is None and (seed := request.options["seed"]):
        found = _largest(handles, request)
        if found is None:
            warn(f"the seed {seed} is not common to the molecules; as RDKit, going without")
            found = _largest(handles, request, seed=None, maximize="bonds")
    # Molecules with no bond in common may share one atom.
    found = found or _largest(handles, request, seed=None)
    if found is None:
        return MCSResult()
    return MCSResult(found.atoms, found.bonds, found.smarts, not found.proven)


@lru_cache(maxsize=64, typed=True)
def _from_keywords(
    by_bonds: bool,
    threshold: float,
    timeout: float,
    valences: bool,
    ring_matches_ring: bool,
    complete_rings: bool,
    centres: bool,
    atoms: object,
    bonds: object,
    fusion: object,
    seed: str,
) -> _Request:
    refuse({"maximizeBonds=False": not by_bonds, _name(fusion): _name(fusion) not in _FUSIONS})
    return _Request(
        threshold,
        _name(atoms),
        (bool(centres), False),
        bonds=_BONDS.get(_name(bonds)),
        ring_matches_ring=bool(ring_matches_ring),
        complete_rings=bool(complete_rings),
        ring_fusion=_FUSIONS[_name(fusion)],
        valences=bool(valences),
        seed=seed or None,
        timeout=timeout,
    )


def _from_parameters(p: Any) -> _Request:
    atom, bond = p.AtomCompareParameters, p.BondCompareParameters
    refuse(
        {
            "MaximizeBonds=False": not p.MaximizeBonds,
            **{
                name: getattr(p, name, None)
                for name in ("StoreAll", "FinalMatchChecker", "ShouldAcceptMCS", "ProgressCallback")
            },
        }
    )
    warn_of(
        {
            _NO_LONE_ATOMS: bond.CompleteRingsOnly and not atom.CompleteRingsOnly,
            "RingMatchesRingOnly csia means atoms and bonds alike, and may match less": (
                atom.RingMatchesRingOnly != bond.RingMatchesRingOnly and not atom.CompleteRingsOnly
            ),
        }
    )
    fusion = "permissive" if bond.MatchFusedRings else "ignore"
    distance = getattr(atom, "MaxDistance", -1)
    return _Request(
        p.Threshold,
        _name(p.AtomTyper),
        (atom.MatchChiralTag, bond.MatchStereo),
        bonds=_BONDS.get(_name(p.BondTyper)),
        charges=atom.MatchFormalCharge,
        isotopes=atom.MatchIsotope,
        ring_matches_ring=atom.RingMatchesRingOnly or bond.RingMatchesRingOnly,
        complete_rings=atom.CompleteRingsOnly or bond.CompleteRingsOnly,
        ring_fusion="strict" if bond.MatchFusedRingsStrict else fusion,
        valences=atom.MatchValences,
        max_distance=distance if distance > 0 else None,
        seed=p.InitialSeed or None,
        timeout=p.Timeout,
    )


def FindMCS(
    mols: Iterable[Any],
    maximizeBonds: Any = True,
    threshold: float = 1.0,
    timeout: float = 3600,
    verbose: bool = False,
    matchValences: bool = False,
    ringMatchesRingOnly: bool = False,
    completeRingsOnly: bool = False,
    matchChiralTag: bool = False,
    atomCompare: object = "CompareElements",
    bondCompare: object = "CompareOrder",
    ringCompare: object = "IgnoreRingFusion",
    seedSmarts: str = "",
    *,
    parameters: Any = None,
) -> MCSResult:
    """As rdkit.Chem.rdFMCS.FindMCS, with keywords or with an MCSParameters after the molecules.

    >>> from rdkit import Chem
    >>> result = FindMCS([Chem.MolFromSmiles(s) for s in ("c1ccccc1CCN", "c1ccccc1CCO")])
    >>> result.numAtoms, result.numBonds, result.canceled
    (8, 8, False)
    """
    if hasattr(maximizeBonds, "MaximizeBonds"):
        parameters = maximizeBonds
    if parameters is not None:
        request, verbose = _from_parameters(parameters), parameters.Verbose
    else:
        request = _from_keywords(
            maximizeBonds,
            threshold,
            timeout,
            matchValences,
            ringMatchesRingOnly,
            completeRingsOnly,
            matchChiralTag,
            atomCompare,
            bondCompare,
            ringCompare,
            seedSmarts,
        )
        if completeRingsOnly:
            warn_of({_NO_LONE_ATOMS: True})
    result = _find(mols, request)
    if verbose:
        print(result)
    return result
