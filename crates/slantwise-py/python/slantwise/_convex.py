"""Polytopes, convex hulls and reports of the points in halfspaces."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._numbers import Floats, Rows, as_floats
from ._ranges import Halfspace
from ._results import Hits, hits, unbatch
from ._tables import as_points, options, query_points, rays, rebuilt


class Optimum(NamedTuple):
    """The result of a linear program, or arrays of m results.

    ``status`` is ``optimal``, ``unbounded`` or ``infeasible``, and is decided exactly. ``value``
    and ``point`` are exact and then rounded once. Without an optimum the point is NaN, and the
    value is inf if unbounded and -inf if infeasible.
    """

    status: Any
    value: Any
    point: Floats


class PolytopeIndex:
    """The points with ``normals @ x <= offsets``. They may be none, flat or unbounded.

    ``normals`` has shape (n, d) and ``offsets`` (n,). A query of shape (d,) gives scalars, and one
    of shape (m, d) gives arrays.
    """

    def __init__(
        self, normals: ArrayLike, offsets: ArrayLike, method: str = "auto", *, seed: int = 0
    ) -> None:
        left, right = as_points(normals, "normals"), as_floats(offsets, "offsets")
        if right.shape != (len(left),):
            raise ValueError(f"offsets must have shape ({len(left)},), not {right.shape}")
        self.dimension: int = left.shape[1]
        self._halfspaces = np.column_stack([left, right])
        self._options = options(method, seed)
        self._native = _native.Polytope(self._halfspaces, self._options)

    def contains(self, points: Any) -> Any:
        """Whether each point is in every halfspace. The boundary counts."""
        queries, single = query_points(points, self.dimension, "points")
        return unbatch(self._native.contains(queries), single)

    def shoot(self, origins: Any, directions: ArrayLike) -> Hits:
        """The halfspace through which each ray leaves; of several, the lowest row.

        An origin outside the polytope raises ValueError.
        """
        queries, single = rays(origins, directions, self.dimension)
        return hits(self._native.shoot(queries), single)

    def maximize(self, directions: ArrayLike) -> Optimum:
        """The greatest ``direction . x`` in the polytope, for each direction."""
        queries, single = query_points(directions, self.dimension, "directions")
        values, points = self._native.maximize(queries)
        failure = np.where(values > 0, "unbounded", "infeasible")
        status = np.where(np.isnan(points[:, 0]), failure, "optimal")
        point = points[0] if single else points
        return Optimum(unbatch(status, single), unbatch(values, single), point)

    def __len__(self) -> int:
        return len(self._halfspaces)

    def __repr__(self) -> str:
        return f"<PolytopeIndex: {len(self):,} halfspaces in {self.dimension} dimensions>"

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt(self, self._options, self._halfspaces[:, :-1], self._halfspaces[:, -1])


class ReportingIndex:
    """Points, indexed so that the cost of reporting a halfspace follows the size of the output.

    It is a few times as large as a ``PointIndex``. ``method`` builds its secondary trees.
    """

    def __init__(self, points: Any, method: str = "auto", *, seed: int = 0) -> None:
        self._points = as_points(points).copy()
        self.dimension: int = self._points.shape[1]
        self._options = options(method, seed)
        self._native = _native.Reports(self._points, self._options)

    def report(self, halfspaces: Halfspace) -> Any:
        """The rows in a halfspace, rising. For a batch, shape (2, hits): queries, then rows."""
        if not isinstance(halfspaces, Halfspace):
            raise TypeError(f"the query must be a Halfspace, not {type(halfspaces).__name__}")
        normals = np.atleast_2d(halfspaces.normal)
        table = np.column_stack([normals, np.atleast_1d(halfspaces.offset)])
        return unbatch(self._native.report(table), halfspaces.normal.ndim == 1)

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return f"<ReportingIndex: {len(self):,} points in {self.dimension} dimensions>"

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt(self, self._options, self._points)


class Hull(NamedTuple):
    """A convex hull, within the flat of ``dimension`` dimensions that its points span.

    ``vertices`` are the rows of ``extreme_points``. A facet is a whole flat side, as the rows of
    its vertices: counterclockwise for a polygon in the plane or a solid in space, otherwise rising.
    """

    dimension: int
    vertices: Rows
    facets: list[Rows]


def convex_hull(points: Any) -> Hull:
    """The vertices and the facets of the convex hull, exactly."""
    dimension, vertices, rows, lengths = _native.convex_hull(as_points(points))
    ends = np.cumsum(lengths)
    return Hull(dimension, vertices, [rows[a:b] for a, b in zip(ends - lengths, ends, strict=True)])


def extreme_points(points: Any, method: str = "auto", *, seed: int = 0) -> Rows:
    """The rows of the vertices of the convex hull, in rising order.

    A point on a facet or an edge is no vertex. Of equal points, the lowest row is given.
    """
    return _native.extreme_points(as_points(points), options(method, seed))
