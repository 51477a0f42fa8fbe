"""Writes the binary fixtures as pandas, GeoPandas, Polars, pyarrow and NumPy do.

Run it in this folder.
"""

import datetime
from decimal import Decimal

import geopandas
import numpy
import pandas
import polars
import pyarrow
import pyarrow.parquet
import shapely

table = pandas.DataFrame(
    {
        "name": ["Zürich", "Mill Lane", "End"],
        "x": [0.5, 1234.5, 1],
        "y": [-2.25, 4, 6],
        "people": [100_000, 12, 7],
    }
)
table.to_parquet("pandas.parquet")
table.astype({"x": "float32"}).to_parquet("groups.parquet", compression="gzip", row_group_size=2)
by_polars = polars.DataFrame(table.to_dict("list"))
by_polars.write_parquet("polars.parquet")
by_polars.write_parquet("brotli.parquet", compression="brotli")

long = polars.DataFrame({"x": [None if row % 7 == 3 else row % 11 / 4 for row in range(10_000)]})
long.write_parquet("long.parquet")

points = geopandas.GeoDataFrame(
    table[["name", "people"]], geometry=geopandas.points_from_xy(table.x, table.y)
)
points.to_parquet("wkb.parquet")
points.to_parquet("geoarrow.parquet", geometry_encoding="geoarrow")
geopandas.GeoDataFrame(geometry=[shapely.Polygon([(0, 0), (4, 0), (0, 4)])]).to_parquet(
    "polygon.parquet"
)

pandas.DataFrame(
    {
        "x": [None, 2.5],
        "price": [Decimal("-0.05"), Decimal("12.30")],
        "large": numpy.array([2**64 - 1, 0], dtype="uint64"),
        "seen": pandas.to_datetime(["2024-02-29 12:30:00", None]),
        "tags": [[1, 2], []],
        "open": [True, False],
    },
    index=[7, 3],
).to_parquet("types.parquet")

by_polars.write_parquet("lz4.parquet", compression="lz4")
pandas.DataFrame({"a": [1.0, 2, 0], "b": [3.0, 4, 0], "id": [9, 5, 6]}).set_index("id").to_parquet(
    "indexed.parquet"
)


def write(name: str, columns: dict, geo: str | None = None, **options: object) -> None:
    arrow = pyarrow.table(columns, metadata={"geo": geo} if geo else None)
    with pyarrow.parquet.ParquetWriter(name, arrow.schema, store_schema=False, **options) as writer:
        writer.add_key_value_metadata(arrow.schema.metadata or {})
        writer.write_table(arrow, row_group_size=130)


rows = range(300)
mixed = {
    "name": [None if row % 9 == 4 else f" n{row % 13}" for row in rows],
    "x": [{11: None, 17: numpy.nan, 23: numpy.inf}.get(row % 41, row / 8) for row in rows],
    "w": [2**60 + 1 if row % 29 == 5 else row - 99 for row in rows],
    "v": pyarrow.array([None if row % 5 == 1 else row % 7 / 4 for row in rows], "float32"),
}
small_pages = {"data_page_size": 64, "write_batch_size": 50, "write_statistics": False}
write("mixed.parquet", mixed, write_page_checksum=True, **small_pages)
write(
    "mixed-v2.parquet",
    mixed,
    data_page_version="2.0",
    compression=None,
    use_dictionary=False,
    column_encoding={
        "name": "DELTA_BYTE_ARRAY",
        "w": "DELTA_BINARY_PACKED",
        "x": "BYTE_STREAM_SPLIT",
    },
    **small_pages,
)
frame = pyarrow.table(mixed).to_pandas().fillna({"name": ""})
padded = numpy.dtype([("name", "U4"), ("x", ">f4"), ("w", "i8"), ("v", "f2")], align=True)
numpy.save("mixed.npy", numpy.array(list(frame.itertuples(index=False, name=None)), padded))
numpy.save(
    "records.npy",
    numpy.array(
        [(7, 1.5, "Süd", b"ab", "2024-02-29"), (8, -2, "", b"", "NaT")],
        numpy.dtype(
            [("shape", "i1"), ("x", "f8"), ("it's", "U4"), ("code", "S3"), ("day", "M8[D]")],
            align=True,
        ),
    ),
)


def shapes(name: str, texts: list, **options: object) -> None:
    layer = geopandas.GeoDataFrame({"id": range(len(texts))}, geometry=shapely.from_wkt(texts))
    layer.to_parquet(f"{name}.parquet", **options)
    layer.to_parquet(f"{name}-arrow.parquet", geometry_encoding="geoarrow", **options)


shapes(
    "multipoints",
    [
        "MULTIPOINT (1 2, 3 4)" if row % 31 == 7 else None if row % 60 == 45 else f"POINT ({row} 1)"
        for row in rows
    ],
    row_group_size=170,
)
shapes(
    "polygons",
    [
        "MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1)), ((20 0, 21 0, 20 1, 20 0)))",
        None,
        "MULTIPOLYGON EMPTY",
        "POLYGON ((0 0, 4 0, 0 4, 0 0))",
    ],
)
shapes(
    "lines",
    ["MULTILINESTRING Z ((0 0 1, 1 1 2), (2 2 3, 3 3 4, 5 5 5))", "LINESTRING Z (7 7 0, 8 8 0)"],
)

write(
    "rare.parquet",
    {
        "half": numpy.array([1.5, -6e-8], "float16"),
        "wide": pyarrow.array(
            [Decimal("12.5"), Decimal("-" + "9" * 38)], pyarrow.decimal256(76, 38)
        ),
        "flag": [True, False],
        "clock": pyarrow.array(
            [datetime.time(13, 5, 0, 250_000), datetime.time(0)], pyarrow.time32("ms")
        ),
        "until": pyarrow.array(
            [datetime.datetime(9999, 12, 31), datetime.datetime(1500, 1, 2, 3)],
            pyarrow.timestamp("us"),
        ),
        "text": ["1,5", "2.000"],
        "geometry": ["round", "flat"],
    },
    use_deprecated_int96_timestamps=True,
)
point = shapely.to_wkb(shapely.Point(1, 2, numpy.nan), flavor="iso")
write(
    "declared.parquet",
    {"geom": ["a", "b"], "GEOM": [point, point[:-1]], "n": [1, 2]},
    '{"primary_column": "GEOM", "columns": {"GEOM": {"encoding": "WKB", "crs": "EPSG:4269", '
    '"edges": "spherical"}}}',
)
