import pickle

import numpy as np
import pytest
import shapely
from oracle import grid

import slantwise
from slantwise import PolytopeIndex, SegmentIndex, Simplex, SimplexIndex, TriangleIndex


def integers(seed, *shape):
    return np.random.default_rng(seed).integers(0, 12, shape)


def proper(segments):
    return segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]


def test_segments_meet_as_in_shapely():
    segments, queries = proper(integers(0, 150, 2, 2)), proper(integers(1, 20, 2, 2))
    meets = shapely.intersects(shapely.linestrings(queries)[:, None], shapely.linestrings(segments))
    index = pickle.loads(pickle.dumps(SegmentIndex(segments)))
    assert index.report(queries).tolist() == np.array(np.nonzero(meets)).tolist()
    assert index.count(shapely.linestrings(queries)).tolist() == meets.sum(axis=1).tolist()
    assert index.count(queries[0]) == index.count(queries[0].ravel()) == meets[0].sum() > 0
    assert index.any([[20, 5, 21, 5]]).tolist() == [False]
    assert index.any([20, 5, 21, 5], lines=True) is True


def test_rays_hit_the_edges_of_geometries():
    index = SegmentIndex([shapely.LineString([(9, 0), (9, 4), (8, 9)]), shapely.box(2, 0, 4, 4)])
    assert pickle.loads(pickle.dumps(index)).owners.tolist() == [0, 0, 1, 1, 1, 1]
    assert index.shoot([5, 1], [2, 0]) == (0, 2.0)
    rows, times = index.shoot([0, 1], [[1, 0], [-1, 0]])
    assert index.segments[rows[0], :, 0].tolist() == [2, 2]
    assert (rows[1], times.tolist()) == (-1, [2, np.inf])
    with pytest.raises(ValueError, match="row 1: the direction is zero"):
        index.shoot([0, 0], [[1, 0], [0, 0]])
    with pytest.raises(ValueError, match="row 0: .* two points"):
        index.count(shapely.box(0, 0, 1, 1))


def test_triangles_in_a_slanted_plane_meet_segments_as_in_shapely():
    def lifted(flat):
        return np.concatenate([flat, flat[..., :1] - 2 * flat[..., 1:]], axis=-1)

    triangles, queries = integers(4, 120, 3, 2), proper(integers(5, 20, 2, 2))
    hulls = shapely.convex_hull(shapely.multipoints(triangles))
    meets = shapely.intersects(shapely.linestrings(queries)[:, None], hulls)
    index = pickle.loads(pickle.dumps(TriangleIndex(lifted(triangles))))
    assert index.report(lifted(queries)).tolist() == np.array(np.nonzero(meets)).tolist()
    assert index.count(lifted(queries)).tolist() == meets.sum(axis=1).tolist()
    assert index.any(lifted(queries[0]) + np.array([0, 0, 1])) is False


def test_rays_hit_triangles_in_space():
    index = TriangleIndex([[0, 0, z, 4, 0, z, 0, 4, z] for z in (0, 3)])
    assert (len(index), index.triangles.shape) == (2, (2, 3, 3))
    assert index.shoot([2, 2, 9], [0, 0, -4]) == (1, 1.5)
    rows, times = index.shoot([1, 1, -1], [[0, 0, 2], [0, 0, -1]])
    assert (rows.tolist(), times.tolist()) == ([0, -1], [0.5, np.inf])
    with pytest.raises(ValueError, match="row 1: the direction is zero"):
        index.shoot([0, 0, 0], [[1, 0, 0], [0, 0, 0]])
    with pytest.raises(ValueError, match="triangles must have shape"):
        TriangleIndex(np.zeros((5, 3, 2)))


def test_simplices_are_stabbed_and_enclosed():
    triangles, points = integers(2, 120, 3, 2), integers(3, 20, 2)
    hulls = shapely.convex_hull(shapely.multipoints(triangles))
    stabbed = shapely.intersects(shapely.points(points)[:, None], hulls)
    index = pickle.loads(pickle.dumps(SimplexIndex(triangles)))
    assert index.report(points).tolist() == np.array(np.nonzero(stabbed)).tolist()
    assert index.count(points[0]) == stabbed[0].sum()
    corner = Simplex([[0, 0], [14, 0], [0, 14]])
    inside = np.flatnonzero((triangles.sum(axis=2) <= 14).all(axis=1))
    assert index.report(corner).tolist() == inside.tolist() != []
    assert index.count([corner, corner]).tolist() == [len(inside)] * 2


@pytest.mark.parametrize("dimension", [1, 3, 6])
def test_simplices_and_polytopes_in_other_dimensions(dimension):
    unit, ones = np.eye(dimension), np.ones(dimension)
    corner = np.vstack([0 * ones, unit])
    assert SimplexIndex([corner, corner + 5]).report(5 * ones).tolist() == [1]
    cube = PolytopeIndex(np.vstack([unit, -unit]), np.ones(2 * dimension))
    assert cube.contains([ones, 2 * ones]).tolist() == [True, False]
    assert cube.maximize(ones).value == dimension


def test_polytopes_answer_rays_and_programs():
    wedge = pickle.loads(pickle.dumps(PolytopeIndex([[1, 1], [1, -1]], [2, 0])))
    status, values, points = wedge.maximize([[3, 0], [0, 1]])
    assert (status.tolist(), values.tolist()) == (["optimal", "unbounded"], [3, np.inf])
    assert points[0].tolist() == [1, 1] and np.isnan(points[1]).all()
    assert PolytopeIndex([[1], [-1]], [0, -1]).maximize([1])[:2] == ("infeasible", -np.inf)
    assert wedge.shoot([0, 1], [0, 4]) == (0, 0.25)
    assert wedge.shoot([0, 1], [-1, 0]) == (-1, np.inf)
    with pytest.raises(ValueError, match="row 1: .* outside"):
        wedge.shoot([[0, 1], [9, 9]], [1, 0])


def test_extreme_points_leave_out_edges_and_repeats():
    points = [[0, 0], [1, 1], [2, 2], [2, 0], [0, 0]]
    assert slantwise.extreme_points(points).tolist() == [0, 2, 3]


def test_a_hull_has_whole_facets_within_the_flat_of_its_points():
    pyramid = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [1, 1, 0], [1, 1, 1]]
    solid, base = slantwise.convex_hull(pyramid), slantwise.convex_hull(pyramid[:5])
    assert (solid.dimension, solid.vertices.tolist(), len(solid.facets)) == (3, [0, 1, 2, 3, 5], 5)
    assert [facet.tolist() for facet in solid.facets[:2]] == [[0, 1, 5], [0, 3, 2, 1]]
    assert base.dimension == 2
    assert [facet.tolist() for facet in base.facets] == [[0, 1], [0, 3], [1, 2], [2, 3]]
    assert slantwise.convex_hull([[1, 2], [1, 2]]).facets == []


def test_a_reporting_index_lists_the_points_in_halfspaces():
    points = np.random.default_rng(1).integers(-99, 99, (5000, 3))
    normals, offsets = np.array([[1, 2, 3], [-1, 0, 1]]), np.array([-500, 7])
    index = slantwise.ReportingIndex(points)
    want = np.array(np.nonzero(normals @ points.T <= offsets[:, None]))
    assert np.array_equal(index.report(slantwise.Halfspace(normals, offsets)), want)
    assert np.array_equal(index.report(slantwise.Halfspace(normals[1], 7)), want[1, want[0] == 1])
    with pytest.raises(ValueError, match="the points have 3"):
        index.report(slantwise.Halfspace([1, 1], 0))
    with pytest.raises(TypeError, match="Halfspace"):
        index.report("x < 1")


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_spanning_tree_connects_every_point(dimension):
    edges, component = slantwise.spanning_tree(grid(200, dimension)), np.arange(200)
    for a, b in edges:
        component[component == component[a]] = component[b]
    assert edges.shape == (199, 2) and len(set(component)) == 1


def test_a_triangulation_covers_its_points_without_overlap():
    points = integers(4, 60, 2)
    vertices, triangles = slantwise.triangulate(points)
    faces = shapely.polygons(vertices[triangles])
    union = shapely.union_all(faces)
    assert (vertices[:60] == points).all() and union.covers(shapely.multipoints(points))
    assert shapely.area(faces).sum() == pytest.approx(union.area)
