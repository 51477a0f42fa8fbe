"""Triangles in space."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._numbers import Floats, Rows, as_batch, as_floats
from ._results import Hits, hits, unbatch
from ._tables import options, rays, rebuilt


class TriangleIndex:
    """An index over closed triangles in space. They may cross each other or have no area.

    ``triangles`` has shape (n, 3, 3) or (n, 9); for a mesh that is ``vertices[faces]``. A query is
    a closed segment, in shape (2, 3) or as ``x1, y1, z1, x2, y2, z2``. Touching counts. One query
    gives a scalar and many give an array, as for ``PointIndex``.
    """

    triangles: Floats
    """The corners of each row, in shape (n, 3, 3)."""

    def __init__(self, triangles: ArrayLike, method: str = "auto", *, seed: int = 0) -> None:
        corners = as_batch(as_floats(triangles, "triangles"), (3, 3), "triangles")[0].copy()
        self._options = options(method, seed)
        self._native = _native.Triangles(corners, self._options)
        self.triangles = corners.reshape(-1, 3, 3)
        self.triangles.flags.writeable = False

    def _ask(self, verb: str, segments: ArrayLike) -> Any:
        ends, single = as_batch(as_floats(segments, "segments"), (2, 3), "segments")
        return unbatch(self._native.search(verb, ends), single)

    def count(self, segments: ArrayLike) -> Any:
        """How many triangles each segment meets."""
        return self._ask("count", segments)

    def any(self, segments: ArrayLike) -> Any:
        """Whether each segment meets a triangle."""
        return self._ask("any", segments)

    def report(self, segments: ArrayLike) -> Rows:
        """The rows that one segment meets, or a (2, hits) array of segments and rows."""
        rows: Rows = self._ask("report", segments)
        return rows

    def shoot(self, origins: ArrayLike, directions: ArrayLike) -> Hits:
        """The first triangle that each ray touches, from ``t = 0`` on; of several, the lowest row.

        One origin or one direction may serve all rays.
        """
        queries, single = rays(origins, directions, 3)
        return hits(self._native.shoot(queries), single)

    def __len__(self) -> int:
        return len(self.triangles)

    def __repr__(self) -> str:
        return f"<TriangleIndex: {len(self):,} triangles>"

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt(self, self._options, self.triangles)
