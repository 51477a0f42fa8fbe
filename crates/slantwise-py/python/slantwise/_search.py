"""The queries that an index of points has, wherever its points are."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._numbers import Floats, Rows, as_count
from ._ranges import pack
from ._results import Neighbours, neighbours, unbatch
from ._tables import check_crs, query_points


class PointSearch(ABC):
    """A range is a ``Halfspace``, ``Simplex`` or ``Ball``, an expression over ``columns``, WKT, a
    shapely polygon, or a GeoJSON-like mapping or object. Shapes are closed, and answers exact.

    One range gives a scalar. A sequence, a GeoSeries or a batch of shapes gives an array.
    """

    columns: tuple[str, ...]
    """The names of the coordinates in expressions."""

    _crs: Any
    _weight: str | None

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _search(self, verb: str, ranges: bytes) -> NDArray[Any]: ...

    @abstractmethod
    def _sum(self, ranges: bytes) -> NDArray[Any]: ...

    @abstractmethod
    def _nearest(self, queries: Floats, k: int) -> tuple[Rows, Floats]: ...

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return len(self.columns)

    def _pack(self, ranges: Any) -> tuple[bytes, bool]:
        check_crs(self._crs, ranges)
        return pack(ranges)

    def _ask(self, verb: str, ranges: Any) -> Any:
        packed, single = self._pack(ranges)
        return unbatch(self._search(verb, packed), single)

    @overload
    def count(self, ranges: str) -> int: ...
    @overload
    def count(self, ranges: list[Any] | tuple[Any, ...]) -> Rows: ...
    @overload
    def count(self, ranges: object) -> Any: ...
    def count(self, ranges: object) -> Any:
        """How many points are in each range, in about ``n ** (1 - 1/d)`` steps for a simplex."""
        return self._ask("count", ranges)

    @overload
    def any(self, ranges: str) -> bool: ...
    @overload
    def any(self, ranges: list[Any] | tuple[Any, ...]) -> NDArray[np.bool_]: ...
    @overload
    def any(self, ranges: object) -> Any: ...
    def any(self, ranges: object) -> Any:
        """Whether each range holds a point. It stops at the first."""
        return self._ask("any", ranges)

    def report(self, ranges: object) -> Rows:
        """The rows of the points in one range, in rising order.

        For many ranges it is a (2, hits) array, as from shapely's ``STRtree.query``: each column
        is a range's position and a point's row, ordered by range and then by row.
        """
        rows: Rows = self._ask("report", ranges)
        return rows

    def sum(self, ranges: object) -> Any:
        """The sum of the weights in each range, at the cost of a count; 0 if it is empty.

        Integers give exact integers, in an array of objects if one passes ``int64``. Floats give
        the ``float64`` nearest to the exact sum.
        """
        if self._weight is None:
            raise ValueError("the index has no weights; pass weights= when you build it")
        packed, single = self._pack(ranges)
        return unbatch(self._sum(packed), single)

    def nearest(self, points: Any, k: int = 1) -> Neighbours:
        """The ``min(k, len(self))`` nearest points to each query. Equal distances go by row."""
        check_crs(self._crs, points)
        queries, single = query_points(points, self.dimension, "queries", self.columns)
        return neighbours(*self._nearest(queries, min(as_count(k, "k"), len(self))), single)

    def _describe(self, details: Sequence[str]) -> str:
        facts = [f"{len(self):,} points in ({', '.join(self.columns)})", *details]
        return f"<{type(self).__name__}: {', '.join(facts)}>"
