"""The Python side of the topic: `rows.py ROW ARGUMENTS` prints the row's figures on one line."""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from slantwise import Ball, Halfspace, PointIndex


def medians(rounds: int, *jobs: Callable[[], object]) -> list[float]:
    """The median seconds of each job. They take turns."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def uniform(points: int) -> np.ndarray:
    return np.random.default_rng(1).random((points, 2))


def halfplanes(count: int) -> Halfspace:
    """Through random points of the unit square, in random directions."""
    random = np.random.default_rng(2)
    normals = random.normal(size=(count, 2))
    return Halfspace(normals, (normals * random.random((count, 2))).sum(axis=1))


def countries(points_file: str, countries_file: str) -> list[float]:
    import shapely

    cities = shapely.points(np.fromfile(points_file).reshape(-1, 2))
    features = json.loads(Path(countries_file).read_bytes())["features"]
    regions = np.array([shapely.geometry.shape(feature["geometry"]) for feature in features])

    def theirs(tree: shapely.STRtree) -> object:
        return np.bincount(tree.query(regions, predicate="intersects")[0], minlength=len(regions))

    index, tree = PointIndex(cities), shapely.STRtree(cities)
    np.testing.assert_array_equal(index.count(regions), theirs(tree))
    return medians(
        7,
        lambda: index.count(regions),
        lambda: theirs(tree),
        lambda: PointIndex(cities).count(regions),
        lambda: theirs(shapely.STRtree(cities)),
    )


def balls() -> list[float]:
    from scipy.spatial import KDTree

    points, radius = uniform(1 << 20), (0.1 / np.pi) ** 0.5
    centres = np.random.default_rng(2).uniform(radius, 1 - radius, (1000, 2))
    index, tree = PointIndex(points), KDTree(points)
    workers = int(os.environ["RAYON_NUM_THREADS"])

    def ours() -> object:
        return index.count(Ball(centres, radius))

    def theirs() -> object:
        return tree.query_ball_point(centres, radius, return_length=True, workers=workers)

    np.testing.assert_array_equal(ours(), theirs())
    return [seconds / len(centres) for seconds in medians(5, ours, theirs)]


def batch(points_file: str, queries_file: str) -> list[float]:
    index = PointIndex(np.fromfile(points_file).reshape(-1, 2))
    queries = np.fromfile(queries_file).reshape(-1, 3)
    listed = [Halfspace(query[:2], query[2]) for query in queries]
    times = medians(
        15,
        lambda: index.count(Halfspace(queries[:, :2], queries[:, 2])),
        lambda: index.count(listed),
    )
    return [*times, index.count(listed).sum()]


def partition(points: str) -> list[float]:
    """Seconds to build, bytes, and seconds a halfplane count, for one partition."""
    table, queries, built = uniform(int(points)), halfplanes(10_000), []
    [build] = medians(1, lambda: built.append(PointIndex(table)))
    return [build, built[0].nbytes, medians(3, lambda: built[0].count(queries))[0] / 10_000]


def split() -> list[float]:
    """Seconds a halfplane count of 2^22 points, whole and dealt into 16 indexes."""
    table, queries = uniform(1 << 22), halfplanes(5000)
    whole, parts = PointIndex(table), [PointIndex(part) for part in np.split(table, 16)]
    times = medians(3, lambda: whole.count(queries), lambda: [p.count(queries) for p in parts])
    return [seconds / 5000 for seconds in times]


def scheduling() -> list[float]:
    """Seconds that a batch costs for each partition, when there is nothing to search."""
    import dask.array as da
    from distributed import Client, LocalCluster

    from slantwise.dask import DistributedIndex

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster):
        index = DistributedIndex(da.from_array(uniform(25_600), chunks=(100, 2)))
        return [medians(5, lambda: index.count("x < y"))[0] / index.npartitions]


if __name__ == "__main__":
    rows = {row.__name__: row for row in (countries, balls, batch, partition, split, scheduling)}
    print(*rows[sys.argv[1]](*sys.argv[2:]))
