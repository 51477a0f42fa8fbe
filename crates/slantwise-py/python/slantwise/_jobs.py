"""A question about zones on its way to the native module, and its answer on the way back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._crs import check_crs
from ._files import arrow_records, as_file
from ._frames import Frame
from ._ranges import Packed
from ._results import integer_array
from ._tables import options


class Job(NamedTuple):
    """What ``src/zones.rs`` needs besides the points and the ranges."""

    aggregates: tuple[str, ...]
    by: str | None
    once: bool
    outside: bool
    filter: str | None
    columns: tuple[str, ...]
    options: tuple[str, int]
    crs: str | None = None
    globe: bool = False

    def for_ranges(self, ranges: Packed, ignore_crs: bool) -> Job:
        first = None if ignore_crs or not ranges.systems else ranges.systems[0]
        check_crs(first, ranges.systems, ignore_crs)
        return self._replace(crs=first)


def new_job(
    aggregates: str | Sequence[str],
    by: str | None,
    once: bool,
    outside: bool,
    filter: str | None,
    columns: Sequence[str] | None,
    method: str,
    seed: int,
) -> Job:
    wanted = tuple(aggregates.split(",") if isinstance(aggregates, str) else aggregates)
    for what, value in [("by", by), ("filter", filter), *(("an aggregate", v) for v in wanted)]:
        if not isinstance(value, str) and (value is not None or what == "an aggregate"):
            raise TypeError(f"{what} must be a string, not {type(value).__name__}")
    if isinstance(columns, str):
        raise TypeError("columns must be a sequence of names, not one string")
    names = () if columns is None else tuple(map(str, columns))
    return Job(wanted, by, bool(once), bool(outside), filter, names, options(method, seed))


def open_points(points: Any, notes: _native.Notes) -> Any:
    """The points as a file, an Arrow stream or a frame."""
    return as_file(points) or arrow_records(points, "points", notes) or Frame(points)


def table_of(summary: _native.Summary, zones: Any) -> Any:
    """A DataFrame with the index of the zones, or without pandas a dict of arrays."""
    try:
        import pandas
    except ImportError:
        pandas = None
    table: dict[str, Any] = {}
    for at, (name, values) in enumerate(summary.columns()):
        unique, repeats = name, 1
        while unique in table:
            repeats += 1
            unique = f"{name}_{repeats}"
        table[unique] = _column(values, summary.by_kind if at == 1 else "", pandas)
    if pandas is None:
        return table
    queries = table["query"]
    index = pandas.Index(queries)
    if hasattr(zones, "iloc"):
        index = zones.index.take(queries[queries >= 0])
        if outside := int((queries < 0).sum()):
            label = None if index.nlevels == 1 else (None,) * index.nlevels
            index = index.append(pandas.Index([label] * outside)).set_names(index.names)
    elif np.array_equal(queries, np.arange(len(queries))):
        index = pandas.RangeIndex(len(queries))
    return pandas.DataFrame(table, index=index)


def _column(values: Any, kind: str, pandas: Any) -> Any:
    """An array for the values that no array of the native module holds."""
    if not isinstance(values, list):
        return values
    missing = np.array([value is None for value in values])
    if kind in ("date", "timestamp"):
        try:
            return np.array(values, dtype="datetime64")
        except ValueError:
            return np.array(values, dtype=object)
    present = [value for value in values if value is not None]
    if kind == "boolean" and set(present) <= {"true", "false"}:
        array = np.array([value == "true" for value in values])
    elif all(isinstance(value, int) for value in present):
        array = integer_array([value or 0 for value in values])
    else:
        array = np.array(values, dtype=object)
    if array.dtype.kind == "O":
        return np.array(values, dtype=object)
    if not missing.any():
        return array
    if pandas is None:
        return np.ma.masked_array(array, missing)
    masked = pandas.arrays.BooleanArray if array.dtype.kind == "b" else pandas.arrays.IntegerArray
    return masked(array, missing)
