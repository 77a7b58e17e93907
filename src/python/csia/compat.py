"""RDKit's FindMCS and FindMCES, with their arguments and results, answered by csia.

    from csia import compat as rdFMCS         # was: from rdkit.Chem import rdFMCS
    from csia import compat as rdRascalMCES   # was: from rdkit.Chem import rdRascalMCES

The enums and parameter classes are RDKit's own. A setting that csia cannot follow raises
NotImplementedError. The manual lists where the answers can differ.
"""

from __future__ import annotations

import importlib
from typing import Any

from ._fmcs import FindMCS, MCSResult
from ._rascal import FindMCES, RascalResult

__all__ = ["FindMCES", "FindMCS", "MCSResult", "RascalResult"]


def __getattr__(name: str) -> Any:
    if name.startswith("MCS") or name in ("AtomCompare", "BondCompare", "RingCompare"):
        return getattr(importlib.import_module("rdkit.Chem.rdFMCS"), name)
    if name == "RascalOptions":
        return getattr(importlib.import_module("rdkit.Chem.rdRascalMCES"), name)
    raise AttributeError(f"csia.compat has no {name}; take it from RDKit")
