"""Ranges, and a batch of them as the bytes that ``src/ranges.rs`` reads."""

from __future__ import annotations

import os
import re
import struct
import sys
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._crs import crs_of
from ._files import File
from ._notes import Noted
from ._numbers import Floats, as_floats, refuse, side_by_side
from ._tables import check_dimension, geometries, is_frame, is_geometry, located


class _Kind(IntEnum):
    HALFSPACE = 0
    SIMPLEX = 1
    BALL = 2
    EXPRESSION = 3
    WKB = 4
    WKT = 5
    NOTHING = 6


_HEADER = struct.Struct("<BBQ")
_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*((MULTI)?POLYGON|GEOMETRYCOLLECTION)\s*(ZM?|M)?\s*(\(|EMPTY)",
    re.IGNORECASE,
)
_LEFTOVERS = ("Point", "MultiPoint", "LineString", "MultiLineString")
# The deepest that geometry collections may lie in one another.
_NESTING = 32


class Packed(NamedTuple):
    data: bytes
    single: bool
    """Whether it was one bare range."""
    systems: tuple[str, ...] = ()
    """The coordinate systems that the ranges state."""
    has_geometry: bool = False
    """Whether a range comes from a geometry, whose first axis points east."""


def _record(kind: _Kind, dimension: int, body: bytes) -> bytes:
    return _HEADER.pack(kind, dimension, len(body)) + body


class _Shape:
    """One range of numbers, or an array of them."""

    __slots__ = ("_crs", "_has_geometry", "_packed", "_shape", "_single")

    def _set(self, kind: _Kind, dimension: int, numbers: Floats, single: bool) -> None:
        check_dimension(dimension)
        self._packed = _record(kind, dimension, numbers.astype("<f8", copy=False).tobytes())
        self._shape = numbers.shape[1:] if single else numbers.shape
        self._single, self._has_geometry = single, False
        self._crs: str | None = None

    def _numbers(self) -> Floats:
        return np.frombuffer(self._packed, "<f8", offset=_HEADER.size).reshape(self._shape)

    def _join(self, kind: _Kind, vectors: Floats, numbers: Floats, names: tuple[str, str]) -> None:
        if vectors.ndim not in (1, 2) or numbers.ndim > 1:
            raise ValueError(
                f"the {names[0]} must have shape (d,) or (m, d), and the {names[1]} () or (m,); "
                f"they have {vectors.shape} and {numbers.shape}"
            )
        rows = side_by_side(np.atleast_2d(vectors), numbers.reshape(-1, 1), " and ".join(names))
        self._set(kind, vectors.shape[-1], rows, vectors.ndim == 1 and numbers.ndim == 0)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Shape):
            return NotImplemented
        return (self._packed, self._single) == (other._packed, other._single)

    def __hash__(self) -> int:
        return hash(self._packed)


class Halfspace(_Shape):
    """The points with ``normal . x <= offset``.

    Normals of shape (m, d) or offsets of shape (m,) make a batch of m halfspaces.
    """

    __slots__ = ()

    def __init__(self, normal: ArrayLike, offset: ArrayLike) -> None:
        normals, offsets = as_floats(normal, "normal"), as_floats(offset, "offset")
        self._join(_Kind.HALFSPACE, normals, offsets, ("normals", "offsets"))
        refuse(~normals.any(axis=-1), "normal", "it is zero, so it defines no hyperplane")

    @property
    def normal(self) -> Floats:
        return self._numbers()[..., :-1]

    @property
    def offset(self) -> Any:
        return self._numbers().T[-1]

    def __repr__(self) -> str:
        return f"Halfspace({self.normal}, {self.offset})"


class Ball(_Shape):
    """The points within ``radius`` of ``centre``, the sphere included.

    Centres of shape (m, d), shapely points or radii of shape (m,) make a batch of m balls. They
    keep the coordinate system of a GeoSeries, and the radius is in its units; on the globe, in
    metres.
    """

    __slots__ = ()

    def __init__(self, centre: Any, radius: ArrayLike) -> None:
        (centres, crs), radii = located(centre, "centre"), as_floats(radius, "radius")
        self._join(_Kind.BALL, centres, radii, ("centres", "radii"))
        self._crs, self._has_geometry = crs, geometries(centre) is not None
        refuse(radii < 0, "radius", "it is negative")

    @property
    def centre(self) -> Floats:
        return self._numbers()[..., :-1]

    @property
    def radius(self) -> Any:
        return self._numbers().T[-1]

    def __repr__(self) -> str:
        return f"Ball({self.centre}, {self.radius})"


class Simplex(_Shape):
    """The closed convex hull of d + 1 vertices, which may be flat: a triangle in the plane.

    Vertices of shape (m, d + 1, d) make a batch of m simplices.
    """

    __slots__ = ()

    def __init__(self, vertices: ArrayLike) -> None:
        corners = as_floats(vertices, "vertices")
        if corners.ndim not in (2, 3) or corners.shape[-2] != corners.shape[-1] + 1:
            raise ValueError(
                f"vertices must have shape (d + 1, d) or (m, d + 1, d), not {corners.shape}"
            )
        single = corners.ndim == 2
        self._set(_Kind.SIMPLEX, corners.shape[-1], corners[None] if single else corners, single)

    @property
    def vertices(self) -> Floats:
        return self._numbers()

    def __repr__(self) -> str:
        return f"Simplex({self.vertices})"


def _wkb_polygon(rings: Any) -> bytes:
    pieces = [struct.pack("<BII", 1, 3, len(rings))]
    for ring in rings:
        vertices = as_floats(ring, "a ring") if len(ring) else np.empty((0, 2))
        if vertices.ndim != 2 or vertices.shape[1] < 2:
            raise ValueError(f"a ring must be a list of positions, but has shape {vertices.shape}")
        pieces += [struct.pack("<I", len(vertices)), vertices[:, :2].astype("<f8").tobytes()]
    return b"".join(pieces)


def _type_of(geometry: Any) -> Any:
    return geometry.get("type") if isinstance(geometry, Mapping) else None


def _wkb(geometry: Any, depth: int = 0) -> bytes:
    """A GeoJSON-like mapping as well-known binary."""
    if depth > _NESTING:
        raise ValueError(f"the geometry is past the limit of {_NESTING} levels of nesting")
    kind = _type_of(geometry)
    try:
        if kind == "Feature":
            return _wkb(geometry["geometry"], depth + 1)
        if kind == "Polygon":
            return _wkb_polygon(geometry["coordinates"])
        if kind == "MultiPolygon":
            parts = [_wkb_polygon(rings) for rings in geometry["coordinates"]]
        elif kind == "GeometryCollection":
            # Lines and points beside polygons are what `make_valid` leaves over.
            members = geometry["geometries"]
            areas = [part for part in members if _type_of(part) not in _LEFTOVERS]
            parts = [_wkb(part, depth + 1) for part in areas or members]
        else:
            raise TypeError(f"a range must be made of polygons, not {kind or geometry!r:.60}")
    except KeyError as key:
        raise ValueError(f"the {kind} has no {key}") from None
    return struct.pack("<BII", 1, 7, len(parts)) + b"".join(parts)


_NOTHING = _record(_Kind.NOTHING, 0, b"")


def _systems(stated: Iterable[str | None]) -> tuple[str, ...]:
    return tuple(crs for crs in dict.fromkeys(stated) if crs is not None)


def _pack_one(item: Any) -> Packed:
    if isinstance(item, _Shape):
        return Packed(item._packed, item._single, _systems([item._crs]), item._has_geometry)
    if isinstance(item, str):
        if (wkt := _WKT.match(item)) is None:
            return Packed(_record(_Kind.EXPRESSION, 2, item.encode()), True)
        systems = (f"EPSG:{wkt[1]}",) if int(wkt[1] or 0) else ()
        return Packed(_record(_Kind.WKT, 2, item.encode()), True, systems, True)
    if isinstance(item, bytes) or is_geometry(item):
        wkb = item if isinstance(item, bytes) else item.wkb
        return Packed(_record(_Kind.WKB, 2, wkb), True, (), True)
    geometry = getattr(item, "__geo_interface__", item)
    if _type_of(geometry) == "Feature" and geometry.get("geometry", ...) is None:
        return Packed(_NOTHING, True)
    if isinstance(geometry, Mapping):
        return Packed(_record(_Kind.WKB, 2, _wkb(geometry)), True, (), True)
    raise TypeError(
        f"{item!r:.60} is not a range: give a Halfspace, Simplex, Ball, expression or polygon"
    )


def _pack_each(items: Iterable[Any], crs: str | None = None) -> Packed:
    parts = []
    for row, item in enumerate(items):
        try:
            parts.append(Packed(_NOTHING, True) if item is None else _pack_one(item))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"query row {row}: {error}") from None
    systems = _systems([crs, *(own for part in parts for own in part.systems)])
    data = b"".join([part.data for part in parts])
    return Packed(data, False, systems, any(part.has_geometry for part in parts))


def _pack_features(collection: Mapping[str, Any]) -> Packed:
    if "features" not in collection:
        raise ValueError("the FeatureCollection has no 'features'")
    try:
        crs = str(collection["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        crs = None
    return _pack_each(collection["features"], crs)


def _pack_file(file: File, globe: bool) -> Packed:
    with Noted() as notes:
        data, crs, has_geometry = _native.read_ranges(file, globe, notes)
    return Packed(data, False, _systems([crs]), has_geometry)


def pack(ranges: Any, globe: bool = False) -> Packed:
    """One range or many, as bytes."""
    if isinstance(ranges, (_Shape, str, bytes)) or is_geometry(ranges):
        return _pack_one(ranges)
    if isinstance(ranges, (File, os.PathLike)):
        return _pack_file(ranges if isinstance(ranges, File) else File(ranges), globe)
    if isinstance(ranges, (list, tuple)):
        try:
            if not any([shape._has_geometry or shape._crs for shape in ranges]):
                return Packed(b"".join([shape._packed for shape in ranges]), False)
        except AttributeError:
            pass
    if (shapes := geometries(ranges)) is not None:
        wkbs = sys.modules["shapely"].to_wkb(shapes)
        data = b"".join([_record(_Kind.WKB, 2, wkb) if wkb else _NOTHING for wkb in wkbs])
        return Packed(data, False, _systems([crs_of(ranges)]), True)
    ranges = getattr(ranges, "__geo_interface__", ranges)
    if _type_of(ranges) == "FeatureCollection":
        return _pack_features(ranges)
    if isinstance(ranges, Iterable) and not (isinstance(ranges, Mapping) or is_frame(ranges)):
        return _pack_each(ranges)
    return _pack_one(ranges)
