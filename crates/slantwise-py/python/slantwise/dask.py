"""More points than one machine holds: one index a partition, kept on Dask's workers.

Every step is a pure task, so Dask rebuilds a lost worker's indexes from their source.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._numbers import Floats, Rows, as_weights
from ._partitions import Part, blocks, gather, partition
from ._points import PointIndex
from ._results import integer_array
from ._search import PointSearch
from ._tables import options

# isort: split
# `_partitions` has said what to install if these are missing.
import dask.array as da
from dask.base import compute, is_dask_collection, persist
from dask.delayed import delayed

__all__ = ["DistributedIndex"]


class _Facts(NamedTuple):
    points: int
    nbytes: int
    float_sums: bool
    columns: tuple[str, ...]
    weight: str | None
    crs: str | None


class DistributedIndex(PointSearch):
    """A ``PointIndex`` on each partition of a Dask array of shape (n, d) or a Dask DataFrame.

    It is built at once, on the current client or scheduler, and freed with this object. Each batch
    goes to every partition, and the answers are those of one ``PointIndex`` over all the rows:
    rows count through the partitions in order. Computing a partition again must give the same rows
    in the same order.

    Args:
        points: The Dask array or DataFrame.
        weights: The name of a column, or an array or Series, of Dask or not.
        method, columns, seed, globe: As for ``PointIndex``.
    """

    def __init__(
        self,
        points: Any,
        weights: Any = None,
        method: str = "auto",
        *,
        columns: Sequence[str] | None = None,
        seed: int = 0,
        globe: bool = False,
    ) -> None:
        options(method, seed)
        cut = blocks(points)
        self.globe = bool(globe)
        how = {"method": method, "columns": columns, "seed": seed, "globe": self.globe}
        pairs = enumerate(zip(cut, _weight_blocks(weights, points, cut), strict=True))
        self._parts = persist(*[delayed(_build)(number, *pair, **how) for number, pair in pairs])
        facts: Sequence[_Facts] = compute(*map(delayed(_facts), self._parts))
        self.columns, self._weight, self._crs = facts[0].columns, facts[0].weight, facts[0].crs
        for number, each in enumerate(facts):
            if each.columns != self.columns:
                raise ValueError(f"partition {number} has {each.columns}, not {self.columns}")
        self._starts = [0, *accumulate(each.points for each in facts)]
        self._nbytes = sum(each.nbytes for each in facts)
        self._float_sums = any(each.float_sums and each.points for each in facts)

    @property
    def npartitions(self) -> int:
        """The number of indexes."""
        return len(self._parts)

    @property
    def nbytes(self) -> int:
        """The bytes of memory that the indexes own, on all workers together."""
        return self._nbytes

    def _gather(self, ask: Callable[..., Any], merge: Callable[..., Any], batch: Any) -> Any:
        """``ask(index, start, batch, notes)`` on each partition, then ``merge(batch, parts)``."""
        # As a key of its own the batch goes to each worker once, and not once a partition.
        shared = delayed(batch, traverse=False)
        answers = [
            delayed(_ask)(ask, part, start, end, shared)
            for part, start, end in zip(self._parts, self._starts, self._starts[1:], strict=False)
        ]
        return gather(answers, merge, shared)

    def _search(self, verb: str, ranges: bytes) -> NDArray[Any]:
        merge = _merge_reports if verb == "report" else _add
        answers: NDArray[Any] = self._gather(partial(_search, verb), merge, ranges)
        return answers

    def _sum(self, ranges: bytes) -> NDArray[Any]:
        sums = _native.round_totals(self._gather(_totals, _add_totals, ranges), self._float_sums)
        return integer_array(sums) if isinstance(sums, list) else sums

    def _nearest(self, queries: Floats, k: int) -> tuple[Rows, Floats]:
        rows, points = self._gather(partial(_candidates, k), partial(_thin, k, self.globe), queries)
        places, distances = PointIndex(points, globe=self.globe).nearest(queries, k)
        return rows[places], distances

    def __len__(self) -> int:
        return self._starts[-1]

    def __repr__(self) -> str:
        return self._describe([f"{self.npartitions} partitions"])


def _weight_blocks(weights: Any, points: Any, parts: list[Any]) -> list[Any]:
    """The weights, cut as the points are."""
    if weights is None or isinstance(weights, str):
        return [weights] * len(parts)
    if not is_dask_collection(weights):
        weights = da.from_array(as_weights(weights, len(weights)), chunks=-1)
    if weights.ndim != 1:
        raise ValueError(f"weights must have shape (n,), not {weights.shape}")
    own = list(weights.to_delayed())
    lengths, own_lengths = _lengths(points, parts), _lengths(weights, own)
    if sum(lengths) != sum(own_lengths):
        raise ValueError(f"there are {sum(own_lengths)} weights for {sum(lengths)} points")
    if lengths == own_lengths:
        return own
    own_starts, cut = [0, *accumulate(own_lengths)], []
    for start, length in zip([0, *accumulate(lengths)], lengths, strict=False):
        # The first part is taken even for no points, since it has the dtype.
        first = min(bisect_right(own_starts, start), len(own)) - 1
        end = max(bisect_left(own_starts, start + length), first + 1)
        cut.append(delayed(_stretch)(own[first:end], start - own_starts[first], length))
    return cut


def _lengths(collection: Any, parts: list[Any]) -> tuple[int, ...]:
    known = isinstance(collection, da.Array) and not math.isnan(collection.shape[0])
    return tuple(collection.chunks[0] if known else compute(*map(delayed(len), parts)))


def _stretch(parts: list[Any], start: int, length: int) -> NDArray[Any]:
    """So many of the parts' values, from ``start`` on."""
    filled = [part for part in parts if len(part)] or parts
    join = np.ma.concatenate if isinstance(parts[0], np.ma.MaskedArray) else np.concatenate
    values: NDArray[Any] = join(filled)
    return values[start : start + length]


def _build(number: int, points: Any, weights: Any, **how: Any) -> PointIndex:
    with partition(number):
        return PointIndex(points, weights, **how)


def _facts(index: PointIndex) -> _Facts:
    float_sums = index._native.float_sums
    return _Facts(len(index), index.nbytes, float_sums, index.columns, index._weight, index._crs)


def _ask(ask: Callable[..., Any], index: PointIndex, start: int, end: int, batch: Any) -> Part:
    if len(index) != end - start:
        raise RuntimeError(f"the partition from row {start} on changed when it was computed again")
    notes = _native.Notes()
    return Part(ask(index, start, batch, notes), notes.take(), start < end)


def _search(
    verb: str, index: PointIndex, start: int, ranges: bytes, notes: _native.Notes
) -> NDArray[Any]:
    answers = index._native.search(verb, ranges, index.columns, notes)
    if verb == "report":
        answers[1] += start
    return answers


def _add(_: object, parts: list[NDArray[Any]]) -> NDArray[Any]:
    """The sum, which for booleans is `or`."""
    return sum(parts[1:], parts[0])


def _merge_reports(_: object, parts: list[Rows]) -> Rows:
    pairs = np.concatenate(parts, axis=1)
    # The parts are in order of row, and a stable sort keeps that within a query.
    return pairs[:, np.argsort(pairs[0], kind="stable")]


def _totals(index: PointIndex, _: int, ranges: bytes, notes: _native.Notes) -> bytes:
    """The sums before they are rounded."""
    return index._native.totals(ranges, index.columns, notes)


def _add_totals(_: object, parts: list[bytes]) -> bytes:
    return reduce(_native.add_totals, parts)


def _candidates(
    k: int, index: PointIndex, start: int, queries: Floats, _: object = None
) -> tuple[Rows, Floats]:
    """The points that are among the k nearest to some query, and their rows, in rising order.

    Rounded distances could not be merged exactly, so the points themselves travel.
    """
    rows = np.unique(index.nearest(queries, k).rows)
    return rows + start, index._native.take(rows.tolist())


def _thin(
    k: int, globe: bool, queries: Floats, parts: list[tuple[Rows, Floats]]
) -> tuple[Rows, Floats]:
    rows, points = (np.concatenate(each) for each in zip(*parts, strict=True))
    places, kept = _candidates(k, PointIndex(points, globe=globe), 0, queries)
    return rows[places], kept
