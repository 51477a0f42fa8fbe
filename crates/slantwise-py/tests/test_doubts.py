"""Input that could be answered wrongly without a word."""

import io
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyproj
import pytest
import shapely

import slantwise
from slantwise import Ball, PointIndex, SegmentIndex, SlantwiseWarning, summarize

pytestmark = pytest.mark.filterwarnings("error::slantwise.SlantwiseWarning")

TOWNS = pd.DataFrame({"lat": [50.0, 51.0, 52.0], "lon": [1.0, 2.0, 3.0]})
PLACES = gpd.GeoSeries(shapely.points(TOWNS.lon, TOWNS.lat), crs=4326)
COUNTY = shapely.box(0, 49, 2, 53)


def test_every_query_with_a_system_is_compared():
    index = pickle.loads(pickle.dumps(PointIndex(PLACES, [1, 2, 4])))
    roads = gpd.GeoSeries([shapely.LineString([(0, 50), (4, 50)])], crs=4326)
    segments = pickle.loads(pickle.dumps(SegmentIndex(roads)))

    def moved(series, crs):
        return gpd.GeoSeries(series).set_crs(crs, allow_override=True)

    questions = [
        lambda crs, **how: index.sum(moved([COUNTY], crs), **how),
        lambda crs, **how: index.count(Ball(moved(PLACES, crs), 1.5), **how),
        lambda crs, **how: index.any(["x > 0", Ball(moved(PLACES, crs), 1)], **how),
        lambda crs, **how: index.nearest(moved(PLACES, crs), **how).rows,
        lambda crs, **how: index.summarize(moved([COUNTY], crs), **how)["count"],
        lambda crs, **how: summarize(PLACES, moved([COUNTY], crs), **how)["count"],
        lambda crs, **how: segments.count(moved(roads, crs), **how),
        lambda crs, **how: segments.shoot(moved(PLACES, crs), [0, -1], **how).t,
    ]
    esri = pyproj.CRS(4326).to_wkt("WKT1_ESRI")
    for ask in questions:
        with pytest.raises(ValueError, match="(?s)4326.*3857.*ignore_crs"):
            ask(3857)
        answer = ask(3857, ignore_crs=True).tolist()
        assert answer == ask("OGC:CRS84").tolist() == ask(esri).tolist() == ask(None).tolist()
    with pytest.raises(ValueError, match="3857"):
        index.count(f"SRID=3857;{COUNTY.wkt}")
    with pytest.warns(SlantwiseWarning, match="may differ"):
        index.count(moved([COUNTY], 4269))


def test_latitude_first_keeps_its_order_and_warns_of_a_geometry():
    for table in TOWNS, TOWNS.add_prefix("stop_"), pl.from_pandas(TOWNS):
        index = PointIndex(table)
        assert index.count(Ball([50, 1], 0)) == 1
        with pytest.warns(SlantwiseWarning, match="columns=\\['(stop_)?lon'") as caught:
            assert index.count(shapely.box(0, 0, 60, 2)) == 2
        assert [warning.filename for warning in caught] == [__file__]
    assert PointIndex(TOWNS, columns=["lon", "lat"]).count(COUNTY) == 2


def test_ranges_far_from_the_data_get_a_warning():
    index, swapped = PointIndex(PLACES, [1, 2, 4]), shapely.box(49, 0, 53, 2)
    asks = [index.count, index.sum, index.report, index.summarize]
    for ask in [*asks, lambda zone: summarize(TOWNS, zone), lambda z: slantwise.assign(TOWNS, z)]:
        with pytest.warns(SlantwiseWarning, match="1 to 3 by 50 to 52.*swapping"):
            ask([swapped, swapped])
        ask([swapped, COUNTY])
        ask([shapely.box(1.1, 50.1, 1.2, 50.2)])


def test_none_holds_nothing():
    feature = {"type": "Feature", "geometry": None}
    for zones in [COUNTY, None], gpd.GeoSeries([COUNTY, None]), ["x < 3", None], [COUNTY, feature]:
        with pytest.warns(SlantwiseWarning, match="row 1: the geometry is missing"):
            assert PointIndex(PLACES).count(zones).tolist() == [2, 0]
    with pytest.warns(SlantwiseWarning, match="row 0: the geometry is missing"):
        assert slantwise.assign(np.eye(3), [None, "z + x + y > 0"]).tolist() == [1, 1, 1]


def test_lines_left_over_from_a_repair_are_dropped():
    spiked = shapely.Polygon([(0, 49), (2, 49), (2, 52), (4, 52), (2, 52), (0, 52)])
    repaired = shapely.make_valid(spiked)
    assert repaired.geom_type == "GeometryCollection"
    for zone in repaired, repaired.wkt, repaired.wkb, repaired.__geo_interface__:
        assert PointIndex(PLACES).report(zone).tolist() == [0, 1]


def test_stray_holes_and_rounded_literals_keep_their_answers():
    stray = shapely.Polygon(COUNTY.exterior, [shapely.box(2.5, 51, 4, 53).exterior])
    with pytest.warns(SlantwiseWarning, match="row 1: a hole") as caught:
        assert PointIndex(PLACES).count([COUNTY, stray, stray]).tolist() == [2, 3, 3]
    assert len(caught) == 1
    late = "x >= 1700000000000000001"
    with pytest.warns(SlantwiseWarning, match="1700000000000000001"):
        assert PointIndex([[17e17]]).count(late) == 1
    with pytest.warns(SlantwiseWarning, match="1700000000000000001"):
        assert summarize({"x": [17e17]}, "x > 0", filter=late)["count"][0] == 1


def test_a_saved_row_index_is_no_coordinate():
    table = pd.DataFrame({"a": [5.0, 6.0], "b": [7.0, 8.0]}, index=[3, 9])
    for saved in (
        pd.read_csv(io.StringIO(table.to_csv())),
        table.rename_axis("__null_dask_index__").reset_index(),
        pa.Table.from_pandas(table),
        pa.Table.from_pandas(table.rename_axis("id")),
    ):
        assert PointIndex(saved).columns == ("a", "b")
        assert PointIndex(table.values).nearest(saved).distances.tolist() == [[0], [0]]
        assert slantwise.assign(saved, shapely.box(5, 7, 5.5, 8)).tolist() == [0, -1]


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_arrow_tables_keep_their_column_names(make):
    table = make({"y": [0.0, 9.0], "people": [2**62 + 1, 7], "x": [1, 2]})
    index = PointIndex(table, "people")
    assert index.columns == ("y", "x") and index.sum("y < x") == 2**62 + 1
    assert PointIndex(table, columns=["x", "y"]).nearest(table).distances.tolist() == [[0], [0]]
    # They are arrays too.
    plain = make({"a": [1.0, 2.0], "b": [0.0, 9.0]})
    assert PointIndex(plain).count(["a < b", "x < y"]).tolist() == [1, 1]
    assert PointIndex(plain, columns=["p", "q"]).report("p < q").tolist() == [1]
    with pytest.raises(ValueError, match="row 1.*missing"):
        PointIndex(make({"a": [1.0, None]}))
    with pytest.raises(ValueError, match="row 1.*cannot hold"):
        PointIndex(make({"a": [1, 2**53 + 1]}))


def test_a_lone_arrow_column_is_an_array():
    points = pl.Series([[1.0, 2.0], [3.0, 1.0]], dtype=pl.Array(pl.Float64, 2))
    assert PointIndex(points, pl.Series([1, 2])).sum("x > y") == 2


def test_segments_answer_in_features():
    roads = [shapely.LineString([(0, 0), (1, 1), (2, 0)]), shapely.box(0, 3, 2, 4)]
    index, trips = SegmentIndex(roads), [[1, -1, 1, 5], [1, 3.5, 1, 5], [5, 5, 6, 6]]
    assert index.count(trips).tolist() == [4, 1, 0]
    assert index.count(trips, features=True).tolist() == [2, 1, 0]
    assert index.report(trips, features=True).tolist() == [[0, 0, 1], [0, 1, 1]]
