"""Coordinate systems. They are kept as text, and compared by the rules of the command."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from . import _native
from ._notes import warn

_compare = lru_cache(maxsize=32)(_native.compare_crs)


def is_geopandas(values: Any) -> bool:
    geopandas = sys.modules.get("geopandas")
    return geopandas is not None and isinstance(
        values, (geopandas.GeoSeries, geopandas.GeoDataFrame, geopandas.array.GeometryArray)
    )


def crs_of(values: Any) -> str | None:
    """The coordinate system of a GeoPandas object that has one."""
    crs = getattr(values, "crs", None) if is_geopandas(values) else None
    return None if crs is None else str(crs.to_wkt())


def check_crs(own: str | None, others: Iterable[str | None], ignore: bool) -> None:
    """Refuses queries in another system than the data, and warns if that cannot be told."""
    if own is not None and not ignore:
        doubts = [_compare(own, other) for other in others if other not in (None, own)]
        warn(doubt for doubt in doubts if doubt is not None)


def check_axes(columns: tuple[str, ...]) -> None:
    """Warns if a geometry, whose first axis points east, meets coordinates the other way round."""
    if [_native.axis_of(name) for name in columns] == [1, 0]:
        north, east = columns
        warn(
            [
                f"the coordinates are in the order {north}, {east}, but a geometry has {east} "
                f"first; build the index with columns=[{east!r}, {north!r}]"
            ]
        )
