"""The library's columns as NumPy arrays."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NUMBER_TYPES = ("int64", "float64", "bool")  # by csia_column_type
_TEXT = 3


def split_pairs(data: bytearray) -> list[bytes]:
    """The cells of a column of pairs, without their counts."""
    words, cells, start = memoryview(data).cast("I"), [], 0
    while start < len(words):
        end = start + 1 + 2 * words[start]
        cells.append(words[slice(start + 1, end)].tobytes())
        start = end
    return cells


def pairs_of(cell: bytes) -> list[tuple[int, int]]:
    """Pairs of atom numbers, as indices from 0."""
    numbers = array("I", cell)
    return [(a - 1, b - 1) for a, b in zip(numbers[::2], numbers[1::2])]


def to_array(kind: int, data: bytearray) -> NDArray[Any]:
    import numpy as np

    if kind < _TEXT:
        return np.frombuffer(data, _NUMBER_TYPES[kind])
    if kind == _TEXT:
        return np.array(data.decode(errors="replace").split("\0")[:-1], object)
    return np.fromiter(map(pairs_of, split_pairs(data)), object)
