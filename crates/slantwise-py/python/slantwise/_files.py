"""Tables that the native module reads itself: files, and anything with the Arrow interface."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from . import _native
from ._notes import Noted
from ._numbers import Floats


@dataclass(frozen=True)
class File:
    """A file or a folder in any format that the command reads. What is not given is detected.

    A bare path will do wherever a ``File`` does. The options are the command's flags.
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    layer: str | None = None
    """The layer, sheet or member of an archive."""
    delimiter: str | None = None
    decimal: str | None = None
    """``point`` or ``comma``."""
    encoding: str | None = None
    header: bool | None = None
    comments: bool | None = None
    skip_lines: int = 0
    skip_invalid: bool = False
    """Passes over records with a missing or unusable value."""


def as_file(value: Any) -> File | None:
    if isinstance(value, (str, os.PathLike)):
        return File(value)
    return value if isinstance(value, File) else None


def refuse_skipping(file: File | None) -> None:
    if file is not None and file.skip_invalid:
        raise ValueError("this result goes by position, so no record can be skipped")


def arrow_records(values: Any, what: str, notes: _native.Notes) -> _native.Records | None:
    """A table with the Arrow interface, opened without a copy. A lone column is not a table."""
    if hasattr(values, "iloc") or not hasattr(values, "__arrow_c_stream__"):
        return None
    return _native.Records.from_arrow(what, values.__arrow_c_stream__(), notes)


class Loaded(NamedTuple):
    points: Floats
    columns: tuple[str, ...]
    crs: str | None
    weights: Any


def load_file(file: File, columns: Sequence[str] | None, weight: str | None) -> Loaded:
    """The points of a file, with the coordinates that the command would choose."""
    refuse_skipping(file)
    with Noted() as notes:
        return load(_native.Records.open(file, notes), columns or (), weight, notes)


def load(
    records: _native.Records, columns: Sequence[str], weight: str | None, notes: _native.Notes
) -> Loaded:
    points, names, crs, weights = records.points([str(name) for name in columns], weight, notes)
    return Loaded(points, tuple(names), crs, weights)


def in_order(records: _native.Records, weight: str | None) -> list[str]:
    """The coordinates of an Arrow table: its geometry, or else all columns but the weight."""
    return [] if records.has_geometry else [name for name in records.names if name != weight]
