"""The rivals of the topic `job`, each in a process of its own.

`rivals.py NAME POINTS ZONES ROUNDS LIMIT` prints JSON: the best time, without imports, and the
count for each zone. `ZONES` is GeoJSON or, for `DuckDB`, a condition. The time includes reading
both. If the first round takes `LIMIT` seconds, the process ends by `SIGALRM`.
"""

from __future__ import annotations

import json
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

Counts = dict[int, int]
Job = Callable[[str, str], Counts]
T = TypeVar("T")

# A rival that takes this many seconds is not timed again.
ENOUGH = 20.0


def best(rounds: int, job: Callable[[], T], limit: float = 0) -> tuple[float, T]:
    times: list[float] = []
    signal.setitimer(signal.ITIMER_REAL, limit)
    while True:
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
        signal.setitimer(signal.ITIMER_REAL, 0)
        if len(times) >= rounds or times[-1] > ENOUGH:
            return min(times), result


def zone_reader() -> Callable[[str], Any]:
    """Reads zones as a table of `zone` and WKB, by GEOS, which is about as fast as GDAL."""
    import numpy as np
    import pyarrow as pa
    import shapely

    def read(path: str) -> Any:
        with open(path, "rb") as file:
            shapes = shapely.get_parts(shapely.from_geojson(file.read()))
        wkb = pa.array(shapely.to_wkb(shapes), pa.binary())
        return pa.table({"zone": np.arange(len(shapes)), "wkb": wkb})

    return read


def pycanopy() -> Job:
    import polars as pl
    import pycanopy as pc

    read_zones = zone_reader()

    def count(points: str, zones: str) -> Counts:
        read: Any = pl.read_csv if points.endswith(".csv") else pl.read_parquet
        frame = pc.SpatialFrame.from_wkb_polygons(pl.DataFrame(read_zones(zones)), "wkb")
        joined = frame.lazy().within_join(read(points, columns=["lon", "lat"]), "lon", "lat")
        return dict(joined.group_by(["zone"]).agg(n=pc.agg.count()).iter_rows())

    return count


def sedonadb() -> Job:
    import pyarrow.csv
    import sedonadb

    read_zones = zone_reader()

    def count(points: str, zones: str) -> Counts:
        database = sedonadb.connect()
        if points.endswith(".csv"):
            columns = pyarrow.csv.ConvertOptions(include_columns=["lon", "lat"])
            table = pyarrow.csv.read_csv(points, convert_options=columns)
            database.create_data_frame(table).to_view("points")
        else:
            database.read_parquet(points).to_view("points")
        database.create_data_frame(read_zones(zones)).to_view("zones")
        found = database.sql(
            "SELECT zone, count(*) AS n FROM (SELECT ST_Point(lon, lat) AS at FROM points) p "
            "JOIN (SELECT zone, ST_GeomFromWKB(wkb) AS shape FROM zones) z "
            "ON ST_Intersects(p.at, z.shape) GROUP BY zone"
        ).to_arrow_table()
        return dict(zip(found["zone"].to_pylist(), found["n"].to_pylist(), strict=True))

    return count


def duckdb() -> Job:
    import duckdb
    from duckdb_extensions import import_extension

    read_zones = zone_reader()
    database = duckdb.connect()
    import_extension("spatial", con=database)
    database.execute("LOAD spatial; SET enable_progress_bar = false")

    def count(points: str, zones: str) -> Counts:
        query = f"SELECT 0, count(*) FROM '{points}' WHERE {zones}"
        if zones.endswith(".geojson"):
            database.register("zones", read_zones(zones))
            query = (
                f"SELECT zone, count(*) FROM '{points}' "
                "JOIN (SELECT zone, ST_GeomFromWKB(wkb) AS shape FROM zones) "
                "ON ST_Intersects(ST_Point(lon, lat), shape) GROUP BY zone"
            )
        return dict(database.execute(query).fetchall())

    return count


def frames(points: str, zones: str, rounds: int) -> dict[str, Any]:
    """`slantwise.summarize` and GeoPandas, both from the same GeoDataFrames in memory."""
    import geopandas
    import numpy as np
    import pandas as pd

    import slantwise

    table, regions = pd.read_parquet(points), geopandas.read_file(zones)[["geometry"]]
    places = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=regions.crs)
    frame = geopandas.GeoDataFrame(table, geometry=places)
    kinds = ["sum", "mean", "min", "max", "std"]

    def join() -> Any:
        joined = frame.sjoin(regions, predicate="intersects").groupby("index_right")["w"]
        return joined.agg(["count", *kinds]).reindex(regions.index).fillna({"count": 0, "sum": 0})

    def summarize(points: Any) -> Any:
        return slantwise.summarize(points, regions, ["count", *(f"{kind}:w" for kind in kinds)])

    plain = pd.read_parquet(points)
    columns, _ = best(rounds, lambda: summarize(plain))
    ours, found = best(rounds, lambda: summarize(frame))
    theirs, wanted = best(rounds, join)
    found = found[["count", *(f"{kind}_w" for kind in kinds)]].to_numpy(float, na_value=np.nan)
    same = np.isclose(found, wanted.to_numpy(float), rtol=1e-9, equal_nan=True).all(axis=1)
    return {"geometries": ours, "columns": columns, "theirs": theirs, "differ": int((~same).sum())}


RIVALS = {"PyCanopy": pycanopy, "SedonaDB": sedonadb, "DuckDB": duckdb}


def assigned(path: str) -> Counts:
    """How many records `slantwise assign` gave to each zone."""
    import polars as pl

    return dict(pl.read_parquet(path)["query"].drop_nulls().value_counts().iter_rows())


def main(name: str, points: str, zones: str = "", rounds: str = "1", limit: str = "0") -> None:
    if name == "assigned":
        print(json.dumps(assigned(points)))
    elif name == "GeoPandas":
        print(json.dumps(frames(points, zones, int(rounds))))
    else:
        count = RIVALS[name]()
        seconds, counts = best(int(rounds), lambda: count(points, zones), float(limit))
        print(json.dumps({"seconds": seconds, "counts": counts}))


if __name__ == "__main__":
    main(*sys.argv[1:])
