"""Warnings and progress."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeAlias

from ._options import in_python_terms

Progress: TypeAlias = "bool | Callable[[int, int], object]"
SKIPPED = 1  # a csia_notice


class CsiaWarning(UserWarning):
    """A record was skipped or had to be mended, or a result is unproven."""


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CsiaWarning, stacklevel=level)


class _PlainBar:
    """Stands in for tqdm where that is not installed."""

    def __init__(self, unit: str) -> None:
        self.unit, self.n, self.total = unit, 0, 0

    def update(self, more: int) -> None:
        self.n += more
        share = self.n / self.total if self.total else None
        bar = "" if share is None else f"[{'#' * int(20 * share):.<20}] {share:4.0%} "
        print(f"\r{bar}{self.n:,}{self.unit}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        print(file=sys.stderr)


class Watcher:
    """Takes the library's notices and progress during one call."""

    def __init__(self, strict: bool = False, progress: Progress = False, unit: str = "") -> None:
        self._strict = strict
        self._report = progress if callable(progress) else None
        self._bar: Any = None
        if progress and not self._report:
            try:
                from tqdm.auto import tqdm

                self._bar = tqdm(unit=f" {unit}", unit_scale=True)
            except ImportError:
                self._bar = _PlainBar(f" {unit}")

    def __enter__(self) -> Watcher:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def notice(self, kind: int, message: str) -> None:
        message = in_python_terms(message)
        if kind == SKIPPED and self._strict:
            raise ValueError(message)
        warn(f"{message}; skipped" if kind == SKIPPED else message)

    def progress(self, done: int, total: int) -> None:
        if self._report:
            self._report(done, total)
        elif self._bar is not None:
            self._bar.total = total or None
            self._bar.update(done - self._bar.n)
