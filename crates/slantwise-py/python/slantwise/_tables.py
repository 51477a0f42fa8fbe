"""Points and queries from arrays, DataFrames and shapely, none of which needs to be installed."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._crs import crs_of, is_geopandas
from ._files import Loaded, arrow_records, as_file, in_order, load, load_file
from ._notes import Noted
from ._numbers import Floats, as_batch, as_count, as_floats, refuse, side_by_side

MAX_DIMENSION = 6

# What pandas, Dask and R call a row index that they have saved as a column.
_ROW_INDEX = re.compile(r"|Unnamed: 0(\.\d+)*|__index_level_\d+__|__null_dask_index__")


def options(method: str, seed: int) -> tuple[str, int]:
    """The options of a build, as the native module takes them."""
    if not isinstance(method, str):
        raise TypeError(f"method must be a string, not {type(method).__name__}")
    return method, as_count(seed, "seed")


def check_dimension(dimension: int) -> None:
    if not 1 <= dimension <= MAX_DIMENSION:
        raise ValueError(f"dimension {dimension} is outside the limit of 1 to {MAX_DIMENSION}")


def is_frame(values: Any) -> bool:
    return hasattr(values, "iloc") and values.ndim == 2


def _without_row_index(frame: Any) -> Any:
    saved = [name for name in frame.columns if _ROW_INDEX.fullmatch(str(name))]
    return frame.drop(columns=saved) if 0 < len(saved) < len(frame.columns) else frame


def is_geometry(value: Any) -> bool:
    shapely = sys.modules.get("shapely")
    return shapely is not None and isinstance(value, shapely.Geometry)


def geometries(values: Any) -> NDArray[Any] | None:
    """A flat array of shapely geometries and Nones, if the values are those; otherwise None."""
    if is_geopandas(values):
        return np.asarray(values.geometry if is_frame(values) else values, dtype=object)
    if is_geometry(values):
        values = [values]
    listed = isinstance(values, (list, tuple))
    if not listed and (getattr(values, "ndim", 0) != 1 or getattr(values, "dtype", "") != "O"):
        return None
    if not is_geometry(next((value for value in values if value is not None), None)):
        return None
    found = np.fromiter(values, object, len(values))
    return found if sys.modules["shapely"].is_valid_input(found).all() else None


def located(values: Any, what: str, columns: Sequence[str] = ()) -> tuple[Floats, str | None]:
    """Coordinates, and their system. A table gives these columns if it has them all."""
    if is_frame(values) and not is_geopandas(values):
        has_all = bool(columns) and set(columns) <= set(values.columns)
        values = pick(values, columns) if has_all else _without_row_index(values)
    elif hasattr(values, "__arrow_c_stream__"):
        with Noted() as notes:
            if (records := arrow_records(values, what, notes)) is not None:
                has_all = bool(columns) and set(columns) <= set(records.names)
                loaded = load(records, columns if has_all else in_order(records, None), None, notes)
                return loaded.points, loaded.crs
    return coordinates(values, what), crs_of(values)


def coordinates(values: Any, what: str) -> Floats:
    """As ``as_floats``, and shapely points become their x and y."""
    points = geometries(values)
    if points is None:
        return as_floats(values, what)
    shapely = sys.modules["shapely"]
    refuse(shapely.get_type_id(points) != 0, what, "the geometry is missing or is not a point")
    floats = shapely.get_coordinates(points)
    if len(floats) != len(points):
        refuse(shapely.is_empty(points), what, "the point is empty")
    return as_floats(floats[0] if is_geometry(values) else floats, what)


def as_points(values: Any, what: str = "points") -> Floats:
    """An (n, d) array."""
    floats = located(values, what)[0]
    if floats.ndim != 2:
        raise ValueError(f"{what} must have shape (n, d), not {floats.shape}")
    check_dimension(floats.shape[1])
    return floats


def pick(frame: Any, names: Sequence[Any]) -> Any:
    """Some columns of a DataFrame."""
    for name in names:
        if (found := list(frame.columns).count(name)) != 1:
            raise ValueError(
                f"there {'are several columns' if found else 'is no column'} {name!r}; "
                f"the columns are {', '.join(map(str, frame.columns))}"
            )
    return frame[list(names)]


def default_names(dimension: int) -> tuple[str, ...]:
    return tuple("xyz"[:dimension] if dimension <= 3 else [f"x{i + 1}" for i in range(dimension)])


def named_points(values: Any, columns: Sequence[str] | None, weight: str | None) -> Loaded:
    """The coordinates, their names in expressions and their system, and a column of weights."""
    if isinstance(columns, str):
        raise TypeError("columns must be a sequence of names, not one string")
    file = as_file(values)
    loaded = load_file(file, columns, weight) if file else _from_arrow(values, columns, weight)
    points, names, *_ = loaded = loaded or _from_memory(values, columns, weight)
    dimension = points.shape[1]
    check_dimension(dimension)
    if len(names) != dimension or len(set(names)) != dimension:
        raise ValueError(f"{dimension} coordinates need as many distinct names, not {names}")
    return loaded


def _from_arrow(values: Any, columns: Sequence[str] | None, weight: str | None) -> Loaded | None:
    with Noted() as notes:
        if (records := arrow_records(values, "points", notes)) is None:
            return None
        own = in_order(records, weight)
        if columns is not None and len(columns) == len(own) and not set(columns) & set(own):
            # As for an array, they are names for the axes.
            return load(records, own, weight, notes)._replace(columns=tuple(map(str, columns)))
        return load(records, own if columns is None else columns, weight, notes)


def _from_memory(values: Any, columns: Sequence[str] | None, weight: str | None) -> Loaded:
    if weight is not None and not is_frame(values):
        raise TypeError("weights can name a column only if the points are a DataFrame or a table")
    weights = None if weight is None else pick(values, [weight]).iloc[:, 0]
    crs = crs_of(values) if columns is None or not is_frame(values) else None
    if is_frame(values) and columns is not None:
        points = coordinates(pick(values, columns), "points")
    else:
        if is_frame(values) and not is_geopandas(values):
            values = _without_row_index(values if weight is None else values.drop(columns=weight))
            if all(isinstance(name, str) for name in values.columns):
                columns = list(values.columns)
        points = as_points(values)
    names = default_names(points.shape[1]) if columns is None else tuple(map(str, columns))
    return Loaded(points, names, crs, weights)


def query_points(values: Any, dimension: int, what: str) -> tuple[Floats, bool]:
    """An (m, d) array, and whether there was one bare point."""
    return as_batch(located(values, what)[0], (dimension,), what)


def rays(origins: Any, directions: Any, dimension: int) -> tuple[Floats, bool]:
    """An (m, 2d) array, and whether there was one bare ray."""
    starts, one_origin = query_points(origins, dimension, "origins")
    ways, one_direction = query_points(directions, dimension, "directions")
    return side_by_side(starts, ways, "origins and directions"), one_origin and one_direction


def rebuilt(index: Any, how: tuple[str, int], *data: Floats) -> tuple[Any, ...]:
    """For ``__reduce__``: the index is built again from its data and its options."""
    return partial(index.__class__, method=how[0], seed=how[1]), data
