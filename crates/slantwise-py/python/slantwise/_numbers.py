"""Array-likes as arrays of ``float64``, with no integer rounded and no fault left unnamed."""

from __future__ import annotations

import math
import operator
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.int64]

# From here up, float64 does not hold every integer.
_EXACT = 2.0**53


def _place(what: str, at: tuple[int, ...]) -> str:
    names = {0: (), 1: ("row",), 2: ("row", "axis")}.get(len(at), ("row", "vertex", "axis"))
    return ", ".join([what, *(f"{name} {i}" for name, i in zip(names, at, strict=False))])


def refuse(faulty: Any, what: str, cause: str) -> None:
    """Raises a ValueError that names the first true place of ``faulty``, if there is one."""
    if faulty.any():
        at = np.unravel_index(np.argmax(faulty), faulty.shape)
        raise ValueError(f"{_place(what, tuple(map(int, at)))}: {cause}")


def _array(values: Any, what: str) -> NDArray[Any]:
    """The values in a dtype that loses nothing: objects, where NumPy would round or make text."""
    if isinstance(values, np.ma.MaskedArray):
        refuse(np.ma.getmaskarray(values), what, "the value is masked")
    try:
        array = np.asarray(values)
    except ValueError:
        shapes = [np.asarray(row, dtype=object).shape for row in values]
        row = next((row for row, shape in enumerate(shapes) if shape != shapes[0]), 0)
        raise ValueError(f"{what}, row {row}: the rows differ in length") from None
    if isinstance(values, (list, tuple)) and (
        array.dtype.kind in "US"
        or (array.dtype.kind == "f" and (abs(array) >= np.float64(_EXACT)).any())
    ):
        return np.asarray(values, dtype=object)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{what} must be real numbers, not {array.dtype}")
    return array


def _from_objects(objects: NDArray[Any], what: str) -> Floats:
    floats = np.empty(objects.shape)
    for at, value in np.ndenumerate(objects):
        if not isinstance(value, (Real, Decimal, np.bool_)):
            raise TypeError(f"{_place(what, at)}: {value!r:.60} is not a number")
        try:
            floats[at] = nearest = float(value)
        except OverflowError:
            floats[at] = nearest = math.inf
        if isinstance(value, Integral) and nearest != int(value):
            raise ValueError(f"{_place(what, at)}: float64 cannot hold this integer exactly")
    return floats


def as_floats(values: Any, what: str) -> Floats:
    """Finite ``float64`` in C order, in the shape of ``values``. ``what`` names them in errors."""
    if hasattr(values, "iloc") and values.ndim == 2:
        # Column by column: a common dtype would round large integers.
        floats = np.empty(values.shape)
        for axis, name in enumerate(values.columns):
            floats[:, axis] = as_floats(values.iloc[:, axis], f"{what}, column {name!r}")
        return floats
    array = _array(values, what)
    if array.dtype.kind == "O":
        floats = _from_objects(array, what)
    else:
        with np.errstate(over="ignore"):
            floats = np.require(array, np.float64, ["C", "A", "E"])
    refuse(~np.isfinite(floats), what, "the value is not a finite number")
    if array.dtype.kind in "iu" and (abs(floats) >= _EXACT).any():
        inexact = np.asarray(array.astype(object) != floats.astype(object))
        refuse(inexact, what, "float64 cannot hold this integer exactly")
    elif array.dtype.kind == "f" and array.dtype.itemsize > 8:
        refuse(array != floats, what, "float64 cannot hold this number exactly")
    return floats


def as_weights(values: Any, points: int) -> NDArray[Any]:
    """A private copy as ``int64``, ``uint64`` or finite ``float64``, with one weight a point."""
    array = _array(values, "weights")
    if array.shape != (points,):
        raise ValueError(f"{points} points need weights of shape ({points},), not {array.shape}")
    if array.dtype.kind == "O" and all(isinstance(value, Integral) for value in array):
        whole = np.array([int(value) for value in array], dtype=object)
        limits = np.iinfo(np.int64 if (whole < 0).any() else np.uint64)
        refuse((whole < limits.min) | (whole > limits.max), "weights", "past the limit of 64 bits")
        return whole.astype(limits.dtype)
    if array.dtype.kind in "biu":
        return array.astype(np.uint64 if array.dtype.kind == "u" else np.int64)
    return as_floats(array, "weights").copy()


def as_count(value: Any, what: str) -> int:
    """An integer from 0 to 2**64 - 1."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {type(value).__name__}") from None
    if not 0 <= number < 2**64:
        raise ValueError(f"{what} is {number}, outside the limit of 0 to 2**64 - 1")
    return number


def as_batch(floats: Floats, shape: tuple[int, ...], what: str) -> tuple[Floats, bool]:
    """One flat row for each item of that shape, and whether there was a single, bare item.

    The items of a batch may be flat already.
    """
    width = math.prod(shape)
    single = floats.shape in (shape, (width,))
    if not (single or floats.shape[1:] in (shape, (width,)) or floats.shape == (0,)):
        many = ", ".join(map(str, shape))
        raise ValueError(f"{what} must have shape {shape} or (m, {many}), not {floats.shape}")
    return floats.reshape(-1, width), single


def side_by_side(left: Floats, right: Floats, what: str) -> Floats:
    """Two tables joined by columns. A table of one row is repeated."""
    if 1 not in (len(left), len(right)) and len(left) != len(right):
        raise ValueError(f"the {what} differ in number: {len(left)} and {len(right)}")
    rows = len(right) if len(left) == 1 else len(left)
    joined = np.empty((rows, left.shape[1] + right.shape[1]))
    joined[:, : left.shape[1]], joined[:, left.shape[1] :] = left, right
    return joined
