"""The queries that an index of points has, wherever its points are."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._crs import check_axes, check_crs
from ._numbers import Floats, Rows, as_batch, as_count
from ._ranges import Packed, pack
from ._results import Neighbours, neighbours, unbatch
from ._tables import geometries, located


class PointSearch(ABC):
    """A range is a ``Halfspace``, ``Simplex`` or ``Ball``, an expression over ``columns``, WKT, a
    shapely polygon, or a GeoJSON-like mapping or object. Shapes are closed, and answers exact.

    One range gives a scalar. A sequence, a GeoSeries, a batch of shapes or a ``Path`` gives an
    array; ``None`` in a sequence holds nothing. Queries in another coordinate system than the
    points are refused, unless ``ignore_crs``.
    """

    columns: tuple[str, ...]
    """The names of the coordinates in expressions."""

    globe: bool = False
    """Whether the coordinates are longitude and latitude, and lengths are metres on the globe."""

    _crs: str | None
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

    def _check(self, systems: Sequence[str | None], has_geometry: bool, ignore_crs: bool) -> None:
        check_crs(self._crs, systems, ignore_crs)
        if has_geometry:
            check_axes(self.columns)

    def _pack(self, ranges: Any, ignore_crs: bool) -> Packed:
        packed = pack(ranges, self.globe)
        self._check(packed.systems, packed.has_geometry, ignore_crs)
        return packed

    def _ask(self, verb: str, ranges: Any, ignore_crs: bool) -> Any:
        packed = self._pack(ranges, ignore_crs)
        return unbatch(self._search(verb, packed.data), packed.single)

    @overload
    def count(self, ranges: str, *, ignore_crs: bool = False) -> int: ...
    @overload
    def count(self, ranges: list[Any] | tuple[Any, ...], *, ignore_crs: bool = False) -> Rows: ...
    @overload
    def count(self, ranges: object, *, ignore_crs: bool = False) -> Any: ...
    def count(self, ranges: object, *, ignore_crs: bool = False) -> Any:
        """How many points are in each range, in about ``n ** (1 - 1/d)`` steps for a simplex."""
        return self._ask("count", ranges, ignore_crs)

    @overload
    def any(self, ranges: str, *, ignore_crs: bool = False) -> bool: ...
    @overload
    def any(
        self, ranges: list[Any] | tuple[Any, ...], *, ignore_crs: bool = False
    ) -> NDArray[np.bool_]: ...
    @overload
    def any(self, ranges: object, *, ignore_crs: bool = False) -> Any: ...
    def any(self, ranges: object, *, ignore_crs: bool = False) -> Any:
        """Whether each range holds a point. It stops at the first."""
        return self._ask("any", ranges, ignore_crs)

    def report(self, ranges: object, *, ignore_crs: bool = False) -> Rows:
        """The rows of the points in one range, in rising order.

        For many ranges it is a (2, hits) array, as from shapely's ``STRtree.query``: each column
        is a range's position and a point's row, ordered by range and then by row.
        """
        rows: Rows = self._ask("report", ranges, ignore_crs)
        return rows

    def sum(self, ranges: object, *, ignore_crs: bool = False) -> Any:
        """The sum of the weights in each range, at the cost of a count; 0 if it is empty.

        Integers give exact integers, in an array of objects if one passes ``int64``. Floats give
        the ``float64`` nearest to the exact sum.
        """
        if self._weight is None:
            raise ValueError("the index has no weights; pass weights= when you build it")
        packed = self._pack(ranges, ignore_crs)
        return unbatch(self._sum(packed.data), packed.single)

    def nearest(self, points: Any, k: int = 1, *, ignore_crs: bool = False) -> Neighbours:
        """The ``min(k, len(self))`` nearest points to each query. Equal distances go by row."""
        floats, crs = located(points, "queries", self.columns)
        self._check([crs], geometries(points) is not None, ignore_crs)
        queries, single = as_batch(floats, (self.dimension,), "queries")
        return neighbours(*self._nearest(queries, min(as_count(k, "k"), len(self))), single)

    def _describe(self, details: Sequence[str]) -> str:
        facts = [f"{len(self):,} points in ({', '.join(self.columns)})", *details]
        facts += ["on the globe"] * self.globe
        return f"<{type(self).__name__}: {', '.join(facts)}>"
