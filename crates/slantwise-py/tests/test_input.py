from decimal import Decimal
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from slantwise import Ball, Halfspace, PointIndex, Simplex

GRID = np.indices((10, 10)).reshape(2, -1).T
FRAME = shapely.Polygon([(0, 0), (4, 0), (4, 4), (0, 4)], [[(1, 1), (3, 1), (3, 3), (1, 3)]])
REGIONS = [FRAME, shapely.MultiPolygon([FRAME, shapely.box(7, 7, 9, 8)]), shapely.Polygon()]
BIG = 2**53 + 1


@pytest.mark.parametrize(
    "points",
    [
        GRID.tolist(),
        GRID.astype(np.uint8),
        GRID.astype(np.float32),
        GRID.astype(">f8"),
        GRID.astype(np.longdouble),
        np.asfortranarray(GRID, float),
        np.repeat(GRID[::-1], 2, axis=1).astype(float)[::-1, ::2],
        np.frombuffer(b"\0" + GRID.astype(float).tobytes(), offset=1).reshape(-1, 2),
        [[Decimal(int(x)), y] for x, y in GRID],
        pd.DataFrame(GRID),
        pd.DataFrame(GRID, columns=["x", "y"], index=range(100, 0, -1), dtype="Int64"),
        list(shapely.points(GRID)),
        gpd.GeoSeries(shapely.points(GRID)),
        gpd.GeoDataFrame({"name": "a"}, geometry=shapely.points(GRID), index=range(100)),
    ],
    ids=lambda points: type(points).__name__,
)
def test_any_layout_of_points_works(points):
    assert PointIndex(points).report("2*x + y <= 2").tolist() == [0, 1, 2, 10]


def test_columns_go_by_name():
    table = pd.DataFrame({"people": [5, 7], "lat": [0, 9], "lon": [1, 2], "name": ["a", "b"]})
    index = PointIndex(table, "people", columns=["lon", "lat"])
    assert index.sum("lat > lon") == 7
    assert index.nearest(table).distances.tolist() == [[0], [0]]
    assert PointIndex(table.drop(columns="name"), "people").columns == ("lat", "lon")


def test_an_index_does_not_follow_its_input(tmp_path):
    points, weights = np.zeros((3, 2)), np.ones(3)
    index = PointIndex(points, weights)
    points += 5
    weights += 5
    index.save(tmp_path / "index")
    assert index.sum("x < 1") == PointIndex.open(tmp_path / "index").sum("x < 1") == 3


@pytest.mark.parametrize(
    "regions",
    [
        REGIONS,
        np.array(REGIONS),
        gpd.GeoSeries(REGIONS),
        gpd.GeoDataFrame(geometry=REGIONS),
        [region.wkt for region in REGIONS],
        [shapely.force_3d(region) for region in REGIONS],
        [SimpleNamespace(__geo_interface__=region.__geo_interface__) for region in REGIONS],
        [shapely.GeometryCollection([region]).__geo_interface__ for region in REGIONS],
        {
            "type": "FeatureCollection",
            "features": [{"type": "Feature", "geometry": r.__geo_interface__} for r in REGIONS],
        },
    ],
    ids=lambda regions: type(regions).__name__,
)
def test_polygons_report_as_strtree_does(regions):
    pairs = shapely.STRtree(shapely.points(GRID)).query(REGIONS, predicate="intersects")
    index = PointIndex(GRID)
    assert index.report(regions).T.tolist() == sorted(pairs.T.tolist())
    assert index.count(regions).tolist() == [24, 30, 0]


def test_kinds_of_range_mix():
    index = PointIndex(GRID)
    assert index.count(FRAME) == index.count(FRAME.__geo_interface__) == 24
    assert index.count([FRAME, "x < 1", Ball(shapely.Point(0, 0), 1)]).tolist() == [24, 10, 3]


def test_reference_systems_must_agree():
    index = PointIndex(gpd.GeoSeries(shapely.points(GRID), crs=4326))
    assert index.count(gpd.GeoSeries([FRAME], crs="OGC:CRS84")).tolist() == [24]
    with pytest.raises(ValueError, match="to_crs"):
        index.count(gpd.GeoSeries([FRAME], crs=3857))


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        (([[0, 0], [1, np.nan]],), ValueError, "row 1, axis 1: .* not a finite"),
        (([[0, 0], [1]],), ValueError, "row 1: the rows differ"),
        (([[0, 0], [1, "2"]],), TypeError, "row 1, axis 1: '2' is not a number"),
        (([[0, 0], [None, 1]],), TypeError, "row 1, axis 0"),
        (([[0.5, 0], [BIG, 1]],), ValueError, "row 1, axis 0: .* exactly"),
        (([[0, 0], [10**400, 1]],), ValueError, "row 1, axis 0: .* exactly"),
        ((np.array([[2**60], [2**63 - 1]]),), ValueError, "row 1, axis 0: .* exactly"),
        ((pd.DataFrame({"a": [0.5, 1], "b": [0, BIG]}),), ValueError, "column 'b', row 1"),
        ((pd.DataFrame({"a": [1, None]}, dtype="Int64"),), (TypeError, ValueError), "'a', row 1"),
        ((np.ma.masked_equal([[0, 0], [1, 2]], 2),), ValueError, "row 1, axis 1: .* masked"),
        ((np.array([[1j]]),), TypeError, "complex"),
        ((None,), TypeError, "not a number"),
        (([1, 2, 3],), ValueError, r"shape \(n, d\)"),
        ((np.zeros((2, 7)),), ValueError, "limit"),
        (([shapely.Point(0, 0), shapely.Point()],), ValueError, "row 1: the point is empty"),
        ((gpd.GeoSeries([shapely.Point(0, 0), None]),), ValueError, "row 1: .* missing"),
        (([shapely.Point(0, 0), FRAME],), ValueError, "row 1: .* not a point"),
        (([[0], [1]], [1]), ValueError, "2 points need weights"),
        (([[0], [1]], [1, np.inf]), ValueError, "weights, row 1"),
        (([[0], [1]], [1, 2**64]), ValueError, "weights, row 1: .* limit"),
        ((pd.DataFrame({"a": [1]}), "b"), ValueError, "no column 'b'"),
        (([[0]], None, "best"), ValueError, "no method `best`"),
    ],
)
def test_bad_data_is_named(arguments, kind, message):
    with pytest.raises(kind, match=message):
        PointIndex(*arguments)


@pytest.mark.parametrize(
    ("ask", "kind", "message"),
    [
        (lambda i: i.count(["x < 1", "x <"]), ValueError, r"(?s)row 1: .*\^"),
        (lambda i: i.count(["x < 1"] * 700 + ["w < 1"] * 700), ValueError, "row 700: .* `w`"),
        (lambda i: i.count([FRAME, 3]), TypeError, "row 1: 3 is not a range"),
        (lambda i: i.count([FRAME, FRAME.exterior]), TypeError, "row 1: .* polygons"),
        (lambda i: i.count([{"type": "Point"}]), TypeError, "row 0: .* polygons"),
        (lambda i: i.count([{"type": "Polygon"}]), ValueError, "row 0: .* 'coordinates'"),
        (lambda i: i.count([FRAME, shapely.box(0, 0, 1, np.inf)]), ValueError, "row 1: .* finite"),
        (lambda i: i.count([FRAME, Ball([0], 1)]), ValueError, "row 1: .* 1 dimensions"),
        (lambda i: i.sum("x < 1"), ValueError, "no weights"),
        (lambda i: i.nearest([[0, 0, 0]]), ValueError, "shape"),
        (lambda i: i.nearest([0, 0], -1), ValueError, "k is -1"),
        (lambda i: i.nearest([0, 0], 1.5), TypeError, "k must be an integer"),
        (lambda _: Halfspace([[1, 0], [0, 0]], 1), ValueError, "row 1: it is zero"),
        (lambda _: Halfspace([[1], [2]], [1, 2, 3]), ValueError, "2 and 3"),
        (lambda _: Ball([0, 0], [1, -1]), ValueError, "row 1: it is negative"),
        (lambda _: Simplex([[0, 0], [1, 1]]), ValueError, "shape"),
    ],
)
def test_bad_queries_are_named(ask, kind, message):
    with pytest.raises(kind, match=message):
        ask(PointIndex(GRID))


def test_nesting_of_a_mapping_has_a_limit():
    index, nested = PointIndex(GRID), FRAME.__geo_interface__
    for _ in range(32):
        nested = {"type": "GeometryCollection", "geometries": [nested]}
    assert index.count(nested) == index.count(FRAME) > 0
    with pytest.raises(ValueError, match="limit of 32"):
        index.count({"type": "Feature", "geometry": nested})
