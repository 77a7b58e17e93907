"""Several molecules as one picture, for Jupyter."""

from __future__ import annotations

from collections.abc import Sequence

from . import _csia
from ._molecule import Molecule

MOST_DRAWN = 24


def draw_grid(panels: Sequence[tuple[Molecule, bytes, str]], total: int, note: str) -> str:
    """The first of `total` molecules, each with a part highlighted and a caption."""
    shown: list[tuple[_csia.Molecule, bytes, str, str | None]]
    shown = [(m._handle, part, m.name, caption) for m, part, caption in panels[:MOST_DRAWN]]
    more = f"; the first {len(shown)} of {total} are shown" if len(shown) < total else ""
    return _csia.draw(shown, min(len(shown), 4), note + more)
