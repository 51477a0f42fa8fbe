"""Points and queries from arrays, DataFrames and shapely, none of which needs to be installed."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import Floats, as_batch, as_count, as_floats, refuse, side_by_side

MAX_DIMENSION = 6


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


def _is_geopandas(values: Any) -> bool:
    geopandas = sys.modules.get("geopandas")
    return geopandas is not None and isinstance(
        values, (geopandas.GeoSeries, geopandas.GeoDataFrame, geopandas.array.GeometryArray)
    )


def crs_of(values: Any) -> Any:
    """The coordinate reference system of a GeoPandas object that has one; otherwise None."""
    return getattr(values, "crs", None) if _is_geopandas(values) else None


def check_crs(own: Any, queries: Any) -> None:
    other = None if own is None else crs_of(queries)
    if other is not None and not own.equals(other, ignore_axis_order=True):
        raise ValueError(f"the queries are in {other}, but the data in {own}; use to_crs()")


def is_geometry(value: Any) -> bool:
    shapely = sys.modules.get("shapely")
    return shapely is not None and isinstance(value, shapely.Geometry)


def geometries(values: Any) -> NDArray[Any] | None:
    """A flat array of shapely geometries and Nones, if the values are those; otherwise None."""
    if _is_geopandas(values):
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
    floats = coordinates(values, what)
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


def named_points(
    values: Any, columns: Sequence[str] | None, weight: str | None
) -> tuple[Floats, tuple[str, ...]]:
    """The coordinates, and their names in expressions."""
    if isinstance(columns, str):
        raise TypeError("columns must be a sequence of names, not one string")
    if is_frame(values):
        if columns is not None:
            values = pick(values, columns)
        elif not _is_geopandas(values):
            values = values if weight is None else values.drop(columns=weight)
            if all(isinstance(name, str) for name in values.columns):
                columns = list(values.columns)
    points = as_points(values)
    dimension = points.shape[1]
    names = default_names(dimension) if columns is None else tuple(map(str, columns))
    if len(names) != dimension or len(set(names)) != dimension:
        raise ValueError(f"{dimension} coordinates need as many distinct names, not {names}")
    return points, names


def query_points(
    values: Any, dimension: int, what: str, columns: Sequence[str] = ()
) -> tuple[Floats, bool]:
    """An (m, d) array, and whether there was one bare point. Columns go by name where they can."""
    plain = is_frame(values) and not _is_geopandas(values)
    if columns and plain and set(columns) <= set(values.columns):
        values = pick(values, columns)
    return as_batch(coordinates(values, what), (dimension,), what)


def rays(origins: Any, directions: Any, dimension: int) -> tuple[Floats, bool]:
    """An (m, 2d) array, and whether there was one bare ray."""
    starts, one_origin = query_points(origins, dimension, "origins")
    ways, one_direction = query_points(directions, dimension, "directions")
    return side_by_side(starts, ways, "origins and directions"), one_origin and one_direction


def rebuilt(index: Any, how: tuple[str, int], *data: Floats) -> tuple[Any, ...]:
    """For ``__reduce__``: the index is built again from its data and its options."""
    return partial(index.__class__, method=how[0], seed=how[1]), data
