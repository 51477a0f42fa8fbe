"""Exact counts, sums and reports in slanted regions, without visiting every hit."""

from ._convex import Optimum, PolytopeIndex, extreme_points
from ._native import METHODS
from ._native import VERSION as __version__
from ._points import PointIndex, Svg
from ._ranges import Ball, Halfspace, Simplex
from ._results import Hits, Neighbours
from ._shapes import SegmentIndex, SimplexIndex, Triangulation, spanning_tree, triangulate

__all__ = [
    "METHODS",
    "Ball",
    "Halfspace",
    "Hits",
    "Neighbours",
    "Optimum",
    "PointIndex",
    "PolytopeIndex",
    "SegmentIndex",
    "Simplex",
    "SimplexIndex",
    "Svg",
    "Triangulation",
    "__version__",
    "extreme_points",
    "spanning_tree",
    "triangulate",
]
