"""Segments, simplices, spanning trees and triangulations."""

from __future__ import annotations

import sys
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._crs import check_crs, crs_of
from ._numbers import Floats, Rows, as_batch, as_floats, refuse
from ._ranges import Simplex
from ._results import Hits, hits, unbatch
from ._tables import (
    as_points,
    check_dimension,
    geometries,
    is_geometry,
    options,
    query_points,
    rays,
    rebuilt,
)


def _edges(shapes: NDArray[Any]) -> tuple[Floats, Rows]:
    """The edges of shapely lines and polygons as an (n, 4) array, and the geometry of each."""
    shapely = sys.modules["shapely"]
    kinds = shapely.get_type_id(shapes)
    areas = np.isin(kinds, (3, 6))
    refuse(~areas & ~np.isin(kinds, (1, 2, 5)), "segments", "the geometry is no line or polygon")
    paths, owners = shapely.get_parts(
        np.where(areas, shapely.boundary(shapes), shapes), return_index=True
    )
    vertices, path = shapely.get_coordinates(paths, return_index=True)
    faulty = np.zeros(len(shapes), dtype=bool)
    faulty[owners[path[~np.isfinite(vertices).all(axis=1)]]] = True
    refuse(faulty, "segments", "a coordinate is not a finite number")
    starts = np.flatnonzero(path[:-1] == path[1:])
    return np.hstack([vertices[starts], vertices[starts + 1]]), owners[path[starts]]


class SegmentIndex:
    """An index over closed segments in the plane. A segment may have zero length.

    ``segments`` has shape (n, 2, 2) or (n, 4), as ``x1, y1, x2, y2``. Shapely lines and polygons
    stand for their edges, in order. A query is a segment in the same form or a shapely line of two
    points; with ``lines=True`` it is the whole line through them. Touching counts. One query gives
    a scalar and many give an array, as for ``PointIndex``.

    With ``features=True`` the answers are in the geometries that were given, each once, and not in
    their edges. A GeoSeries in another coordinate system is refused, unless ``ignore_crs``.
    """

    segments: Floats
    """The ends of each row, in shape (n, 2, 2)."""

    owners: Rows
    """For each row, the position in the input of the geometry that it is an edge of."""

    def __init__(self, segments: Any, method: str = "auto", *, seed: int = 0) -> None:
        if (shapes := geometries(segments)) is not None:
            ends, self.owners = _edges(shapes)
        else:
            ends = as_batch(as_floats(segments, "segments"), (2, 2), "segments")[0].copy()
            self.owners = np.arange(len(ends), dtype=np.int64)
        self._options, self._crs = options(method, seed), crs_of(segments)
        self._native = _native.Segments(ends, self._options)
        self.segments = ends.reshape(-1, 2, 2)
        self.segments.flags.writeable = False

    def _ask(self, verb: str, queries: Any, lines: bool, features: bool, ignore_crs: bool) -> Any:
        check_crs(self._crs, [crs_of(queries)], ignore_crs)
        if (shapes := geometries(queries)) is not None:
            ends, owners = _edges(shapes)
            edges = np.bincount(owners, minlength=len(shapes))
            refuse(edges != 1, "queries", "the geometry is not a line of two points")
            single = is_geometry(queries)
        else:
            ends, single = as_batch(as_floats(queries, "queries"), (2, 2), "queries")
        groups = np.require(self.owners, np.int64, ["C", "A"]) if features else None
        return unbatch(self._native.search(verb, ends, bool(lines), groups), single)

    def count(
        self, queries: Any, *, lines: bool = False, features: bool = False, ignore_crs: bool = False
    ) -> Any:
        """How many segments each query meets."""
        return self._ask("count", queries, lines, features, ignore_crs)

    def any(
        self, queries: Any, *, lines: bool = False, features: bool = False, ignore_crs: bool = False
    ) -> Any:
        """Whether each query meets a segment."""
        return self._ask("any", queries, lines, features, ignore_crs)

    def report(
        self, queries: Any, *, lines: bool = False, features: bool = False, ignore_crs: bool = False
    ) -> Rows:
        """The rows that one query meets, or a (2, hits) array of queries and rows."""
        rows: Rows = self._ask("report", queries, lines, features, ignore_crs)
        return rows

    def shoot(self, origins: Any, directions: ArrayLike, *, ignore_crs: bool = False) -> Hits:
        """The first segment that each ray touches, from ``t = 0`` on; of several, the lowest row.

        One origin or one direction may serve all rays.
        """
        check_crs(self._crs, [crs_of(origins)], ignore_crs)
        queries, single = rays(origins, directions, 2)
        return hits(self._native.shoot(queries), single)

    def __len__(self) -> int:
        return len(self.segments)

    def __repr__(self) -> str:
        return f"<SegmentIndex: {len(self):,} segments>"

    def __reduce__(self) -> tuple[Any, ...]:
        return *rebuilt(self, self._options, self.segments), {
            "owners": self.owners,
            "_crs": self._crs,
        }


class SimplexIndex:
    """An index over closed simplices, given in shape (n, d + 1, d). They may be flat.

    A query is a point, and finds the simplices that contain it; or it is a ``Simplex``, and finds
    those inside it, for which a second structure is built on first use. One query gives a scalar
    and many give an array, as for ``PointIndex``.
    """

    def __init__(self, simplices: ArrayLike, method: str = "auto", *, seed: int = 0) -> None:
        corners = as_floats(simplices, "simplices").copy()
        if corners.ndim != 3 or corners.shape[1] != corners.shape[2] + 1:
            raise ValueError(f"simplices must have shape (n, d + 1, d), not {corners.shape}")
        self.dimension: int = corners.shape[2]
        check_dimension(self.dimension)
        self._corners, self._options = corners, options(method, seed)
        vertices, how = corners.reshape(-1, self.dimension), self._options
        self._stabbing = _native.Simplices(vertices, False, how)
        self._inclusion = cache(lambda: _native.Simplices(vertices, True, how))

    def _ask(self, verb: str, queries: Any) -> Any:
        if isinstance(queries, (list, tuple)) and queries and isinstance(queries[0], Simplex):
            refuse(
                np.array([not isinstance(query, Simplex) for query in queries]),
                "queries",
                "it is not a Simplex, as the first is",
            )
            queries = Simplex([query.vertices for query in queries])
        if isinstance(queries, Simplex):
            corners = as_floats(queries.vertices, "queries")
            if corners.shape[-1] != self.dimension:
                raise ValueError(
                    f"the query has {corners.shape[-1]} dimensions, not {self.dimension}"
                )
            numbers, single = as_batch(corners, self._corners.shape[1:], "queries")
            return unbatch(self._inclusion().search(verb, numbers), single)
        numbers, single = query_points(queries, self.dimension, "queries")
        return unbatch(self._stabbing.search(verb, numbers), single)

    def count(self, queries: Any) -> Any:
        """How many simplices each query finds."""
        return self._ask("count", queries)

    def any(self, queries: Any) -> Any:
        """Whether each query finds a simplex."""
        return self._ask("any", queries)

    def report(self, queries: Any) -> Rows:
        """The rows that one query finds, or a (2, hits) array of queries and rows."""
        rows: Rows = self._ask("report", queries)
        return rows

    def __len__(self) -> int:
        return len(self._corners)

    def __repr__(self) -> str:
        return f"<SimplexIndex: {len(self):,} simplices in {self.dimension} dimensions>"

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt(self, self._options, self._corners)


class Triangulation(NamedTuple):
    """The given points and then the Steiner points; and three of them, counterclockwise, a row."""

    vertices: Floats
    triangles: Rows


def spanning_tree(points: Any, method: str = "auto", *, seed: int = 0) -> Rows:
    """A spanning tree that every hyperplane crosses in about ``n ** (1 - 1/d)`` edges or fewer.

    The result has shape (n - 1, 2): the rows at the ends of each edge, the lower first.
    """
    return _native.spanning_tree(as_points(points), options(method, seed))


def triangulate(points: Any, method: str = "auto", *, seed: int = 0) -> Triangulation:
    """A Steiner triangulation of planar points that every line crosses in few edges."""
    return Triangulation(*_native.triangulate(as_points(points), options(method, seed)))
