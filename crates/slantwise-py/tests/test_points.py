import pickle
import re
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from oracle import cases, check, grid, wild_weights

import slantwise
from slantwise import Ball, Halfspace, PointIndex, Simplex

PACKAGE = Path(__file__).parents[1]


@pytest.mark.parametrize("dimension", range(1, 7))
def test_answers_are_exact_in_memory_and_from_a_file(dimension, tmp_path):
    points, weights = grid(300, dimension), wild_weights(300)
    index = PointIndex(points, weights)
    check(index, points, weights)
    index.save(tmp_path / "index.slw")
    check(PointIndex.open(tmp_path / "index.slw"), points, weights)


@pytest.mark.parametrize("method", [*slantwise.METHODS, "wang-tables"])
def test_every_method_gives_the_same_answers(method):
    points, weights = grid(150, 2), np.arange(150)
    index = PointIndex(points, weights, method)
    assert index.method != "auto" and method in ("auto", index.method)
    check(index, points, weights)


def test_a_cutting_can_be_chosen():
    points, weights = grid(150, 2), np.arange(150)
    index = PointIndex(points, weights, "wang", cutting="chazelle")
    check(pickle.loads(pickle.dumps(index)), points, weights)
    with pytest.raises(ValueError, match="no cutting `best`"):
        PointIndex(points, method="wang", cutting="best")
    # Only Chazelle's cutting has this limit.
    with pytest.raises(ValueError, match="vertices of an approximation"):
        PointIndex(np.random.default_rng(1).random((20_000, 5)), method="wang", cutting="chazelle")


def test_one_range_gives_a_scalar_and_many_an_array():
    index = PointIndex([[0, 0], [1, 1], [2, 2]], [1, 2, 4])
    answers = index.count("x < 2"), index.any("x < 2"), index.sum("x < 2")
    assert [(type(each), each) for each in answers] == [(int, 2), (bool, True), (int, 3)]
    assert index.count(["x < 2"]).tolist() == [2]
    assert index.count(f"x < {x}" for x in range(3)).tolist() == [0, 1, 2]
    assert index.count(Halfspace([1, 0], [0, 1, 5])).tolist() == [1, 2, 3]
    assert index.count([Ball([[0, 0], [1, 1]], 1.5), Ball([9, 9], 1)]).tolist() == [2, 3, 0]
    assert index.sum(Simplex([[[0, 0], [1, 1], [1, 1]]])).tolist() == [3]
    assert index.nearest([2, 2], 99).rows.tolist() == [2, 1, 0]


def test_nothing_is_a_valid_input(tmp_path):
    index, empty = PointIndex([[0, 0]], [0.5]), PointIndex(np.empty((0, 2)), [])
    assert index.report([]).shape == (2, 0) and index.sum([]).dtype == np.float64
    assert index.nearest([], 1).rows.shape == (0, 1)
    assert index.nearest([1, 1], 0).rows.shape == (0,)
    empty.save(tmp_path / "empty")
    for each in (empty, PointIndex.open(tmp_path / "empty")):
        assert (each.count("x < 1"), each.sum("x < 1")) == (0, 0)
        assert each.nearest([[0, 0]], 3).rows.shape == (1, 0)


def test_a_long_batch_keeps_its_order():
    offsets = np.random.default_rng(0).integers(0, 500, 20_000)
    counts = PointIndex(np.arange(500)[:, None]).count(Halfspace([1], offsets))
    assert (counts == offsets + 1).all()


def test_sums_pass_the_limits_of_their_types():
    points = [[0], [1], [2]]
    assert PointIndex(points, [2**64 - 1] * 3).sum(["x < 9"]).tolist() == [3 * 2**64 - 3]
    assert PointIndex(points, [-(2**63)] * 3).sum("x < 9") == -3 * 2**63
    assert PointIndex(points, [1e308, 1e308, -1e308]).sum(["x < 2", "x < 3"]).tolist() == [
        np.inf,
        1e308,
    ]
    assert PointIndex(points, [True, False, True]).sum("x < 9") == 2


def test_pickles_and_copies_of_files_keep_everything(tmp_path):
    points, weights = grid(200, 2), np.arange(200)
    index = PointIndex(points, weights, "scan")
    copy = pickle.loads(pickle.dumps(index))
    assert copy.method == "scan"
    check(copy, points, weights)
    ranges = cases(points)[0]
    assert pickle.loads(pickle.dumps(ranges)) == ranges

    PointIndex(points, weights).save(tmp_path / "first")
    PointIndex.open(tmp_path / "first").save(tmp_path / "second")
    check(pickle.loads(pickle.dumps(PointIndex.open(tmp_path / "second"))), points, weights)
    PointIndex([[1, 2]], columns=["lon", "lat"]).save(tmp_path / "named")
    assert PointIndex.open(str(tmp_path / "named")).count("lat > lon") == 1


def test_bad_files_raise(tmp_path):
    with pytest.raises(FileNotFoundError):
        PointIndex.open(tmp_path / "missing")
    path = tmp_path / "index"
    path.write_text("x,y\n1,2\n" * 2000)
    with pytest.raises(ValueError, match="not a Slantwise index"):
        PointIndex.open(path)
    PointIndex(grid(500, 2)).save(path)
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(ValueError, match="damaged"):
        PointIndex.open(path).report("x < y")


def test_a_notebook_gets_a_picture_of_planar_points(tmp_path):
    points = grid(300, 2)
    index = PointIndex(points)
    plain = ElementTree.fromstring(index._repr_svg_())
    ranges = [*cases(points)[0][:3], "POLYGON ((0 0, 1 0, 0 1))"]
    drawn = ElementTree.fromstring(index.svg(ranges)._repr_svg_())
    assert len(list(drawn.iter())) >= len(list(plain.iter())) + len(ranges)
    assert "300 points" in "".join(plain.itertext())
    index.save(tmp_path / "index")
    assert "300 points" in PointIndex.open(tmp_path / "index").svg()
    assert PointIndex(grid(5, 3))._repr_svg_() is None


def test_the_package_is_typed():
    assert all((files(slantwise) / name).is_file() for name in ("py.typed", "_native.pyi"))


ROOT = PACKAGE.resolve().parents[1]
PAGES = [ROOT / "README.md", PACKAGE.resolve() / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "crates/slantwise-cli/samples", tmp_path, dirs_exist_ok=True)
    examples = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    subprocess.run([sys.executable, "-c", "\n".join(examples)], cwd=tmp_path, check=True)


def test_a_certificate_bounds_each_layer():
    index = PointIndex(np.random.default_rng(1).random((20_000, 2)), method="chan")
    leaves = index.certify()[-1]
    assert 0 < leaves.found <= leaves.proven <= min(leaves.found + 4, 3 * leaves.cells**0.5)
    assert 0 < index.count(Halfspace(*leaves.witness)) < len(index) and not leaves.timed_out
    assert index.certify(time_limit=0)[-1].proven == leaves.cells
    with pytest.raises(ValueError, match="time_limit"):
        index.certify(time_limit=-1)
