"""Times the command on the globe beside scikit-learn's haversine BallTree, on one thread.

    python benches/globe.py PATH/TO/slantwise cities.csv [ROW]

The table has `lon` and `lat`. Our times are those of `--stats`, which leave out reading and
printing. Each time is the least of three runs. Answers that disagree end the run. Given the name of
one row, it prints only that row's two times.
"""

import io
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import BallTree

EARTH_RADIUS = 6_371_008.8
QUERIES = 10_000
RUNS = 3
TARGETS = {"count/10 km": 15, "count/100 km": 30, "count/1000 km": 60, "nearest": 5}

Floats = NDArray[np.float64]


def run(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, check=True)


def ours(arguments: list[str], keys: list[str]) -> tuple[Floats, float]:
    """The result's rows, and the least sum of some times of `--stats`."""
    command = [sys.argv[1], *arguments, "--method", "chan", "--threads", "1", "--stats"]
    runs = [run(command) for _ in range(RUNS)]
    stats = [json.loads(each.stderr.splitlines()[-1]) for each in runs]
    rows = np.loadtxt(io.StringIO(runs[0].stdout), delimiter=",", skiprows=1)
    return rows, min(sum(each[key] for key in keys) for each in stats)


def theirs(work: Callable[[], Any]) -> tuple[Any, float]:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return answer, min(times)


def count(data: str, places: Floats, km: int) -> tuple[float, float]:
    centres = places[np.random.default_rng(0).choice(len(places), QUERIES)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "centres.csv")
        np.savetxt(path, centres, "%.17g", ",", header="lon,lat", comments="")
        asked = ["count", data, "--queries", str(path), "--radius", f"{km}km"]
        rows, own = ours(asked, ["query_seconds"])
    tree = BallTree(np.radians(places[:, ::-1]), metric="haversine")
    queries, angle = np.radians(centres[:, ::-1]), km * 1000 / EARTH_RADIUS
    counts, other = theirs(lambda: tree.query_radius(queries, angle, count_only=True))
    if wrong := (rows[:, 1] != counts).sum():
        sys.exit(f"{wrong} counts within {km} km disagree")
    return own, other


def nearest(data: str, places: Floats) -> tuple[float, float]:
    rows, own = ours(["nearest", data, "--globe"], ["build_seconds", "query_seconds"])
    radians = np.radians(places[:, ::-1])
    (angles, _), other = theirs(lambda: BallTree(radians, metric="haversine").query(radians, k=2))
    # The rival breaks ties as it likes, so the distances are compared.
    if not np.allclose(rows[:, 2], angles[:, 1] * EARTH_RADIUS, rtol=1e-9, atol=1e-6):
        sys.exit("the distances to the nearest others disagree")
    return own, other


def main() -> None:
    binary, data, *wanted = sys.argv[1:]
    text = run([binary, "report", data, "--where", "lat >= -90", "--select", "lon,lat"]).stdout
    places = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, usecols=(2, 3))
    for row in wanted or TARGETS:
        km = row.removeprefix("count/").removesuffix(" km")
        own, other = nearest(data, places) if row == "nearest" else count(data, places, int(km))
        verdict = "met" if other / own >= TARGETS[row] else "MISSED"
        line = f"{row:<16}{own:8.4f} s  BallTree {other:7.3f} s {other / own:6.1f}x"
        print(f"{own} {other}" if wanted else f"{line}  target {TARGETS[row]}x: {verdict}")


if __name__ == "__main__":
    main()
