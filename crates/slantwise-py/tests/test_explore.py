import gc
import http.client
import json
from urllib.parse import urlsplit

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely

import slantwise

AGGREGATES = ["count", *(f"{name}:w" for name in ("sum", "mean", "std", "min", "max"))]
TRIANGLE = "POLYGON ((0 0, 1 0, 0 1, 0 0))"


def ask(address, name, **question):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc)
    try:
        connection.request("POST", parts.path + name, json.dumps(question))
        reply = connection.getresponse()
        assert reply.status == 200, reply.read()
        return reply.read().decode()
    finally:
        connection.close()


@pytest.fixture
def frame():
    x, y = np.random.default_rng(0).random((2, 500))
    return pd.DataFrame({"x": x, "y": y, "w": np.arange(500) + 2**53, "name": "a"})


@pytest.mark.parametrize("form", ["frame", "arrow", "geometry", "path"])
def test_the_numbers_are_those_of_summarize(frame, form, tmp_path):
    frame.to_csv(tmp_path / "points.csv", index=False)
    points = {
        "frame": frame,
        "arrow": pa.table(frame),
        "geometry": geopandas.GeoDataFrame(
            frame[["w", "name"]], geometry=shapely.points(frame.x, frame.y)
        ),
        "path": tmp_path / "points.csv",
    }[form]
    zones = geopandas.GeoDataFrame({"title": ["corner"]}, geometry=[shapely.from_wkt(TRIANGLE)])
    summary = slantwise.summarize(frame, zones, AGGREGATES)
    expected = [summary[name].tolist()[0] for name in summary.columns[1:]]
    with slantwise.explore(points, zones, label="title") as explorer:
        values = json.loads(ask(explorer.address, "measure", range=TRIANGLE))["values"]
        assert [type(own)(text) for own, text in zip(expected, values, strict=True)] == expected
        assert json.loads(ask(explorer.address, "zone-statistics")) == [values]
        assert json.loads(ask(explorer.address, "zones"))[0]["name"] == "corner"
        assert ask(explorer.address, "records", range=TRIANGLE).count(",a") == expected[0] > 0


def test_it_serves_a_copy_until_it_is_closed():
    points = np.array([[1.0, 2.0], [3.0, 4.0]])
    explorer = slantwise.explore(points)
    points[:] = 0
    address = explorer.address
    assert f'<iframe src="{address}"' in explorer._repr_html_()
    assert ask(address, "records", range="x > 2") == "row,x,y\n1,3,4\n"
    explorer.close()
    assert explorer._repr_html_() is None
    with pytest.raises(ConnectionError):
        ask(address, "about")
    address = slantwise.explore(points).address
    gc.collect()
    assert json.loads(ask(address, "about"))["columns"] == ["x", "y"]


def test_bad_arguments_are_refused_at_once(frame):
    with pytest.raises(ValueError, match="prise"):
        slantwise.explore(frame, value="prise")
    with pytest.raises(TypeError, match="zones"):
        slantwise.explore(frame, 3)
    with pytest.raises(ValueError, match="port"):
        slantwise.explore(frame, port=-1)
