"""FindMCS."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from . import _rdkit
from ._as_rdkit import as_drawn, refuse, warn_of
from ._core import Core, core
from ._lazy import lazy
from ._match import Match, mcs
from ._molecule import Molecule
from ._watcher import warn

_BONDS = {"CompareAny": "any", "CompareOrder": "loose", "CompareOrderExact": "exact"}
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


def _largest(
    molecules: list[Molecule], needed: int, options: dict[str, Any]
) -> Match | Core | None:
    if len(molecules) == 2:
        return mcs(*molecules, **options)
    return core(molecules, fraction=(needed - 0.5) / len(molecules), **options)


def _find(
    mols: Iterable[Any], threshold: float, atoms: str, stereo: tuple[bool, bool], **options: Any
) -> MCSResult:
    placed = options.get("max_distance") is not None
    given = [as_drawn(mol, f"mols[{i}]", *stereo, placed) for i, mol in enumerate(mols)]
    if len(given) < 2:
        raise RuntimeError("FindMCS needs two molecules at least")
    if not 0 <= threshold <= 1:
        raise ValueError(f"the threshold is a share from 0 to 1, not {threshold}")
    has_hydrogen = any(hydrogen for _, hydrogen in given)
    refuse(
        {
            "a custom AtomTyper": atoms not in _ATOMS,
            "a custom BondTyper": options["bonds"] is None,
            f"{atoms} with hydrogen atoms, which it pairs only with each other": has_hydrogen
            and atoms in ("CompareAny", "CompareIsotopes"),
        }
    )
    warn_of({_UNSPECIFIED: any(stereo)})
    options.update(atoms="element" if atoms == "CompareElements" else "any", stereo=any(stereo))
    options["isotopes"] = options.get("isotopes") or atoms == "CompareIsotopes"
    molecules = [molecule for molecule, _ in given]
    needed = max(2, math.ceil(threshold * len(molecules) - 1e-9))
    found = _largest(molecules, needed, {**options, "maximize": "bonds"})
    if found is None and options["seed"]:
        found = _largest(molecules, needed, options)
    if found is None and options["seed"]:
        warn(f"the seed {options['seed']} is not common to the molecules; as RDKit, going without")
        options["seed"] = None
        found = _largest(molecules, needed, {**options, "maximize": "bonds"})
    # Molecules with no bond in common may share one atom.
    found = found or _largest(molecules, needed, options)
    if found is None:
        return MCSResult()
    return MCSResult(found.atoms, found.bonds, found.smarts, not found.proven)


def _find_with_parameters(mols: Iterable[Any], p: Any) -> MCSResult:
    atom, bond = p.AtomCompareParameters, p.BondCompareParameters
    refuse(
        {
            "MaximizeBonds=False": not p.MaximizeBonds,
            "MatchValences": atom.MatchValences,
            "MatchFusedRings": bond.MatchFusedRings or bond.MatchFusedRingsStrict,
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
    distance = getattr(atom, "MaxDistance", -1)
    return _find(
        mols,
        p.Threshold,
        _name(p.AtomTyper),
        (atom.MatchChiralTag, bond.MatchStereo),
        bonds=_BONDS.get(_name(p.BondTyper)),
        charges=atom.MatchFormalCharge,
        isotopes=atom.MatchIsotope,
        ring_matches_ring=atom.RingMatchesRingOnly or bond.RingMatchesRingOnly,
        complete_rings=atom.CompleteRingsOnly or bond.CompleteRingsOnly,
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
        result, verbose = _find_with_parameters(mols, parameters), parameters.Verbose
    else:
        refuse(
            {
                "maximizeBonds=False": not maximizeBonds,
                "matchValences": matchValences,
                _name(ringCompare): _name(ringCompare) != "IgnoreRingFusion",
            }
        )
        warn_of({_NO_LONE_ATOMS: completeRingsOnly})
        result = _find(
            mols,
            threshold,
            _name(atomCompare),
            (bool(matchChiralTag), False),
            bonds=_BONDS.get(_name(bondCompare)),
            ring_matches_ring=bool(ringMatchesRingOnly),
            complete_rings=bool(completeRingsOnly),
            seed=seedSmarts or None,
            timeout=timeout,
        )
    if verbose:
        print(result)
    return result
