"""Exact counts, sums and reports in slanted regions, without visiting every hit."""

from ._convex import Hull, Optimum, PolytopeIndex, ReportingIndex, convex_hull, extreme_points
from ._explore import Explorer, explore
from ._files import File
from ._native import METHODS
from ._native import VERSION as __version__
from ._notes import SlantwiseWarning
from ._points import PointIndex, Svg
from ._ranges import Ball, Halfspace, Simplex
from ._results import Hits, LayerCertificate, Neighbours
from ._shapes import SegmentIndex, SimplexIndex, Triangulation, spanning_tree, triangulate
from ._triangles import TriangleIndex
from ._zones import assign, summarize

__all__ = [
    "METHODS",
    "Ball",
    "Explorer",
    "File",
    "Halfspace",
    "Hits",
    "Hull",
    "LayerCertificate",
    "Neighbours",
    "Optimum",
    "PointIndex",
    "PolytopeIndex",
    "ReportingIndex",
    "SegmentIndex",
    "Simplex",
    "SimplexIndex",
    "SlantwiseWarning",
    "Svg",
    "TriangleIndex",
    "Triangulation",
    "__version__",
    "assign",
    "convex_hull",
    "explore",
    "extreme_points",
    "spanning_tree",
    "summarize",
    "triangulate",
]
