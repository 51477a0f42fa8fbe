import os
import signal
import time
import weakref

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import shapely
from distributed import Client, LocalCluster, WorkerPlugin
from oracle import check, grid, wild_weights

from slantwise import Halfspace, PointIndex, SlantwiseWarning, assign, summarize
from slantwise.dask import DistributedIndex

POINTS = grid(300, 2)
# More partitions than one task merges, with an empty one and some smaller than k.
CHUNKS = (40, 0, 3, 57, *[25] * 8)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        yield client


def blocks(points=POINTS):
    return da.from_array(points, chunks=(CHUNKS, 1))


def test_an_array_answers_as_one_index_and_stays_on_both_workers(client):
    weights = wild_weights(300)
    index = DistributedIndex(blocks(), da.from_array(weights, chunks=70))
    keys = {part.key for part in index._parts}
    check(index, POINTS, weights)
    held = [keys & set(own) for own in client.has_what().values()]
    assert len(held) == 2 and all(held) and set.union(*held) == keys
    assert (len(index), index.npartitions) == (300, len(CHUNKS))


def test_a_dataframe_takes_its_weights_in_any_form(client):
    weights = np.arange(300) + 2**62
    table = dd.from_pandas(
        pd.DataFrame(POINTS, columns=["x", "y"]).assign(w=weights), npartitions=3
    )
    check(DistributedIndex(table, "w"), POINTS, weights)
    kept = table[table.x > 0.35]
    total = sum(weights[POINTS[:, 0] > 0.35].tolist())
    for given in (kept.w, weights[POINTS[:, 0] > 0.35]):
        assert DistributedIndex(kept, given, columns=["y", "x"]).sum("x < 1") == total


def test_neighbours_merge_by_exact_distance(client):
    # Both distances round to 1.
    points = da.from_array(np.array([[1, 1e-30], [1, 0]]), chunks=(1, 2))
    assert DistributedIndex(points).nearest([0, 0], 5).rows.tolist() == [1, 0]


def test_errors_come_back_with_their_place(client):
    faulty = POINTS.copy()
    faulty[45, 1] = np.nan
    with pytest.raises(ValueError, match="partition 3: points, row 2, axis 1"):
        DistributedIndex(blocks(faulty))
    with pytest.raises(ValueError, match="299 weights for 300"):
        DistributedIndex(blocks(), np.ones(299))
    with pytest.raises(TypeError, match="Dask array"):
        DistributedIndex(POINTS)
    with pytest.raises(ValueError, match="row 1: .* `w`"):
        DistributedIndex(blocks()).count(["x < 1", "w < 1"])


@pytest.mark.skipif(os.name != "posix", reason="uses SIGKILL")
def test_a_worker_killed_during_a_batch_changes_no_answer(client):
    index = DistributedIndex(blocks())
    keys = {part.key for part in index._parts}
    victim = max(client.has_what().items(), key=lambda item: len(keys & set(item[1])))[0]
    before = client.run(os.getpid)

    class DieInBatch(WorkerPlugin):
        """Kills its own worker as that starts on its second partition."""

        def setup(self, worker):
            self.left = 2 if worker.address == victim else -1

        def transition(self, key, start, finish, **_):
            if finish == "executing" and str(key).startswith("_ask"):
                self.left -= 1
                if self.left == 0:
                    os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(DieInBatch())
    ranges = Halfspace([1, 2], np.linspace(0, 2, 50))
    expected = PointIndex(POINTS).report(ranges).tolist()
    assert index.report(ranges).tolist() == expected
    assert before[victim] not in client.run(os.getpid).values()
    assert index.report(ranges).tolist() == expected


def test_a_series_of_weights_may_be_cut_otherwise(client):
    weights = np.arange(300) + 2**62
    series = dd.from_pandas(pd.Series(weights), npartitions=7)
    ranges = Halfspace([1, 2], np.linspace(0, 2, 9))
    expected = PointIndex(POINTS, weights).sum(ranges).tolist()
    table = dd.from_pandas(pd.DataFrame(POINTS), npartitions=3)
    for points in (blocks(), table):
        assert DistributedIndex(points, series).sum(ranges).tolist() == expected
    assert PointIndex(POINTS, series).sum(ranges).tolist() == expected


SALES = pd.DataFrame(POINTS, columns=["lon", "lat"]).assign(
    w=wild_weights(300), n=np.arange(300) % 17, kind=list("abc") * 100
)
ZONES = [shapely.box(0, 0, 0.3, 0.5), "lon + lat > 0.6", shapely.box(0.3, 0, 0.6, 0.5)]
QUESTION = {
    "aggregates": "count,sum:w,mean:w,min:w,std:n,median:n,distinct:n",
    "by": "kind",
    "outside": True,
    "filter": "n != 3",
}


def test_partitions_are_summarized_to_the_bit_and_nothing_is_kept(client):
    before = set().union(*client.has_what().values())
    table = dd.from_pandas(SALES, npartitions=20)
    result = summarize(table, ZONES, **QUESTION)
    pd.testing.assert_frame_equal(result, summarize(SALES, ZONES, **QUESTION), check_exact=True)
    owners = assign(SALES, ZONES).tolist()
    assert table.assign(zone=assign(table, ZONES)).zone.compute().tolist() == owners
    assert assign(blocks(), ZONES[::2]).compute().tolist() == assign(POINTS, ZONES[::2]).tolist()
    assert summarize(blocks(), "x < y")["count"][0] == PointIndex(POINTS).count("x < y")
    deadline = time.monotonic() + 60
    while set().union(*client.has_what().values()) - before:
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_partitions_name_their_faults_and_warn_only_together(client):
    faulty = POINTS.copy()
    faulty[45, 1] = np.nan
    with pytest.raises(ValueError, match="partition 3: points: row 2, column `y`"):
        summarize(blocks(faulty), "x < y")
    with pytest.raises(ValueError, match="partition 3: points: row 2"):
        assign(blocks(faulty), "x < y").compute()
    with pytest.raises(ValueError, match="no column `v`"):
        assign(blocks(), "v < 1")
    line = da.from_array(np.arange(40.0).reshape(-1, 2), chunks=((2, 0, *[2] * 9), 2))
    for ask in (lambda zone: summarize(line, zone), DistributedIndex(line).count):
        with pytest.warns(SlantwiseWarning, match="no range comes near") as caught:
            ask(shapely.box(50, 50, 60, 60))
            ask(shapely.box(37, 37, 60, 60))
        assert len(caught) == 1


def test_partitions_are_let_go_as_they_are_merged():
    alive, most = weakref.WeakValueDictionary(), [0]

    def make(block_id):
        block = alive[block_id] = np.full((10, 2), float(block_id[0]))
        most[0] = max(most[0], len(alive))
        return block

    points = da.map_blocks(make, chunks=((10,) * 200, (2,)), meta=np.empty((0, 2)))
    with dask.config.set(scheduler="synchronous"):
        assert summarize(points, "x + y < 100")["count"][0] == 500
    assert 1 <= most[0] <= 3


@pytest.mark.skipif(os.name != "posix", reason="uses SIGKILL")
def test_a_worker_killed_during_a_summary_changes_no_answer(client, tmp_path):
    client.wait_for_workers(2)
    before, mark = set(client.run(os.getpid).values()), tmp_path / "killed"

    def die_once(part, partition_info=None):
        if partition_info["number"] == 11 and not mark.exists():
            mark.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return part

    table = dd.from_pandas(SALES, npartitions=20)
    result = summarize(table.map_partitions(die_once, meta=table._meta), ZONES, **QUESTION)
    pd.testing.assert_frame_equal(result, summarize(SALES, ZONES, **QUESTION), check_exact=True)
    assert int(mark.read_text()) in before
