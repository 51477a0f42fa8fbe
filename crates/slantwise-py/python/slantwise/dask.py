"""More points than one machine holds: one index a partition, kept on Dask's workers.

Every step is a pure task, so Dask rebuilds a lost worker's indexes from their source.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._numbers import Floats, Rows, as_weights
from ._points import PointIndex
from ._results import integer_array
from ._search import PointSearch
from ._tables import options

try:
    import dask.array as da
    from dask.base import compute, is_dask_collection, persist
    from dask.delayed import delayed
except ImportError as error:
    raise ImportError("slantwise.dask needs Dask: pip install 'slantwise[dask]'") from error

__all__ = ["DistributedIndex"]

# How many partial answers one task merges.
_FAN_IN = 8
# Every float64 is a multiple of 2 ** -_FRACTION_BITS.
_FRACTION_BITS = 1074


class _Facts(NamedTuple):
    points: int
    nbytes: int
    float_sums: bool
    columns: tuple[str, ...]
    weight: str | None
    crs: Any


class DistributedIndex(PointSearch):
    """A ``PointIndex`` on each partition of a Dask array of shape (n, d) or a Dask DataFrame.

    It is built at once, on the current client or scheduler, and freed with this object. Each batch
    goes to every partition, and the answers are those of one ``PointIndex`` over all the rows:
    rows count through the partitions in order. Computing a partition again must give the same rows
    in the same order.

    Args:
        points: The Dask array or DataFrame.
        weights: The name of a column, a Dask Series with the partitions of ``points``, or an array.
        method, columns, seed: As for ``PointIndex``.
    """

    def __init__(
        self,
        points: Any,
        weights: Any = None,
        method: str = "auto",
        *,
        columns: Sequence[str] | None = None,
        seed: int = 0,
    ) -> None:
        options(method, seed)
        blocks = _blocks(points)
        how = {"method": method, "columns": columns, "seed": seed}
        pairs = enumerate(zip(blocks, _weight_blocks(weights, points, blocks), strict=True))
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
        """``ask(index, start, batch)`` on each partition, and a tree of ``merge(batch, parts)``."""
        # As a key of its own the batch goes to each worker once, and not once a partition.
        shared = delayed(batch, traverse=False)
        answers = [
            delayed(_ask)(ask, part, start, end, shared)
            for part, start, end in zip(self._parts, self._starts, self._starts[1:], strict=False)
        ]
        while len(answers) > 1:
            groups = [answers[at : at + _FAN_IN] for at in range(0, len(answers), _FAN_IN)]
            answers = [delayed(merge)(shared, group) for group in groups]
        return answers[0].compute()

    def _search(self, verb: str, ranges: bytes) -> NDArray[Any]:
        merge = _merge_reports if verb == "report" else _add
        answers: NDArray[Any] = self._gather(partial(_search, verb), merge, ranges)
        return answers

    def _sum(self, ranges: bytes) -> NDArray[Any]:
        bits = _FRACTION_BITS if self._float_sums else 0
        totals = self._gather(partial(_exact_sums, bits), _add, ranges)
        if self._float_sums:
            return np.array([_rounded(total) for total in totals], dtype=np.float64)
        return integer_array(totals)

    def _nearest(self, queries: Floats, k: int) -> tuple[Rows, Floats]:
        rows, points = self._gather(partial(_candidates, k), partial(_thin, k), queries)
        places, distances = PointIndex(points).nearest(queries, k)
        return rows[places], distances

    def __len__(self) -> int:
        return self._starts[-1]

    def __repr__(self) -> str:
        return self._describe([f"{self.npartitions} partitions"])


def _blocks(points: Any) -> list[Any]:
    """The partitions, each of whole rows."""
    if isinstance(points, da.Array):
        if points.ndim != 2:
            raise ValueError(f"points must have shape (n, d), not {points.shape}")
        whole = points if points.numblocks[1] == 1 else points.rechunk({1: -1})
        return list(whole.to_delayed().ravel())
    if is_dask_collection(points) and hasattr(points, "divisions"):
        return list(points.to_delayed())
    raise TypeError(f"points must be a Dask array or DataFrame, not {type(points).__name__}")


def _weight_blocks(weights: Any, points: Any, blocks: list[Any]) -> list[Any]:
    """The weights, cut as the points are."""
    if weights is None or isinstance(weights, str):
        return [weights] * len(blocks)
    if not is_dask_collection(weights):
        weights = da.from_array(as_weights(weights, len(weights)), chunks=-1)
    if weights.ndim != 1:
        raise ValueError(f"weights must have shape (n,), not {weights.shape}")
    if isinstance(weights, da.Array) and not math.isnan(weights.shape[0]):
        known = isinstance(points, da.Array) and not math.isnan(points.shape[0])
        lengths = points.chunks[0] if known else compute(*map(delayed(len), blocks))
        if sum(lengths) != len(weights):
            raise ValueError(f"there are {len(weights)} weights for {sum(lengths)} points")
        weights = weights.rechunk((tuple(lengths),))
    cut = list(weights.to_delayed())
    if len(cut) != len(blocks):
        raise ValueError(f"the weights have {len(cut)} partitions, but the points {len(blocks)}")
    return cut


def _build(number: int, points: Any, weights: Any, **how: Any) -> PointIndex:
    try:
        return PointIndex(points, weights, **how)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"partition {number}: {error}") from None


def _facts(index: PointIndex) -> _Facts:
    float_sums = index._native.float_sums
    return _Facts(len(index), index.nbytes, float_sums, index.columns, index._weight, index._crs)


def _ask(ask: Callable[..., Any], index: PointIndex, start: int, end: int, batch: Any) -> Any:
    if len(index) != end - start:
        raise RuntimeError(f"the partition from row {start} on changed when it was computed again")
    return ask(index, start, batch)


def _search(verb: str, index: PointIndex, start: int, ranges: bytes) -> NDArray[Any]:
    answers = index._search(verb, ranges)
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


def _exact_sums(bits: int, index: PointIndex, _: int, ranges: bytes) -> NDArray[Any]:
    """Each sum as an integer in units of ``2 ** -bits``, so that only the total is rounded."""
    sums = index._native.terms(ranges, index.columns)
    totals = [sum(digit << (scale + bits) for digit, scale in terms) for terms in sums]
    return np.array(totals, dtype=object)


def _rounded(total: int) -> float:
    try:
        return total / (1 << _FRACTION_BITS)
    except OverflowError:
        return math.inf if total > 0 else -math.inf


def _candidates(k: int, index: PointIndex, start: int, queries: Floats) -> tuple[Rows, Floats]:
    """The points that are among the k nearest to some query, and their rows, in rising order.

    Rounded distances could not be merged exactly, so the points themselves travel.
    """
    rows = np.unique(index.nearest(queries, k).rows)
    return rows + start, index._native.take(rows.tolist())


def _thin(k: int, queries: Floats, parts: list[tuple[Rows, Floats]]) -> tuple[Rows, Floats]:
    rows, points = (np.concatenate(each) for each in zip(*parts, strict=True))
    places, kept = _candidates(k, PointIndex(points), 0, queries)
    return rows[places], kept
