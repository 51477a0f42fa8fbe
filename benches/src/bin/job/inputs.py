"""The inputs of the topic `job`. Each is made once, from a fixed seed, and kept in a folder.

`inputs.py DATA CACHE NAME...` prints the path of each, having made it if need be.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import polars as pl
import pyarrow.parquet as pq
import shapely

Floats = npt.NDArray[np.float64]

ROWS = 10**7
ROW_GROUP = 2**19
CELLS = 10**5
# The planner's rows force the wrong method too, which may take time in points times ranges.
PLANNER_ROWS = 10**6
US = (-125.0, 25.0, -66.0, 49.0)


@dataclass(frozen=True)
class Inputs:
    """Finds a file in the data folder, or makes it in the cache."""

    data: Path
    cache: Path

    def __getitem__(self, name: str) -> Path:
        if name not in RECIPES:
            return self.data / name
        path = self.cache / name
        if not path.exists():
            self.cache.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f"partial-{name}")
            RECIPES[name](self, partial)
            partial.rename(path)
        return path

    def near_cities(self, rows: int, seed: int, *, us: bool = False) -> pl.DataFrame:
        """Random cities plus normal noise of 0.1 degrees, with a weight."""
        cities = pl.read_csv(self["cities.csv"], columns=["lon", "lat"])
        if us:
            cities = cities.filter(
                pl.col("lon").is_between(US[0], US[2]), pl.col("lat").is_between(US[1], US[3])
            )
        random = np.random.default_rng(seed)
        places = cities.to_numpy()[random.integers(len(cities), size=rows)]
        lon, lat = (places + random.normal(0.0, 0.1, places.shape)).round(6).T
        return pl.DataFrame({"lon": lon, "lat": lat, "w": random.uniform(0, 100, rows).round(2)})


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    frame.write_parquet(path, compression="snappy", row_group_size=ROW_GROUP)


def write_zones(rings: Iterable[Floats], path: Path) -> None:
    features: list[dict[str, Any]] = [
        {
            "type": "Feature",
            "properties": {"name": f"zone {number}"},
            "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]},
        }
        for number, ring in enumerate(rings)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    path.write_text(json.dumps(collection, separators=(",", ":")))


def world_ten_times(inputs: Inputs, path: Path) -> None:
    """`world` ten times over, so that each count must be ten times as large."""
    table = pq.read_table(inputs["world.parquet"])
    with pq.ParquetWriter(path, table.schema, compression="snappy", use_dictionary=False) as writer:
        for _ in range(10):
            writer.write_table(table, row_group_size=ROW_GROUP)


def cells(inputs: Inputs, path: Path) -> None:
    sites = inputs.near_cities(CELLS, 3, us=True).select("lon", "lat").unique(maintain_order=True)
    frame = shapely.box(US[0] - 1, US[1] - 1, US[2] + 1, US[3] + 1)
    diagram = shapely.voronoi_polygons(shapely.multipoints(sites.to_numpy()), extend_to=frame)
    zones = shapely.get_parts(diagram)
    cut = ~shapely.contains(frame, zones)
    zones[cut] = shapely.intersection(zones[cut], frame)
    write_zones(map(shapely.get_coordinates, zones), path)


def uniform(rows: int, axes: str = "xy") -> pl.DataFrame:
    columns = np.random.default_rng(4).random((len(axes), rows)).round(9)
    return pl.DataFrame(dict(zip(axes, columns, strict=True)))


def lines(count: int, axes: str = "xy") -> Callable[[Inputs, Path], object]:
    """Halfspaces whose boundaries cross the unit cube."""
    random = np.random.default_rng(5)
    normals = random.normal(size=(count, len(axes)))
    offsets = (normals * random.random(normals.shape)).sum(axis=1)
    rows = zip(normals.tolist(), offsets.tolist(), strict=True)
    form = " ".join(f"{{:+}}*{axis}" for axis in axes) + " <= {!r}\n"
    return lambda _, path: path.write_text("".join(form.format(*a, b) for a, b in rows))


def strips(count: int, left: float = 0.0) -> list[Floats]:
    """Long thin zones at all slants, from `left` to the right side of the unit square."""
    ends = np.random.default_rng(6).random((count, 2))
    return [
        np.array([[left, a], [1, b], [1, b + 1e-4], [left, a + 1e-4], [left, a]]) for a, b in ends
    ]


def triangles(count: int) -> Floats:
    return np.random.default_rng(7).random((count, 3, 2))[:, [0, 1, 2, 0]]


def decoy(*, flipped: bool) -> Callable[[Inputs, Path], object]:
    """Strips that spare the start of the sorted file, or that lie only there."""
    if flipped:
        return lambda _, path: write_zones((ring * [0.05, 1] for ring in strips(10_000)), path)
    return lambda _, path: write_zones(strips(10_000, left=0.2), path)


RECIPES: dict[str, Callable[[Inputs, Path], object]] = {
    "world.parquet": lambda inputs, path: write_parquet(inputs.near_cities(ROWS, 1), path),
    "world.csv": lambda inputs, path: pl.read_parquet(inputs["world.parquet"]).write_csv(path),
    "world-10x.parquet": world_ten_times,
    "us.parquet": lambda inputs, path: write_parquet(inputs.near_cities(ROWS, 2, us=True), path),
    "cells.geojson": cells,
    "square.parquet": lambda _, path: write_parquet(uniform(PLANNER_ROWS), path),
    "square.csv": lambda _, path: uniform(PLANNER_ROWS).write_csv(path),
    "square-sorted.parquet": lambda _, path: write_parquet(uniform(PLANNER_ROWS).sort("x"), path),
    **{f"lines-{count}.txt": lines(count) for count in (10, 300, 1000, 3000, 20_000)},
    "cube-3d.parquet": lambda _, path: write_parquet(uniform(PLANNER_ROWS, "xyz"), path),
    "cube-5d.parquet": lambda _, path: write_parquet(uniform(PLANNER_ROWS, "xyzuv"), path),
    **{f"planes-3d-{count}.txt": lines(count, "xyz") for count in (100, 300, 1000)},
    **{f"planes-5d-{count}.txt": lines(count, "xyzuv") for count in (200, 600, 1500)},
    "strips-100.geojson": lambda _, path: write_zones(strips(100), path),
    "strips-10000.geojson": lambda _, path: write_zones(strips(10_000), path),
    "strips-late.geojson": decoy(flipped=False),
    "strips-early.geojson": decoy(flipped=True),
    "triangles-100.geojson": lambda _, path: write_zones(triangles(100), path),
    "triangles-5000.geojson": lambda _, path: write_zones(triangles(5000), path),
}

if __name__ == "__main__":
    data, cache, *names = sys.argv[1:]
    print(*(Inputs(Path(data), Path(cache))[name] for name in names), sep="\n")
