"""The explorer, from a script or a notebook."""

from __future__ import annotations

import html
import json
import sys
import webbrowser
from collections.abc import Sequence
from typing import Any, NamedTuple

from . import _native
from ._crs import check_crs, crs_of, is_geopandas
from ._files import File, as_file
from ._jobs import open_points
from ._notes import Noted

_running: set[Explorer] = set()
"""A page in a notebook must outlive the value of its cell."""


class _View(NamedTuple):
    """What ``src/explore.rs`` needs besides the points."""

    columns: list[str]
    value: str | None
    zones: File | str | None
    label: str | None
    filter: str | None
    port: int
    ignore_crs: bool


class Explorer:
    """A running explorer, which a notebook shows as its page. It serves until it is closed."""

    def __init__(self, server: _native.Server) -> None:
        self._server = server
        _running.add(self)

    @property
    def address(self) -> str:
        """The page's address. Whoever has it, on this machine, can read the data."""
        return self._server.address

    def open(self) -> bool:
        """Opens the page in a browser, and says whether one could be started."""
        return webbrowser.open(self.address)

    def close(self) -> None:
        """Stops the server and frees its copy of the points."""
        self._server.close()
        _running.discard(self)

    def __enter__(self) -> Explorer:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Explorer at {self.address}>" if self in _running else "<Explorer, closed>"

    def _repr_html_(self) -> str | None:
        if self not in _running:
            return None
        return (
            f'<iframe src="{html.escape(self.address)}" title="Slantwise explorer" '
            'style="width: 100%; height: 640px; border: 1px solid #8884"></iframe>'
        )


def explore(
    points: Any,
    zones: Any = None,
    *,
    columns: Sequence[str] | None = None,
    value: str | None = None,
    label: str | None = None,
    filter: str | None = None,
    port: int = 0,
    ignore_crs: bool = False,
) -> Explorer:
    """Serves a page on which you draw regions on the points, and see their exact statistics.

    It returns once the points are read. The index is built meanwhile, on other threads.

    Args:
        points: As for ``summarize``, but not on Dask. Points in memory are copied.
        zones: A path, a ``File`` or a GeoDataFrame, to show as a choropleth.
        columns: The two columns to show at first.
        value: The column to measure at first.
        label: The column of ``zones`` that names them.
        filter: An expression over any numeric columns, which a point must satisfy.
        port: The port on 127.0.0.1; by default a free one.
        ignore_crs: Goes on though the coordinate systems differ.
    """
    if (dask := sys.modules.get("dask")) is not None and dask.is_dask_collection(points):
        raise TypeError("the explorer holds its points in memory; call compute() on them first")
    if isinstance(columns, str):
        raise TypeError("columns must be a sequence of names, not one string")
    if not 0 <= port < 65536:
        raise ValueError(f"port must be from 0 to 65535, not {port}")
    check_crs(crs_of(points), [crs_of(zones)], ignore_crs)
    names = [] if columns is None else [str(name) for name in columns]
    view = _View(names, value, _zones(zones, label), label, filter, port, bool(ignore_crs))
    with Noted() as notes:
        return Explorer(_native.Server(open_points(points, notes), view, notes))


def _zones(zones: Any, label: str | None) -> File | str | None:
    """A file, or GeoJSON as text."""
    if zones is None or as_file(zones):
        return as_file(zones)
    if not is_geopandas(zones):
        raise TypeError(f"zones must be a path or a GeoDataFrame, not {type(zones).__name__}")
    shapes = getattr(zones, "geometry", zones)
    names = [None] * len(shapes) if label is None else zones[label]
    features = [
        {
            "type": "Feature",
            "properties": {} if label is None else {label: str(name)},
            "geometry": None if shape is None else shape.__geo_interface__,
        }
        for name, shape in zip(names, shapes, strict=True)
    ]
    system = crs_of(zones)
    stated = {} if system is None else {"crs": {"type": "name", "properties": {"name": system}}}
    return json.dumps({"type": "FeatureCollection", **stated, "features": features})
