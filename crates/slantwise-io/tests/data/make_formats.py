"""Writes the fixtures of coordinate systems and of the GIS, LiDAR, sheet and Arrow formats.

Run it in this folder.
"""

import gzip
import sqlite3
from contextlib import closing
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import geopandas
import laspy
import numpy
import openpyxl
import pandas
import polars
import pyarrow.feather
import pyogrio
import shapely
from pyproj import CRS

TOWNS = {
    "name": ["Zürich", "Mill Lane", "End"],
    "people": [100_000, 12, 2**53 + 1],
    "share": [0.25, None, 1.234],
}
X, Y = [0.5, 1234.5, 1.0], [-2.25, 4.0, 6.0]
RING = shapely.box(0, 0, 10, 10).difference(shapely.box(2, 2, 8, 8))
ISLAND = shapely.box(3, 3, 7, 7).difference(shapely.box(4, 4, 6, 6))
ZONES = [shapely.MultiPolygon([ISLAND, RING]), shapely.MultiPolygon([shapely.box(20, 0, 21, 1)])]
ROADS = [shapely.MultiLineString([[(0, 0), (1, 0), (1, 1)], [(5, 5), (6, 6)]])]

towns = geopandas.GeoDataFrame(TOWNS, geometry=shapely.points(X, Y, [7, 8, 9]), crs=2263)
zones = geopandas.GeoDataFrame({"name": ["Süd", "Ost"]}, geometry=ZONES, crs=3857)
roads = geopandas.GeoDataFrame({"name": ["High"]}, geometry=ROADS, crs=4326)
plain = pandas.DataFrame({"x": X, "y": Y} | TOWNS)


def systems() -> None:
    lines = []
    groups = {
        4326: ["EPSG:4979", "OGC:CRS84"],
        4269: [],
        4267: [],
        3857: [],
        2263: ["EPSG:2263+6360"],
        32118: [],
    }
    for code, others in (groups | {32633: [], 25833: [], 27700: []}).items():
        crs = CRS(code)
        esri = crs.to_wkt("WKT1_ESRI")
        # Those that pass through Esri's text have no code, so that only their parameters can tell.
        bare = CRS(esri).to_json_dict()
        for part in (bare, bare.get("base_crs", {})):
            part.pop("id", None)
        bare = CRS.from_json_dict(bare)
        texts = [f"EPSG:{code}", esri, bare.to_wkt(), bare.to_json()]
        texts += [text for other in others for text in (CRS(other).to_wkt(), CRS(other).to_json())]
        lines += [f"{code}\t{text}\n" for text in texts]
    lines += [
        f"2263\t{CRS('EPSG:2263+6360').to_wkt(version)}\n" for version in ("WKT1_GDAL", "WKT1_ESRI")
    ]
    Path("systems.tsv").write_text("".join(lines), encoding="utf-8")


def gis() -> None:
    with TemporaryDirectory() as scratch, ZipFile("layers.zip", "w", ZIP_DEFLATED) as archive:
        for name, layer in {"towns": towns, "zones": zones, "roads": roads}.items():
            layer.to_file(
                f"{scratch}/{name}.shp", encoding="cp1252" if name == "zones" else "utf-8"
            )
            layer.to_file(f"{name}.fgb", spatial_index=name == "roads")
            layer.to_file(f"{scratch}/all.gpkg", layer=name, spatial_index=False)
        pyogrio.write_dataframe(plain, f"{scratch}/all.gpkg", layer="plain")
        with closing(sqlite3.connect(f"{scratch}/all.gpkg")) as database:
            database.executescript("""
                CREATE VIEW endless AS
                    WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT x FROM n;
                INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'attributes');
                PRAGMA page_size = 512; VACUUM; PRAGMA journal_mode = WAL;""")
        Path("layers.gpkg.gz").write_bytes(
            gzip.compress(Path(scratch, "all.gpkg").read_bytes(), mtime=0)
        )
        for path in sorted(Path(scratch).glob("[trz]*")):
            archive.write(path, f"export/{path.name}")
        archive.writestr("__MACOSX/export/._towns.shp", "")
        archive.writestr("export/README.txt", "Three layers")


def clouds() -> None:
    """Each cloud is 20 runs of equal points, whose attributes follow from the run's number."""
    for name, point_format, count in [
        ("old.las", 3, 20),
        ("old.laz", 1, 20),
        ("new.laz", 8, 50_100),
    ]:
        header = laspy.LasHeader(
            point_format=point_format, version="1.4" if point_format > 5 else "1.2"
        )
        header.scales, header.offsets = [0.25, 0.5, 0.125], [1000, 0, -1]
        header.add_extra_dim(
            laspy.ExtraBytesParams("echo", "int16", scales=[0.5], offsets=[3], no_data=[-6])
        )
        header.add_crs(CRS(32633))
        cloud, i = laspy.LasData(header), numpy.arange(count) * 20 // count
        cloud.x, cloud.y, cloud.z = 1000 + i / 4, -i / 2, i % 7
        cloud.intensity, cloud.classification, cloud.withheld = i % 3, i % 5, i % 2
        cloud.return_number, cloud.gps_time, cloud.echo = i % 2 + 1, i * 1.0, i % 4
        if point_format > 5:
            cloud.nir = i % 2
            cloud.evlrs = laspy.vlrs.vlrlist.VLRList(header.vlrs.extract("WktCoordinateSystemVlr"))
        cloud.write(name)


def sheets() -> None:
    book = openpyxl.Workbook()
    book.active.append([None, "Towns of 2024"])
    book.active.append([])
    book.active.append([None, "name", "x", "y", "rent", "since", "open"])
    rents, moments = [1.234, "1,5", "2,25"], [date(2024, 2, 29), datetime(2024, 2, 29, 13, 5), None]
    for row in zip(TOWNS["name"], X, Y, rents, moments, [True, False, None], strict=True):
        book.active.append([None, *row])
    book.create_sheet("Blank")
    hidden = book.create_sheet("Hidden")
    hidden.sheet_state = "hidden"
    for row in [("x", "y"), (1, 2), (), (3, "#N/A")]:
        hidden.append(row)
    book.save("towns.xlsx")
    hidden.sheet_state = "visible"
    book.save("sheets.xlsx")


def arrow() -> None:
    plain.set_index(pandas.Index([5, 3, 9], name="id")).to_feather("pandas.arrow", chunksize=2)
    frame = polars.from_pandas(plain)
    frame.with_columns(polars.col("name").cast(polars.Categorical)).write_ipc(
        "polars.arrow", compression="zstd"
    )
    frame.write_ipc_stream("polars.arrows", compression="lz4")
    zones.to_feather("zones.arrow")
    for name, layer in {"towns": towns, "zones": zones, "roads": roads}.items():
        table = pyarrow.table(
            layer.to_arrow(geometry_encoding="geoarrow", interleaved=name == "zones")
        )
        with pyarrow.ipc.new_stream(f"{name}.arrows", table.schema) as writer:
            writer.write(table)
    types = {
        "half": pyarrow.array(numpy.float16([1.5])),
        "wide": pyarrow.array([Decimal("-0.05")], pyarrow.decimal256(50, 2)),
        "flag": [True],
        "day": [date(1969, 12, 31)],
        "until": pyarrow.array([datetime(9999, 12, 31, 1, 2, 3)], pyarrow.timestamp("ms")),
        "clock": [time(13, 5)],
        "list": [[1, 2]],
        "units": [{"gas": 7}],
        "geometry": ["round"],
    }
    pyarrow.feather.write_feather(pyarrow.table(types), "types.arrow")


systems()
gis()
clouds()
sheets()
arrow()
