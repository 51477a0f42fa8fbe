"""Writes the fixtures of coordinate systems and of the GIS, LiDAR, sheet and Arrow formats. Run it in this folder."""

from pathlib import Path

from pyproj import CRS


def systems() -> None:
    lines = []
    groups = {4326: ["EPSG:4979", "OGC:CRS84"], 4269: [], 4267: [], 3857: [], 2263: ["EPSG:2263+6360"], 32118: []}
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
    lines += [f"2263\t{CRS('EPSG:2263+6360').to_wkt(version)}\n" for version in ("WKT1_GDAL", "WKT1_ESRI")]
    Path("systems.tsv").write_text("".join(lines), encoding="utf-8")


systems()
