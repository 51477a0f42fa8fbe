"""DataFrames, mappings and arrays as the columns that ``src/frame.rs`` reads in place."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._crs import crs_of, is_geopandas
from ._numbers import Floats
from ._tables import coordinates, geometries, is_frame

_KINDS = {"b": "boolean", "i": "integer", "u": "integer", "f": "float", "M": "timestamp"}


class Frame:
    """Named columns of one length. Only those that a question uses are ever converted."""

    def __init__(self, values: Any) -> None:
        self._shapes = None if isinstance(values, Mapping) else geometries(values)
        self._columns = _columns(values) if self._shapes is None or is_frame(values) else []
        if self._shapes is not None and is_frame(values):
            self._columns = [own for own in self._columns if own[0] != values.geometry.name]
        self.fields = [(str(name), _kind(column)) for name, column in self._columns]
        self.rows = len(self._columns[0][1]) if self._columns else 0
        self.crs = crs_of(values)
        self.place: list[str] = []
        self.used: list[Any] = []
        """The labels of the columns that have been fetched."""
        self._points: Floats | None = None
        if self._shapes is not None:
            taken = {name.lower() for name, _ in self.fields}
            self.place = [f"geometry.{axis}" if axis in taken else axis for axis in "xy"]
            self.fields += [(name, "float") for name in self.place]
            self.rows = len(self._shapes)

    def fetch(self, at: int) -> tuple[NDArray[Any], Any]:
        if at >= len(self._columns):
            if self._points is None:
                self._points = coordinates(self._shapes, "points").reshape(-1, 2)
            return self._points[:, at - len(self._columns)], None
        (label, column), kind = self._columns[at], self.fields[at][1]
        self.used.append(label)
        if np.ndim(column) != 1:
            raise ValueError(f"column {label!r} must have shape (n,), not {np.shape(column)}")
        return _texts(column) if kind in ("text", "timestamp") else _numbers(column, label)


def named_columns(values: Any) -> list[tuple[Any, Any]] | None:
    """The labels and the values of the columns, if they have labels."""
    if is_frame(values):
        return list(values.items())
    if isinstance(values, Mapping):
        return [(label, _column(own)) for label, own in values.items()]
    if isinstance(values, np.ndarray) and values.dtype.names is not None:
        return [(label, values[label]) for label in values.dtype.names]
    return None


def _column(values: Any) -> Any:
    if hasattr(values, "iloc") or isinstance(values, np.ndarray):
        return values
    array = np.asarray(values)
    return np.asarray(values, dtype=object) if array.dtype.kind in "US" else array


def _columns(values: Any) -> list[tuple[Any, Any]]:
    named = named_columns(values)
    if named is None:
        is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "biuf"
        array = values if is_numeric else coordinates(values, "points")
        if array.ndim != 2:
            raise ValueError(f"points must have shape (n, d), not {array.shape}")
        named = list(enumerate(array.T))
    if is_geopandas(values) or [label for label, _ in named] != list(range(len(named))):
        return named
    # As for a file without a header.
    return [("xyz"[at] if at < 3 else f"column{at + 1}", own) for at, own in named]


def _dtype(column: Any) -> Any:
    categories = getattr(column.dtype, "categories", None)
    return column.dtype if categories is None else categories.dtype


def _kind(column: Any) -> str:
    return _KINDS.get(_dtype(column).kind, "text")


def _numbers(column: Any, label: Any) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """The values in a dtype that the native module reads, and which are missing."""
    missing = None
    if isinstance(column, np.ma.MaskedArray):
        column, missing = column.filled(0), np.ma.getmaskarray(column)
    elif not isinstance(column.dtype, np.dtype):
        dtype = _dtype(column)
        missing = np.asarray(column.isna())
        present = np.asarray(column[~missing], dtype=getattr(dtype, "numpy_dtype", dtype))
        column = np.zeros(len(missing), present.dtype)
        column[~missing] = present
    array = np.asarray(column)
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        with np.errstate(over="ignore"):
            wide, array = array, array.astype(np.float64)
        if not np.array_equal(wide, array, equal_nan=True):
            raise ValueError(f"column {label!r}: float64 cannot hold its numbers exactly")
    array = np.require(array, array.dtype.newbyteorder("="), ["A"])
    if array.strides[0] % array.itemsize:
        array = array.copy()
    return (array.view(np.uint8) if array.dtype.kind == "b" else array), missing


def _texts(column: Any) -> tuple[NDArray[np.int64], tuple[list[str]]]:
    """The different values as text, and the position of each value among them; -1 if missing."""
    if getattr(column.dtype, "tz", None) is not None:
        column = column.dt.tz_convert(None)
    if isinstance(column, np.ma.MaskedArray):
        column = np.array(column.tolist(), dtype=object)
    if (pandas := sys.modules.get("pandas")) is not None:
        codes, labels = pandas.factorize(column)
    else:
        known: dict[Any, int] = {}
        found = (-1 if v is None or v != v else known.setdefault(v, len(known)) for v in column)
        codes, labels = np.fromiter(found, np.int64, len(column)), known
    texts = [own.decode(errors="replace") if isinstance(own, bytes) else str(own) for own in labels]
    return codes.astype(np.int64, copy=False), (texts,)
