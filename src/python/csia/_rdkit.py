"""RDKit's molecules cross over as the SMILES that it writes, with the order of their atoms.

That takes a third of the time of asking for each atom and bond, and keeps the configurations.
"""

from __future__ import annotations

import re
import sys
from array import array
from typing import Any

_NUMBERS = re.compile(r"\d+")


def chem() -> Any:
    """rdkit.Chem, which whoever has one of its molecules has imported."""
    return sys.modules.get("rdkit.Chem.rdmolfiles") and sys.modules["rdkit.Chem"]


def is_mol(value: object) -> bool:
    module = chem()
    return module is not None and isinstance(value, module.Mol)


def is_query(mol: Any) -> bool:
    """Whether it has query features, other than the plain wildcards of R groups."""
    if hasattr(mol, "HasQuery") and not mol.HasQuery():
        return False
    return any(bond.HasQuery() for bond in mol.GetBonds()) or any(
        atom.HasQuery() and not re.fullmatch(r"\*|\[\d*\*(:\d+)?\]", atom.GetSmarts())
        for atom in mol.GetAtoms()
    )


def written_order(mol: Any) -> array[int]:
    """The index of each atom of the SMILES or SMARTS that was last written for it."""
    return array("I", map(int, _NUMBERS.findall(mol.GetProp("_smilesAtomOutputOrder"))))


def to_smiles(mol: Any) -> tuple[str, bytes]:
    if not mol.GetNumAtoms():
        raise ValueError("the RDKit molecule has no atoms")
    if is_query(mol):
        raise ValueError("the RDKit molecule has query atoms or bonds, which only a search takes")
    return chem().MolToSmiles(mol, canonical=False), written_order(mol).tobytes()


def name_of(mol: Any) -> str | None:
    return (mol.GetProp("_Name") if mol.HasProp("_Name") else "") or None


def coordinates_of(mol: Any) -> tuple[bytes | None, int]:
    """Those of its first conformer, and their dimensions."""
    if not mol.GetNumConformers():
        return None, 0
    conformer = mol.GetConformer()
    return conformer.GetPositions().tobytes(), 3 if conformer.Is3D() else 2
