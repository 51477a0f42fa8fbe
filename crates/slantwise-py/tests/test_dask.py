import os
import signal

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from oracle import check, grid, wild_weights

from slantwise import Halfspace, PointIndex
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
