"""Brute force in rational arithmetic, and awkward points to use it on."""

from fractions import Fraction

import numpy as np

from slantwise import Ball, Halfspace, Simplex

exact = np.vectorize(Fraction, otypes=[object])


def grid(count, dimension, seed=0):
    """Tenths, so that points repeat and lie on or a rounding error from the ranges' boundaries."""
    return np.random.default_rng(seed).integers(0, 9, (count, dimension)) / 10


def cases(points):
    """Ranges through the points, each with the mask of the points in it."""
    dimension, rational = points.shape[1], exact(points)
    corner = np.vstack([np.zeros(dimension), 1.5 * np.eye(dimension)])
    found = [(Simplex(corner), rational.sum(axis=1) <= Fraction(3, 2))]
    for point in points[:3]:
        normal = np.arange(1.0, dimension + 1)
        offset = float(normal @ point)
        found.append((Halfspace(normal, offset), rational @ exact(normal) <= Fraction(offset)))
        squares = ((rational - exact(point)) ** 2).sum(axis=1)
        found.append((Ball(point, 0.5), squares <= Fraction(1, 4)))
    name = "x" if dimension <= 3 else "x1"
    found.append((f"{name}^3 > 0.027", rational[:, 0] ** 3 > Fraction(0.027)))
    found.append((f"{name} > 1", np.zeros(len(points), bool)))
    return [shape for shape, _ in found], np.array([mask for _, mask in found], bool)


def check(index, points, weights):
    """Every query of an index, on a batch and on single ranges."""
    ranges, masks = cases(points)
    assert 0 < masks.sum() < masks.size
    assert index.count(ranges).tolist() == masks.sum(axis=1).tolist()
    assert index.any(ranges).tolist() == masks.any(axis=1).tolist()
    assert index.report(ranges).tolist() == np.array(np.nonzero(masks)).tolist()
    assert index.report(ranges[1]).tolist() == np.flatnonzero(masks[1]).tolist()
    totals = [sum(map(Fraction, weights[mask].tolist())) for mask in masks]
    rounded = float if weights.dtype.kind == "f" else int
    assert index.sum(ranges).tolist() == [rounded(total) for total in totals]

    queries = points[:3] + 0.05
    rows, distances = index.nearest(queries, 12)
    for query, found, lengths in zip(queries, rows, distances, strict=True):
        squares = ((exact(points) - exact(query)) ** 2).sum(axis=1)
        assert found.tolist() == np.argsort(squares, kind="stable")[:12].tolist()
        np.testing.assert_allclose(lengths**2, squares[found].astype(float))


def wild_weights(count):
    """Floats of so many sizes that any rounding on the way would show."""
    random = np.random.default_rng(5)
    return random.choice([1e300, -1e300, 1e150, -1e150, 0.1, 5e-324], count)
