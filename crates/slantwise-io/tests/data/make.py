"""Writes the Parquet fixtures as pandas, GeoPandas and Polars do. Run it in this folder."""

from decimal import Decimal

import geopandas
import numpy
import pandas
import polars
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
