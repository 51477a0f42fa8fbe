"""A caller that was written against release 0.1.0. It is never changed to follow the package."""

import pickle

import dask.array as da
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import slantwise
from slantwise import Ball, Halfspace, PointIndex, Simplex
from slantwise.dask import DistributedIndex

TOWNS = np.array([[0, 0], [2, 1], [4, 4], [1, 3]])
CORNER = [[0, 0], [4, 0], [0, 4]]
METHODS = ("auto", "chan", "chan-strict", "matousek", "wang", "shallow", "polynomial", "scan")


@pytest.mark.parametrize("method", METHODS)
def test_points(method):
    assert method in slantwise.METHODS and isinstance(slantwise.__version__, str)
    index = PointIndex(TOWNS, [500, 1200, 80, 3000], method, columns=["a", "b"], seed=1)
    assert (index.dimension, index.columns, len(index)) == (2, ("a", "b"), 4)
    assert index.method in METHODS[1:] and index.nbytes > 0
    count, total = index.count(ranges=Simplex(vertices=CORNER)), index.sum(ranges="a + b <= 4")
    assert (type(count), count, type(total), total) == (int, 3, int, 4700)
    assert index.any(ranges=Ball(centre=[3, 3], radius=1)) is False
    batch = Halfspace(normal=[[1, 1], [-1, 0]], offset=[3, -4])
    assert index.count(batch).dtype == np.int64
    assert index.report(ranges=batch).tolist() == [[0, 0, 1], [0, 1, 2]]
    rows, distances = found = index.nearest(points=[4, 1], k=1)
    assert isinstance(found, slantwise.Neighbours)
    assert (rows.tolist(), distances.tolist()) == ([1], [2.0])


def test_frames_files_and_pictures(tmp_path):
    towns = gpd.GeoDataFrame({"people": [500, 1200, 80, 3000]}, geometry=shapely.points(TOWNS))
    zones = gpd.GeoSeries([shapely.box(0, 0, 2, 2), shapely.box(2, 0, 5, 5)])
    index = PointIndex(points=towns, weights="people")
    assert index.sum(zones).tolist() == [1700, 1280]
    assert isinstance(index.svg(ranges=zones), slantwise.Svg)
    assert pickle.loads(pickle.dumps(index)).count("POLYGON ((0 0, 4 0, 0 4, 0 0))") == 3
    index.save(path=tmp_path / "towns.slw")
    assert PointIndex.open(path=tmp_path / "towns.slw").sum("x + y <= 3") == 1700
    assert PointIndex(pd.DataFrame(TOWNS, columns=["p", "q"])).report("p < q").tolist() == [3]


def test_shapes_and_polytopes():
    walls = slantwise.SegmentIndex(segments=[[2, -1, 2, 1], [4, 0, 5, 3]], method="chan", seed=1)
    assert walls.count(queries=[0, 0, 3, 0], lines=True) == 2 and walls.any([0, 0, 3, 0])
    assert walls.report([0, 0, 3, 0]).tolist() == [0]
    assert walls.shoot(origins=[0, 0], directions=[1, 0]) == slantwise.Hits(row=0, t=2.0)
    triangles = slantwise.SimplexIndex(simplices=[CORNER])
    assert triangles.count(queries=[[2, 2], [3, 3]]).tolist() == [1, 0]
    wedge = slantwise.PolytopeIndex(normals=[[1, 1], [1, -1]], offsets=[2, 0])
    status, value, point = wedge.maximize(directions=[3, 0])
    assert (status, value, list(point)) == ("optimal", 3, [1, 1])
    assert wedge.contains(points=[0, 1]) and wedge.shoot([0, 1], [0, 1]) == (0, 1.0)
    assert slantwise.extreme_points(points=[*CORNER, [1, 1]]).tolist() == [0, 1, 2]
    assert slantwise.spanning_tree(TOWNS, "auto", seed=0).shape == (3, 2)
    vertices, triangles = slantwise.triangulate(points=TOWNS)
    assert vertices.shape[1] == 2 and triangles.shape[1] == 3


def test_errors(tmp_path):
    for points in ([[np.nan]], [[2**53 + 1]]):
        with pytest.raises(ValueError, match="row 0"):
            PointIndex(points)
    with pytest.raises(OSError, match="absent"):
        PointIndex.open(tmp_path / "absent.slw")


def test_dask():
    index = DistributedIndex(da.from_array(TOWNS, chunks=(2, 2)), None, "auto", seed=0)
    assert (index.npartitions, index.report("x + y >= 4").tolist()) == (2, [2, 3])
