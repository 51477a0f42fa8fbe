"""Zones that are a radius round some points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _native
from ._crs import is_geopandas
from ._files import Loaded, arrow_records, as_file, load, refuse_skipping
from ._notes import Noted
from ._numbers import as_floats
from ._ranges import Ball, Packed, pack
from ._tables import is_frame


def pack_balls(
    centres: Any, radius: Any, columns: Sequence[str], globe: bool
) -> tuple[Packed, bool]:
    """The balls round some points, and whether they are on the globe, as a unit implies."""
    column = None
    if isinstance(radius, str):
        if (length := _native.parse_radius(radius)) is None:
            column = radius
        else:
            radius, globe = length[0], globe or length[1]
    if (loaded := _load(centres, columns, column)) is not None:
        points = loaded.points[:, :2] if globe else loaded.points
        packed = pack(Ball(points, radius if column is None else loaded.weights))
        return packed._replace(systems=() if loaded.crs is None else (loaded.crs,)), globe
    has_columns = is_frame(centres) or isinstance(centres, Mapping)
    if column is not None:
        if not has_columns or column not in centres:
            raise ValueError(
                f"the radius {column!r} is no column of the zones, and no length such as '250km'"
            )
        radius = centres[column]
    if has_columns and not is_geopandas(centres):
        names = _coordinates(centres, columns, column, globe)
        centres = np.column_stack([as_floats(centres[name], f"column {name!r}") for name in names])
    return pack(Ball(centres, radius)), globe


def _load(centres: Any, columns: Sequence[str], radius: str | None) -> Loaded | None:
    """A file or an Arrow table, with its radii as the weights."""
    file = as_file(centres)
    refuse_skipping(file)
    with Noted() as notes:
        records = (
            _native.Records.open(file, notes) if file else arrow_records(centres, "zones", notes)
        )
        if records is None:
            return None
        return load(records, columns if set(columns) <= set(records.names) else (), radius, notes)


def _coordinates(table: Any, columns: Sequence[str], radius: str | None, globe: bool) -> list[Any]:
    """The points' own columns, or else such as ``lon, lat``, or else the numeric ones in order."""
    names = [name for name in table if name != radius]
    if columns and set(columns) <= set(names):
        return list(columns)
    axes = [[name for name in names if _native.axis_of(str(name)) == axis] for axis in range(3)]
    if len(axes[0]) == len(axes[1]) == 1:
        return axes[0] + axes[1] + ([] if globe or len(columns) == 2 else axes[2][:1])
    return [name for name in names if np.asarray(table[name]).dtype.kind in "iuf"]
