"""A batch's answers in the shape that the caller's query had."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Neighbours(NamedTuple):
    """The nearest points, nearest first: arrays of shape (k,), or (m, k) for m queries."""

    rows: NDArray[np.int64]
    distances: NDArray[np.float64]


class LayerCertificate(NamedTuple):
    """Bounds on the cells of one layer that a hyperplane makes a query look inside.

    ``Halfspace(*witness)`` enters ``found`` of them, and no halfspace more than ``proven``. That
    holds even if the search has ``timed_out``. There is no witness if no cell was crossed.
    """

    cells: int
    found: int
    proven: int
    witness: tuple[list[float], float] | None
    timed_out: bool


class Hits(NamedTuple):
    """Where rays end, at ``origin + t * direction``: scalars for one ray, arrays for many.

    A ray that goes on for ever has row -1 and an infinite ``t``.
    """

    row: Any
    t: Any


def unbatch(answers: NDArray[Any], single: bool) -> Any:
    """For a single query: a Python scalar, or the rows of a report."""
    if not single:
        return answers
    return answers[1] if answers.ndim == 2 else answers.item()


def neighbours(rows: NDArray[np.int64], distances: NDArray[np.float64], single: bool) -> Neighbours:
    return Neighbours(rows[0], distances[0]) if single else Neighbours(rows, distances)


def hits(answers: tuple[NDArray[Any], NDArray[Any]], single: bool) -> Hits:
    return Hits(unbatch(answers[0], single), unbatch(answers[1], single))


def integer_array(integers: Any) -> NDArray[Any]:
    """``int64`` if that holds them all, and otherwise Python's integers."""
    try:
        return np.array(integers, dtype=np.int64)
    except OverflowError:
        return np.array(integers, dtype=object)
