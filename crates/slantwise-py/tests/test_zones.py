import statistics
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely
from oracle import wild_weights

import slantwise
from slantwise import Ball, File, PointIndex, assign, summarize

pytestmark = pytest.mark.filterwarnings("error::slantwise.SlantwiseWarning")

RANDOM = np.random.default_rng(0)
# On a grid, so that many lie on a border.
SALES = pd.DataFrame(
    {
        "lat": RANDOM.integers(0, 12, 600) / 2,
        "price": RANDOM.integers(1, 90, 600) + 2**60,
        "lon": RANDOM.integers(0, 12, 600) / 2,
        "area": np.where(RANDOM.random(600) < 0.2, np.nan, RANDOM.normal(50, 20, 600)),
        "type": RANDOM.choice(["flat", "house", "NA"], 600),
    }
)
SHAPES = [
    shapely.box(0, 0, 2, 3),
    shapely.box(2, 0, 4, 3),
    shapely.Polygon([(0, 0), (5, 0), (0, 5)]),
    shapely.box(5.6, 5.6, 5.9, 5.9),
]
ZONES = gpd.GeoDataFrame(geometry=SHAPES, index=["west", "east", "corner", "empty"], crs=4326)
HELD = shapely.intersects_xy(np.array(SHAPES)[:, None], SALES.lon.values, SALES.lat.values)
FIRST = np.where(HELD.any(axis=0), HELD.argmax(axis=0), -1)
ALL = "count,count:area,sum:price,min:price,mean:area,max:area,median:area,std:area,distinct:type"


def expected_row(rows):
    areas = [Fraction(area) for area in rows.area.dropna()]
    return [
        len(rows),
        len(areas),
        sum(rows.price.tolist()),
        min(rows.price.tolist()),
        float(statistics.mean(areas)),
        max(areas),
        float(statistics.median(areas)),
        pytest.approx(statistics.stdev(areas), rel=1e-14),
        rows.type.nunique(),
    ]


@pytest.mark.parametrize("method", ["auto", "stream", "chan"])
def test_every_aggregate_is_exact_and_aligned_with_the_zones(method):
    result = summarize(SALES, ZONES, ALL.split(","), method=method)
    assert list(result.columns) == ["query", *ALL.replace(":", "_").split(",")]
    assert result.index.equals(ZONES.index) and result["query"].tolist() == [0, 1, 2, 3]
    rows = list(zip(*(result[name].tolist() for name in result.columns[1:]), strict=True))
    assert [list(row) for row in rows[:3]] == [expected_row(SALES[held]) for held in HELD[:3]]
    assert rows[3][:3] == (0, 0, 0) and result.iloc[3, 4:9].isna().all()


def test_groups_borders_and_the_outside():
    result = summarize(SALES, ZONES, by="type", once=True, outside=True, filter="area > 40")
    kept = SALES.assign(query=np.where(FIRST < 0, 9, FIRST))[SALES.area > 40]
    counts = kept.groupby(["query", "type"]).size().reset_index().replace({"query": {9: -1}})
    assert result.values.tolist() == counts.values.tolist()
    assert result.index[:4].tolist() == ["west"] * 3 + ["east"] and result.index[-3:].isna().all()


@pytest.mark.parametrize(
    "values",
    [
        pd.array([True, None, False]),
        pd.array([2**62 + 1, None, -3]),
        pd.array([0.5, None, 0.25]),
        pd.Categorical([7, None, 3]),
        pd.array(["b", None, "a"]),
        pd.to_datetime(["2024-03-01 12:30", None, "2024-02-29 00:00"]),
        pd.array([2, None, 1], dtype="int32[pyarrow]"),
    ],
    ids=lambda values: str(values.dtype),
)
def test_groups_keep_their_values(values):
    groups = summarize(pd.DataFrame({"x": [0, 1, 2], "g": values}), "x >= 0", by="g")["g"]
    assert groups[:2].tolist() == [values[2], values[0]] and pd.isna(groups.iloc[2])


class Stream:
    """Nothing but the Arrow interface, in several batches of which one is empty."""

    def __arrow_c_stream__(self, requested_schema=None):
        table = pa.Table.from_pandas(SALES).combine_chunks().to_batches()[0]
        batches = [table[:0], table[:100], table[100:100], table[100:]]
        return pa.RecordBatchReader.from_batches(table.schema, batches).__arrow_c_stream__()


PLACED = gpd.GeoDataFrame(
    SALES.drop(columns=["lon", "lat"]), geometry=shapely.points(SALES.lon, SALES.lat), crs=4326
)


@pytest.mark.parametrize(
    "points",
    [
        pl.from_pandas(SALES).with_columns(pl.col("type").cast(pl.Categorical)),
        pa.Table.from_pandas(SALES),
        Stream(),
        {name: SALES[name].tolist() for name in SALES},
        SALES.to_records(index=False),
        SALES.convert_dtypes().assign(unused=[object()] * 600),
        PLACED,
        PLACED.assign(lon=0.0, lat=0.0, x=0.0),
        PLACED.to_arrow(geometry_encoding="geoarrow"),
    ],
    ids=lambda points: type(points).__name__,
)
def test_any_table_gives_the_same_answers(points):
    expected = summarize(SALES, ZONES, ALL, by="type")
    pd.testing.assert_frame_equal(summarize(points, ZONES, ALL, by="type"), expected)
    assert assign(points, ZONES).tolist() == FIRST.tolist()


def test_arrays_and_ranges_of_any_kind():
    points = SALES[["lon", "lat", "area"]].to_numpy()
    assert assign(points, SHAPES).tolist() == FIRST.tolist()
    assert assign(shapely.points(points[:, :2]), SHAPES).tolist() == FIRST.tolist()
    zones = [Ball([1, 1], 1.5), "x + y < 2", SHAPES[0]]
    counts = PointIndex(points[:, :2]).count(zones).tolist()
    assert summarize(points.astype(np.float32), zones)["count"].tolist() == counts
    assert summarize(SALES, "lat > 2")["count"].tolist() == [(SALES.lat > 2).sum()]
    weights = wild_weights(600)
    total = summarize({"x": np.zeros(600), "w": weights}, "x = 0", "sum:w")["sum_w"][0]
    assert total == float(sum(map(Fraction, weights)))


@pytest.mark.parametrize("ending", ["parquet", "gpkg", "shp", "fgb", "geojson", "arrow"])
def test_files_go_by_path(ending, tmp_path):
    for name, frame in ("points", PLACED.drop(columns="price")), ("zones", ZONES):
        frame, path = frame.reset_index(drop=True), tmp_path / f"{name}.{ending}"
        if ending in ("parquet", "arrow"):
            (frame.to_parquet if ending == "parquet" else frame.to_feather)(path)
        else:
            frame.to_file(path, **({"SPATIAL_INDEX": "NO"} if ending == "fgb" else {}))
    points, zones = tmp_path / f"points.{ending}", tmp_path / f"zones.{ending}"
    assert assign(points, str(zones)).tolist() == FIRST.tolist()
    assert summarize(str(points), zones)["count"].tolist() == HELD.sum(axis=1).tolist()
    assert PointIndex(points).count(zones).tolist() == HELD.sum(axis=1).tolist()


def test_a_file_takes_the_options_of_the_command(tmp_path):
    path = tmp_path / "sales.txt"
    path.write_text("x;y;w\n1,5;1;2\n?;1;4\n3;1;8\n")
    with pytest.raises(ValueError, match="(?s)line 3.*skip_invalid=True"):
        summarize(path, SHAPES)
    with pytest.warns(slantwise.SlantwiseWarning, match="skipped"):
        sums = summarize(File(path, skip_invalid=True, decimal="comma"), SHAPES, "sum:w")
    assert sums["sum_w"].tolist() == [2, 8, 10, 0]
    with pytest.raises(ValueError, match="by position"):
        assign(File(path, skip_invalid=True), SHAPES)
    with pytest.raises(FileNotFoundError):
        summarize(SALES, "missing.gpkg")


def test_an_index_summarizes_as_the_function_does(tmp_path):
    index, weight = PointIndex(SALES, "price", columns=["lon", "lat"]), "count,sum:price,max:lat"
    index.save(tmp_path / "index")
    for own in (index, index, PointIndex.open(tmp_path / "index")):
        pd.testing.assert_frame_equal(own.summarize(ZONES, weight), summarize(SALES, ZONES, weight))
    for how in ({"by": "type", "once": True, "outside": True}, {"filter": "area < 60"}):
        result = index.summarize(ZONES, ALL, data=SALES[["area", "type"]], **how)
        pd.testing.assert_frame_equal(result, summarize(SALES, ZONES, ALL, **how))
    with pytest.raises(ValueError, match="lacks the column `area`"):
        PointIndex.open(tmp_path / "index").summarize(ZONES, "mean:area")
    with pytest.raises(ValueError, match="3 values for 600"):
        index.summarize(ZONES, "mean:area", data={"area": [1, 2, 3]})


@pytest.mark.parametrize(
    ("points", "how", "kind", "message"),
    [
        (SALES, {"aggregates": "avg:area"}, ValueError, "did you mean `mean`"),
        (SALES, {"aggregates": "mean:aera"}, ValueError, "did you mean `area`"),
        (SALES, {"aggregates": "mean:type"}, ValueError, "row 0, column `type`: .* not a number"),
        (SALES, {"aggregates": [len]}, TypeError, "must be a string"),
        (SALES, {"filter": "area >"}, ValueError, r"(?s)filter.*\^"),
        (SALES, {"method": "best"}, ValueError, "no method `best`"),
        (SALES, {"columns": ["lon", "area"]}, ValueError, "`area`: the value is missing"),
        (SALES, {"columns": ["lon", "price"]}, ValueError, "cannot hold the integer"),
        (PLACED.to_crs(3857), {}, ValueError, "(?s)3857.*4326.*ignore_crs"),
        ({"x": [1, 2], "y": [1]}, {}, ValueError, "1 values for 2"),
        (np.zeros(3), {}, ValueError, "shape"),
    ],
)
def test_bad_questions_are_named(points, how, kind, message):
    with pytest.raises(kind, match=message):
        summarize(points, ZONES, **how)


def test_a_frame_is_read_in_place():
    frame = pd.DataFrame(RANDOM.random((300_000, 3)), columns=["x", "y", "w"])
    summarize(frame[:10], "x < y", "mean:w")
    tracemalloc.start()
    result = summarize(frame, "x < y", ["count", "mean:w"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result["count"][0] == (frame.x < frame.y).sum() and peak < frame.x.nbytes / 10


def test_without_pandas_the_result_is_a_mapping():
    script = """
import sys
sys.modules["pandas"] = None
import slantwise
points = {"x": [0, 1, 5], "kind": ["b", "a", None], "n": [1, 2, 3]}
result = slantwise.summarize(points, ["x < 2", "x > 2"], "max:n", by="kind")
print({name: column.tolist() for name, column in result.items()})
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "{'query': [0, 0, 1], 'kind': ['a', 'b', None], 'max_n': [2, 1, 3]}\n"
