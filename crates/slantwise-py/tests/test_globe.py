"""A radius, the globe, and nearest others."""

import pickle
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import geopandas
import numpy as np
import pandas
import pytest
from numpy.typing import NDArray

import slantwise
from slantwise import Ball, PointIndex, SlantwiseWarning
from slantwise.dask import DistributedIndex

TOWNS = pandas.DataFrame(
    {"lon": [178.44, -178.8, 188.23, 10], "lat": [-18.14, -18.2, -13.83, 90], "n": [9, 2, 4, 0]}
)
SHOPS = pandas.DataFrame(
    {"shop": ["date line", "north"], "reach": [250e3, 0], "lat": [-18, 90], "lon": [180, -70]}
)
FIJI = "POLYGON ((176 -20, -178 -20, -178 -15, 176 -15, 176 -20))"


def haversines(places: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.float64]:
    a, b = np.radians(places)[:, None], np.radians(others)[None]
    halves = np.sin((a - b) / 2) ** 2
    total = halves[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * halves[..., 0]
    return np.asarray(2 * 6_371_008.8 * np.arcsin(np.sqrt(total)))


@pytest.mark.parametrize("method", ["auto", "stream", "chan"])
def test_zones_on_the_globe(method: str, tmp_path: Path) -> None:
    SHOPS.to_csv(tmp_path / "shops.csv", index=False)
    for shops in SHOPS, SHOPS.to_dict("list"), tmp_path / "shops.csv":
        for radius, globe in ("250km", False), ("reach", True), (250e3, True):
            found = slantwise.summarize(
                TOWNS, shops, "count,sum:n", radius=radius, globe=globe, method=method
            )
            assert (list(found["count"]), list(found["sum_n"])) == ([2, 1], [11, 0])
    assert list(slantwise.assign(TOWNS, SHOPS, radius="250km", method=method)) == [0, 0, -1, 1]
    assert list(slantwise.assign(TOWNS, FIJI, globe=True, method=method)) == [0, 0, -1, -1]


def test_a_flat_radius() -> None:
    found = slantwise.summarize([[0, 0], [3, 4], [3, 5]], [[0, 0], [3, 5]], radius=[5, 0])
    assert list(found["count"]) == [2, 1]


def test_an_index_on_the_globe_agrees_with_haversines(tmp_path: Path) -> None:
    places = np.random.default_rng(1).uniform([-360, -90], [360, 90], (300, 2))
    metres = haversines(places, places)
    index = pickle.loads(pickle.dumps(PointIndex(places, np.arange(300), globe=True)))
    parts = DistributedIndex(da.from_array(places, chunks=(70, 2)), np.arange(300), globe=True)
    for each in index, parts:
        assert np.array_equal(each.count(Ball(places, 2e6)), (metres <= 2e6).sum(axis=1))
        assert np.array_equal(each.sum(Ball(places, 2e6)), (metres <= 2e6) @ np.arange(300))
        rows, distances = each.nearest(places[:9], 3)
        assert np.array_equal(rows, np.argsort(metres[:9])[:, :3])
        assert np.allclose(distances, np.sort(metres[:9])[:, :3], rtol=1e-9)
    assert np.array_equal(index.nearest_others(2).rows, np.argsort(metres)[:, 1:3])
    assert list(index.summarize(Ball(places[0], 2e6))["count"]) == [(metres[0] <= 2e6).sum()]
    index.save(tmp_path / "places.slw")
    saved = slantwise.summarize(tmp_path / "places.slw", places, radius="2000km")
    assert np.array_equal(saved["count"], (metres <= 2e6).sum(axis=1))


def test_nearest_others_count_duplicates(tmp_path: Path) -> None:
    index = PointIndex([[0, 0], [3, 4], [0, 0], [3, 5]])
    index.save(tmp_path / "grid.slw")
    for each in index, PointIndex.open(tmp_path / "grid.slw"):
        rows, distances = each.nearest_others()
        assert (rows.tolist(), distances.tolist()) == ([[2], [3], [0], [1]], [[0], [1], [0], [1]])
        assert each.nearest_others(9).rows.shape == (4, 3)


def test_dask_frames_on_the_globe() -> None:
    towns = dd.from_pandas(TOWNS, npartitions=2)
    assert list(slantwise.summarize(towns, SHOPS, radius="250km")["count"]) == [2, 1]
    assert list(slantwise.assign(towns, FIJI, globe=True).compute()) == [0, 0, -1, -1]


def test_mistakes_are_caught() -> None:
    with pytest.warns(SlantwiseWarning, match="globe=True"):
        slantwise.summarize(TOWNS, SHOPS, radius=5)
    with pytest.raises(ValueError, match="latitude 120"):
        PointIndex([[40, 120]], globe=True)
    with pytest.raises(ValueError, match="must come before"):
        PointIndex(SHOPS[["lat", "lon"]], globe=True)
    with pytest.raises(ValueError, match="filter="):
        slantwise.summarize(TOWNS, "lat > 0", globe=True)
    with pytest.raises(ValueError, match="no column"):
        slantwise.summarize(TOWNS, SHOPS, radius="5ft")
    projected = geopandas.GeoSeries.from_xy([1], [2], crs=3857)
    with pytest.raises(ValueError, match="plain number"):
        slantwise.summarize(projected, projected, radius="1km")
    with pytest.raises(ValueError, match="plain number"):
        PointIndex(projected, globe=True)
