"""Statistics by zone, and the zone of each point."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any

from . import _native
from ._files import as_file, refuse_skipping
from ._globe import pack_balls
from ._jobs import new_job, open_points, table_of
from ._notes import Noted
from ._ranges import Packed, pack


def summarize(
    points: Any,
    zones: Any,
    aggregates: str | Sequence[str] = "count",
    *,
    by: str | None = None,
    once: bool = False,
    outside: bool = False,
    filter: str | None = None,
    radius: Any = None,
    globe: bool = False,
    columns: Sequence[str] | None = None,
    method: str = "auto",
    seed: int = 0,
    ignore_crs: bool = False,
) -> Any:
    """Exact statistics of the points in each zone, in one pass. No index is built unless it pays.

    Args:
        points: A DataFrame or GeoDataFrame, a Polars frame or anything else with the Arrow
            interface, a mapping of arrays, an (n, d) array, shapely points, a path or ``File``,
            or a Dask DataFrame or array.
        zones: Any ranges that ``PointIndex.count`` takes, or a path or ``File``.
        aggregates: ``count``, or ``count``, ``sum``, ``mean``, ``min``, ``max``, ``std``,
            ``median`` or ``distinct`` of a column, as in ``mean:price``. They leave out missing
            values.
        by: A column. Each zone gets a row for each of its values that occurs there.
        once: A point belongs only to the first zone that holds it.
        outside: The points in no zone come last, with ``query`` -1.
        filter: An expression over any numeric columns, which a point must satisfy.
        radius: Takes ``zones`` as points, and searches round each: a number, an array, the name of
            one of their columns, or a length such as ``"250km"``, which implies ``globe``.
        globe: Takes the coordinates as longitude and latitude. Edges are then great circles, and
            lengths are metres.
        columns: The coordinates. By default they are the columns that expressions name; a
            geometry; ``lon, lat`` or ``x, y``; or all numeric columns.
        method: ``auto``, ``stream`` or one of ``METHODS``. It never changes an answer.
        ignore_crs: Goes on though the coordinate systems differ.

    Returns:
        A DataFrame with the command's columns, such as ``query``, ``count`` and ``mean_price``,
        and with the index of ``zones``. Without pandas, a dict of arrays.
    """
    job = new_job(aggregates, by, once, outside, filter, columns, method, seed)
    packed, globe = _pack(zones, radius, job.columns, bool(globe))
    job = job.for_ranges(packed, ignore_crs)._replace(globe=globe)
    if _is_dask(points):
        from ._partitions import summarize_partitions

        return table_of(summarize_partitions(points, packed.data, job), zones)
    with Noted() as notes:
        return table_of(
            _native.summarize(open_points(points, notes), packed.data, job, notes), zones
        )


def assign(
    points: Any,
    zones: Any,
    *,
    radius: Any = None,
    globe: bool = False,
    columns: Sequence[str] | None = None,
    method: str = "auto",
    seed: int = 0,
    ignore_crs: bool = False,
) -> Any:
    """For each point, the position of the first zone that holds it, or -1.

    The arguments are as for ``summarize``. The result is an array of ``int64``. For a Dask
    DataFrame it is a lazy Series, and for a Dask array a lazy array.
    """
    job = new_job((), None, False, False, None, columns, method, seed)
    packed, globe = _pack(zones, radius, job.columns, bool(globe))
    job = job.for_ranges(packed, ignore_crs)._replace(globe=globe)
    if _is_dask(points):
        from ._partitions import assign_partitions

        return assign_partitions(points, packed.data, job)
    refuse_skipping(as_file(points))
    with Noted() as notes:
        return _native.assign(open_points(points, notes), packed.data, job, notes)


def _pack(zones: Any, radius: Any, columns: Sequence[str], globe: bool) -> tuple[Packed, bool]:
    """The ranges, and whether they are on the globe."""
    if radius is not None:
        return pack_balls(zones, radius, columns, globe)
    # Text is a path if it names a file, or has nothing that every range has.
    if isinstance(zones, str) and (
        os.path.exists(zones) or not (set(zones) & set("<>=(") or "EMPTY" in zones.upper())
    ):
        zones = as_file(zones)
    return pack(zones, globe), globe


def _is_dask(points: Any) -> bool:
    dask = sys.modules.get("dask")
    return dask is not None and bool(dask.is_dask_collection(points))
