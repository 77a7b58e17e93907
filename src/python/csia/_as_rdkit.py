"""What the stand-ins for FindMCS and FindMCES share."""

from __future__ import annotations

import re
from typing import Any

from . import _csia, _rdkit
from ._molecule import AS_DRAWN, OWN_AROMATICITY
from ._watcher import warn

_HYDROGEN = re.compile(r"\[\d*H(?![a-z])")
_NO_CENTRES = {ord("@"): None}
_NO_DIRECTIONS = {ord("/"): "-", ord("\\"): "-"}


def refuse(settings: dict[str, object]) -> None:
    """Raises for the first of the named settings that is in use."""
    for name, used in settings.items():
        if used:
            raise NotImplementedError(f"csia cannot do {name}; use RDKit's own function for that")


def warn_of(differences: dict[str, object]) -> None:
    """Says which of the settings in use do not mean quite what they do in RDKit."""
    for difference, used in differences.items():
        if used:
            warn(f"unlike RDKit, with {difference}")


def as_drawn(
    mol: Any, what: str, centres: bool = False, directions: bool = False, placed: bool = False
) -> tuple[_csia.Molecule, bool]:
    """The molecule as RDKit sees it, and whether it has hydrogen atoms.

    csia compares both kinds of configuration or neither, so only those asked for are kept.
    """
    if not _rdkit.is_mol(mol):
        error = ValueError if mol is None else TypeError
        raise error(f"{what} is {mol!r}, and no RDKit molecule")
    # Configurations and coordinates come only by way of the SMILES.
    if not (centres or directions or placed) and (
        plain := _csia.from_rdkit_binary(mol.ToBinary(0))
    ):
        return plain
    try:
        smiles, order = _rdkit.to_smiles(mol)
        if centres != directions:
            smiles = smiles.translate(_NO_DIRECTIONS if centres else _NO_CENTRES)
        xyz, dimensions = _rdkit.coordinates_of(mol) if placed else (None, 0)
        handle, _ = _csia.from_smiles(
            smiles, what, order, xyz, dimensions, OWN_AROMATICITY | AS_DRAWN
        )
    except ValueError as cause:
        raise ValueError(f"{what}: {cause}") from None
    return handle, _HYDROGEN.search(smiles) is not None
