"""Dask collections, a partition at a time. Every task is pure, so a lost one can be repeated."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

try:
    import dask.array as da
    from dask.base import is_dask_collection
    from dask.delayed import delayed
except ImportError as error:
    raise ImportError("slantwise.dask needs Dask: pip install 'slantwise[dask]'") from error

from . import _native
from ._frames import Frame
from ._jobs import Job
from ._notes import warn
from ._numbers import Rows

# How many partial answers one task merges.
_FAN_IN = 8
_FAR = "no range comes near the data"


class Part(NamedTuple):
    """The answer for some partitions, and its warnings."""

    answer: Any
    warnings: list[str]
    has_points: bool


def _whole_rows(points: Any) -> Any:
    if isinstance(points, da.Array):
        if points.ndim != 2:
            raise ValueError(f"points must have shape (n, d), not {points.shape}")
        return points if points.numblocks[1] == 1 else points.rechunk({1: -1})
    if is_dask_collection(points) and hasattr(points, "divisions"):
        return points
    raise TypeError(f"points must be a Dask array or DataFrame, not {type(points).__name__}")


def blocks(points: Any) -> list[Any]:
    """The partitions, each of whole rows."""
    cut = _whole_rows(points).to_delayed()
    return list(cut.ravel() if isinstance(points, da.Array) else cut)


@contextmanager
def partition(number: int | None) -> Iterator[None]:
    """Names the partition in an error."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"partition {number}: {error}") from None


def gather(parts: list[Any], merge: Callable[[Any, list[Any]], Any], shared: Any) -> Any:
    """Computes a tree of ``merge(shared, answers)`` over delayed parts, and raises its warnings."""
    while len(parts) > 1:
        groups = [parts[at : at + _FAN_IN] for at in range(0, len(parts), _FAN_IN)]
        parts = [delayed(_merge_parts)(merge, shared, group) for group in groups]
    whole = parts[0].compute()
    warn(whole.warnings)
    return whole.answer


def _merge_parts(merge: Callable[[Any, list[Any]], Any], shared: Any, parts: list[Part]) -> Part:
    heard = [warning for part in parts for warning in part.warnings]
    warnings = [warning for warning in dict.fromkeys(heard) if _FAR not in warning]
    # That the ranges are far from one partition means nothing, unless they are far from all.
    filled = [part for part in parts if part.has_points]
    if all(any(_FAR in warning for warning in part.warnings) for part in filled):
        first = [warning for warning in heard if _FAR in warning][:1]
        warnings += [own.replace("the points span", "one partition's points span") for own in first]
    return Part(merge(shared, [part.answer for part in parts]), warnings, bool(filled))


def _rehearse(points: Any, ranges: bytes, job: Job) -> tuple[Any, Job, str]:
    """Asks about no rows, which finds a bad question at once, and the columns that it needs.

    Returns the collection with only those, the job with its coordinates settled, and the kind of
    the groups.
    """
    points, notes = _whole_rows(points), _native.Notes()
    is_array = isinstance(points, da.Array)
    frame = Frame(np.empty((0, points.shape[1]), points.dtype) if is_array else points._meta)
    summary = _native.summarize(frame, ranges, job, notes)
    warn(notes.take())
    if not is_array and not frame.place and all(label in points.columns for label in frame.used):
        points = points[frame.used]
    return points, job._replace(columns=tuple(summary.coordinates)), summary.by_kind


def summarize_partitions(points: Any, ranges: bytes, job: Job) -> _native.Summary:
    points, job, by_kind = _rehearse(points, ranges, job)
    # As a key of its own the question goes to each worker once, and not once a partition.
    shared = delayed(_Question(ranges, job), traverse=False)
    parts = [delayed(_summarize)(at, block, shared) for at, block in enumerate(blocks(points))]
    return _native.Summary.merged(job, [gather(parts, _merge_summaries, shared)], by_kind)


class _Question:
    """Not a tuple, which Dask would look into."""

    def __init__(self, ranges: bytes, job: Job) -> None:
        self.ranges, self.job = ranges, job

    def __sizeof__(self) -> int:
        return len(self.ranges)


def _summarize(number: int, points: Any, question: _Question) -> Part:
    notes = _native.Notes()
    with partition(number):
        summary = _native.summarize(Frame(points), question.ranges, question.job, notes)
    # Those about the ranges were given in the rehearsal.
    warnings = [warning for warning in notes.take() if warning.startswith("points: ")]
    return Part(summary.encode(), warnings, summary.points > 0)


def _merge_summaries(question: _Question, parts: list[bytes]) -> bytes:
    return _native.Summary.merged(question.job, parts, "").encode()


def assign_partitions(points: Any, ranges: bytes, job: Job) -> Any:
    points, job, _ = _rehearse(points, ranges, job)
    shared = delayed(_Question(ranges, job), traverse=False)
    if isinstance(points, da.Array):
        meta = np.empty(0, np.int64)
        return points.map_blocks(_assign_block, shared, drop_axis=1, dtype=np.int64, meta=meta)
    return points.map_partitions(_assign_frame, shared, meta=("query", np.int64))


def _assign(number: int | None, points: Any, question: _Question) -> Rows:
    with partition(number):
        return _native.assign(Frame(points), question.ranges, question.job, _native.Notes())


def _assign_block(points: Any, question: _Question, block_id: Any = None) -> Rows:
    return _assign(block_id and block_id[0], points, question)


def _assign_frame(points: Any, question: _Question, partition_info: Any = None) -> Any:
    import pandas

    zones = _assign(partition_info and partition_info["number"], points, question)
    return pandas.Series(zones, index=points.index, name="query")
