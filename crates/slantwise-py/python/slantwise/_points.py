"""The index of points."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from . import _native
from ._frames import Frame, named_columns
from ._jobs import Job, new_job, open_points, table_of
from ._notes import Noted, warn
from ._numbers import Floats, Rows, as_count, as_weights
from ._results import LayerCertificate, Neighbours, integer_array
from ._search import PointSearch
from ._tables import as_points, default_names, is_frame, named_points, options


class Svg(str):
    """The text of a picture, which a notebook shows."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self)


class PointIndex(PointSearch):
    """An index over a copy of n points in 1 to 6 dimensions, built in O(n log n) time.

    Results are rows: positions in the input, as for ``iloc``. Batches run on all cores without
    the GIL, and any number of threads may share an index.

    Args:
        points: An (n, d) array-like; a DataFrame, a Polars frame or anything else with the Arrow
            interface; a GeoSeries, GeoDataFrame or sequence of shapely points, of which x and y
            are used; or a path or ``File``, whose coordinates are chosen as by the command.
        weights: n integers or floats, or the name of a column of ``points``.
        method: One of ``METHODS``, or ``wang-tables``. It changes costs, never an answer.
        columns: The columns of a table to use, by default all but the weights. For other
            input, the names of the axes, by default x, y, z or, past three, x1, x2, ...
        seed: The seed of the method's random choices.
        globe: Takes the coordinates as longitude and latitude. A range is then a polygon whose
            edges are great circles, or a ``Ball`` whose radius is in metres, as distances are.
        cutting: How the methods with simplex cells find their cuttings: ``sampled``, ``medians``,
            ``bisection``, ``chazelle``, ``randomised`` or ``deterministic``.
    """

    _cutting: str | None = None

    def __init__(
        self,
        points: Any,
        weights: Any = None,
        method: str = "auto",
        *,
        columns: Sequence[str] | None = None,
        seed: int = 0,
        globe: bool = False,
        cutting: str | None = None,
    ) -> None:
        named = weights if isinstance(weights, str) else None
        floats, self.columns, self._crs, column = named_points(points, columns, named)
        weights = weights if named is None else column
        self.globe = bool(globe)
        if self.globe:
            _native.check_degrees(self.columns, self._crs)
        # An Arrow table is also an array, so its axes answer to an array's names too.
        is_arrow = hasattr(points, "__arrow_c_stream__") and not is_frame(points)
        aliases = default_names(len(self.columns)) if is_arrow and columns is None else ()
        self._aliases = () if set(aliases) & set(self.columns) else aliases
        self._weight = None if weights is None else named or "weight"
        self._weights = None if weights is None else as_weights(weights, len(floats))
        self._options, self._cutting = options(method, seed), cutting
        self._path: Path | None = None
        self._prepared: tuple[Job, _native.Prepared] | None = None
        self._native = _native.Points(floats, self._weights, self._options, self.globe, cutting)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> PointIndex:
        """Maps a file written by ``save`` or ``slantwise build``, and searches it in place.

        Raises OSError if it cannot be read, and ValueError if it is no index or is damaged; a
        block is checked when a query first reads it. Nothing may overwrite the file in place
        while it is open, but replacing it, as ``save`` does, is safe.
        """
        index = cls.__new__(cls)
        index._native, names, index._weight = _native.Points.open(path)
        index.columns = tuple(names) or default_names(index._native.dimension)
        index._crs, index._weights, index._options = None, None, options("auto", 0)
        index._path, index._aliases, index._prepared = Path(path).absolute(), (), None
        return index

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the points, weights and column names to an index file, atomically."""
        if doubt := self._native.save(path, self.columns, self._weight, self._weights):
            warn([doubt])

    @property
    def method(self) -> str | None:
        """The method that built the index, never ``auto``; None for an open file."""
        return self._native.method

    @property
    def nbytes(self) -> int:
        """The bytes of memory that the index owns, or the size of an open file."""
        return self._native.nbytes + (0 if self._weights is None else self._weights.nbytes)

    def summarize(
        self,
        zones: Any,
        aggregates: str | Sequence[str] = "count",
        *,
        data: Any = None,
        by: str | None = None,
        once: bool = False,
        outside: bool = False,
        filter: str | None = None,
        ignore_crs: bool = False,
    ) -> Any:
        """As ``slantwise.summarize``, on this index.

        The columns are the coordinates, the weights, and those of ``data``: a DataFrame or a
        mapping of arrays with a row for each point, or the Arrow table or the file that the index
        was built from. Without ``data``, the tree's cells keep the states of the latest question,
        so asking it about other zones costs about a count.
        """
        packed = self._pack(zones, ignore_crs)
        job = new_job(aggregates, by, once, outside, filter, self.columns, "auto", 0)
        job = job._replace(globe=self.globe)
        with Noted() as notes:
            if self._path is not None and data is not None:
                raise ValueError("an index file has only its own columns; leave out data=")
            if self._path is not None or filter is not None:
                records = self._native if self._path else self._records(data, notes)
                return table_of(_native.summarize(records, packed.data, job, notes), zones)
            # It is put back only after an answer, since an interrupted one gives no more.
            latest, self._prepared = self._prepared, None
            if latest is None or latest[0] != job or data is not None:
                records = self._records(data, notes)
                latest = job, _native.Prepared(self._native, records, job, notes)
            summary = latest[1].summarize(packed.data, self._names, notes)
            self._prepared = latest if data is None else None
            return table_of(summary, zones)

    def nearest_others(self, k: int = 1) -> Neighbours:
        """For each point in order of row, its ``min(k, len(self) - 1)`` nearest others.

        A duplicate is a neighbour at distance 0. Equal distances go by row.
        """
        k = min(as_count(k, "k"), len(self))
        if self._path is None:
            return Neighbours(*self._native.nearest_others(k))
        rows, points = self._native.contents()
        places, distances = _native.Points(points, None, self._options).nearest_others(k)
        return Neighbours(rows[places], distances)

    def _records(self, data: Any, notes: _native.Notes) -> Any:
        """The columns of ``data`` together with the index's own."""
        given = [] if data is None else named_columns(data)
        if given is None:
            return open_points(data, notes)
        own = dict(zip(self.columns, self._native.contents()[1].T, strict=True))
        if self._weight is not None:
            own.setdefault(self._weight, self._weights)
        return Frame(
            {**own, **{label: column for label, column in given if label not in self.columns}}
        )

    @property
    def _names(self) -> tuple[str, ...]:
        return self.columns + self._aliases

    def certify(self, time_limit: float | None = None) -> list[LayerCertificate]:
        """Proves a bound on each layer's crossing number, from the top layer down to the leaves.

        The search stops after ``time_limit`` seconds: by default 50, or 10 above three dimensions.
        For an open file, this describes a tree that is built afresh over its points.
        """
        if time_limit is not None and not time_limit >= 0:
            raise ValueError(f"time_limit must be at least 0 seconds, not {time_limit}")
        native = self._native
        if self._path is not None:
            native = _native.Points(native.contents()[1], None, self._options)
        return [LayerCertificate(*layer) for layer in native.certify(time_limit)]

    def svg(self, ranges: object = ()) -> Svg:
        """A picture of planar points, a layer of their cells, and any ranges."""
        if self.dimension != 2:
            raise ValueError(f"a picture needs points with 2 coordinates, not {self.dimension}")
        if self.globe:
            raise ValueError("a picture needs points in the plane, not on the globe")
        native = self._native
        if self._path is not None:
            native = _native.Points(native.contents()[1], None, self._options)
        return Svg(native.svg(self._pack(ranges, False).data, self._names))

    def _repr_svg_(self) -> str | None:
        # Merely showing an open file must not read all of it.
        is_drawn = self.dimension == 2 and self._path is None and not self.globe
        return str(self.svg()) if is_drawn else None

    def _search(self, verb: str, ranges: bytes) -> NDArray[Any]:
        with Noted() as notes:
            return self._native.search(verb, ranges, self._names, notes)

    def _sum(self, ranges: bytes) -> NDArray[Any]:
        with Noted() as notes:
            sums = self._native.sum(ranges, self._names, notes)
        return integer_array(sums) if isinstance(sums, list) else sums

    def _nearest(self, queries: Floats, k: int) -> tuple[Rows, Floats]:
        return self._native.nearest(queries, k)

    def __len__(self) -> int:
        return self._native.len

    def __sizeof__(self) -> int:
        # Dask moves the smaller of a task's inputs to the larger.
        return self.nbytes

    def __repr__(self) -> str:
        return self._describe([self.method or str(self._path)])

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self), _prepared=None)
        state["_native"] = self._native.contents()[1] if self._path is None else None
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._path is not None:
            vars(self).update(vars(self.open(self._path)))
            return
        # Buffers that travelled out of band may be misaligned, so they are converted again.
        points = as_points(state["_native"])
        if self._weights is not None:
            self._weights = as_weights(self._weights, len(points))
        self._native = _native.Points(
            points, self._weights, self._options, self.globe, self._cutting
        )
