"""Times the command as a whole process, beside its rivals, and compares the answers.

It needs only the standard library, and must stay small: a child's peak memory starts from its
parent's. `--python` names an interpreter with the rivals, and for `frames` with Slantwise.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
CONDITION = "lat - 0.5*lon > 40.1"
AGGREGATES = "count,sum:w,mean:w,min:w,max:w,std:w"
COUNTRIES = ("world.parquet", "countries.geojson")


@dataclass(frozen=True)
class Row:
    """A figure beside a yardstick. With `faster` theirs over ours must reach it; with `within`
    ours over theirs must not pass it."""

    name: str
    ours: float
    against: str
    theirs: float
    unit: str = "s"
    faster: float | None = None
    within: float | None = None
    remarks: str = ""

    def __str__(self) -> str:
        ratio, target, met = f"{self.theirs / self.ours:.2f}x as fast", "", None
        if self.faster is not None:
            target, met = f">= {self.faster}x", self.theirs >= self.faster * self.ours
        if self.within is not None:
            ratio = f"{self.ours / self.theirs:.2f}x the cost"
            target, met = f"<= {self.within}x", self.ours <= self.within * self.theirs
        verdict = {None: "", True: "met", False: "MISSED"}[met]
        return (
            f"{self.name:30} {self.ours:8.3f} {self.unit:2}  {self.against:18} {self.theirs:8.3f} "
            f"{self.unit:2} {ratio:>16}  {target:8} {verdict:6} {self.remarks}"
        ).rstrip()


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    counts: list[int]
    # Whether it was stopped, so that its time is only a lower bound.
    stopped: bool = False


def require(condition: bool, fault: str) -> None:
    if not condition:
        sys.exit(f"error: {fault}")


def differences(ours: Sequence[int], theirs: Sequence[int]) -> str:
    gaps = [abs(a - b) for a, b in zip(ours, theirs, strict=True) if a != b]
    if not gaps:
        return "same counts"
    return f"{len(gaps)} of {len(ours):,} counts differ, by {sum(gaps):,} of {sum(ours):,} points"


@dataclass(frozen=True)
class Bench:
    binary: Path
    python: Path
    data: Path
    inputs: Path
    rounds: int
    patience: float
    rivals: list[str]

    def file(self, name: str) -> str:
        for folder in (self.inputs, self.data):
            if (folder / name).exists():
                return str(folder / name)
        command = [self.python, HERE / "inputs.py", self.data, self.inputs]
        return subprocess.check_output([*map(str, command), name], text=True).strip()

    def once(self, arguments: Sequence[str], piped: str | None, limit: float) -> Run:
        with ExitStack() as stack:
            output = stack.enter_context(tempfile.TemporaryFile("w+"))
            source = None
            if piped:
                feeder = subprocess.Popen(["cat", piped], stdout=subprocess.PIPE)
                source = stack.enter_context(feeder).stdout
            start = time.perf_counter()
            process = subprocess.Popen([self.binary, *arguments], stdin=source, stdout=output)
            timer = threading.Timer(limit, process.terminate)
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, status
            timer.cancel()
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            if status != 0 and seconds >= limit:
                return Run(limit, megabytes, [], stopped=True)
            require(status == 0, f"slantwise {' '.join(arguments)} failed")
            output.seek(0)
            return Run(seconds, megabytes, [int(row["count"]) for row in csv.DictReader(output)])

    def run(self, *commands: list[str], piped: str | None = None, limit: float = 600) -> list[Run]:
        """The best time and the highest peak of each command. They take turns."""
        runs: list[list[Run]] = [[] for _ in commands]
        for _ in range(self.rounds):
            for own, command in zip(runs, commands, strict=True):
                if not (own and own[0].stopped):
                    own.append(self.once(command, piped, limit))
        best = [min(own, key=lambda run: run.seconds) for own in runs]
        peaks = [max(run.megabytes for run in own) for own in runs]
        return [Run(b.seconds, p, b.counts, b.stopped) for b, p in zip(best, peaks, strict=True)]

    def ask(self, verb: str, points: str, zones: str, *flags: str) -> list[str]:
        ranges = ["--where", zones] if zones == CONDITION else ["--queries", self.file(zones)]
        return [verb, points if points == "-" else self.file(points), *ranges, *flags]

    def rival(self, name: str, points: str, zones: str, limit: float = 0) -> Any:
        """What `rivals.py` prints, or `None` if it took too long."""
        zones = zones if zones == CONDITION else self.file(zones)
        command = [str(self.python), str(HERE / "rivals.py"), name, self.file(points), zones]
        done = subprocess.run([*command, str(self.rounds), str(limit)], stdout=subprocess.PIPE)
        if done.returncode == -signal.SIGALRM:
            return None
        require(done.returncode == 0, f"{name} failed")
        return json.loads(done.stdout)


def whole_job(
    points: str, zones: str, faster: float, megabytes: float, bench: Bench, name: str
) -> Iterator[Row]:
    [ours] = bench.run(bench.ask("count", points, zones))
    rivals = ["DuckDB"] if zones == CONDITION else bench.rivals
    results: list[tuple[float, str, str]] = []
    for rival in rivals:
        # A rival that is far behind another is not waited for.
        seconds = min([bench.patience, *(max(5.0, 3 * result[0]) for result in results)])
        remarks = "stopped: its time is longer, and its counts are not compared"
        if found := bench.rival(rival, points, zones, seconds):
            counts = [found["counts"].get(str(zone), 0) for zone in range(len(ours.counts))]
            seconds, remarks = found["seconds"], differences(ours.counts, counts)
        results.append((seconds, rival, remarks))
    for place, (seconds, rival, remarks) in enumerate(sorted(results)):
        target = faster if place == 0 else None
        yield Row(name, ours.seconds, rival, seconds, faster=target, remarks=remarks)
    yield Row(f"{name}, memory", ours.megabytes, "limit", megabytes, "MB", within=1)


def ten_times(bench: Bench, name: str) -> Iterator[Row]:
    large = bench.ask("count", "world-10x.parquet", COUNTRIES[1])
    one, ten = bench.run(bench.ask("count", *COUNTRIES), large)
    require(ten.counts == [10 * count for count in one.counts], f"{name}: the counts differ")
    yield Row(name, ten.seconds, "countries", one.seconds, within=11)
    yield Row(f"{name}, memory", ten.megabytes, "countries", one.megabytes, "MB", within=1)


def summarize(bench: Bench, name: str) -> Iterator[Row]:
    command = bench.ask("summarize", *COUNTRIES, "--agg", AGGREGATES)
    count, ours = bench.run(bench.ask("count", *COUNTRIES), command)
    require(ours.counts == count.counts, f"{name}: the counts differ")
    yield Row(name, ours.seconds, "count", count.seconds, within=1.5)


def assign(bench: Bench, name: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory(dir=bench.inputs) as folder:
        written = str(Path(folder) / "assigned.parquet")
        command = bench.ask("assign", *COUNTRIES, "-o", written)
        count, ours = bench.run(bench.ask("count", *COUNTRIES), command)
        tally = [str(bench.python), str(HERE / "rivals.py"), "assigned", written]
        found = json.loads(subprocess.check_output(tally))
    once = bench.once(bench.ask("count", *COUNTRIES, "--once"), None, 600).counts
    require([found.get(str(zone), 0) for zone in range(len(once))] == once, f"{name}: wrong zones")
    yield Row(name, ours.seconds, "count", count.seconds, within=3)


def globe(bench: Bench, name: str) -> Iterator[Row]:
    command = bench.ask("count", *COUNTRIES)
    plane, ours = bench.run(command, [*command, "--globe"])
    remarks = f"edges are arcs, so {differences(ours.counts, plane.counts)}"
    yield Row(name, ours.seconds, "in the plane", plane.seconds, within=2.5, remarks=remarks)
    yield Row(f"{name}, memory", ours.megabytes, "limit", 200, "MB", within=1)


def frames(bench: Bench, name: str) -> Iterator[Row]:
    found = bench.rival("GeoPandas", *COUNTRIES)
    remarks = f"{found['differ']} zones differ" if found["differ"] else "same statistics"
    for form in ("geometries", "columns"):
        row = f"{name}, {form}"
        yield Row(row, found[form], "GeoPandas", found["theirs"], faster=20, remarks=remarks)


def planner(points: str, zones: str, bench: Bench, name: str) -> Iterator[Row]:
    piped = bench.file(points) if points.endswith(".csv") else None
    command = bench.ask("count", "-" if piped else points, zones)
    forced = {method: [*command, "--method", method] for method in ("stream", "chan")}
    auto, *others = bench.run(command, *forced.values(), piped=piped, limit=bench.patience / 4)
    agree = all(run.stopped or auto.stopped or run.counts == auto.counts for run in others)
    require(agree, f"{name}: the methods disagree")
    ranked = sorted(zip(others, forced, strict=True), key=lambda pair: pair[0].seconds)
    (better, method), (worse, other) = ranked
    remarks = f"{other}: {'over ' if worse.stopped else ''}{worse.seconds:.2f} s"
    remarks += "; auto was stopped" if auto.stopped else ""
    yield Row(name, auto.seconds, method, better.seconds, within=1.5, remarks=remarks)


ROWS: dict[str, Callable[[Bench, str], Iterator[Row]]] = {
    "count/cities": partial(whole_job, "cities.csv", "countries.geojson", 3, 150),
    "count/countries": partial(whole_job, *COUNTRIES, 10, 150),
    "count/countries-csv": partial(whole_job, "world.csv", "countries.geojson", 5, 150),
    "count/counties": partial(whole_job, "us.parquet", "counties.geojson", 8, 150),
    "count/cells": partial(whole_job, "us.parquet", "cells.geojson", 6, 300),
    "count/one-condition": partial(whole_job, "world.parquet", CONDITION, 0.8, 150),
    "ten-times": ten_times,
    "summarize": summarize,
    "assign": assign,
    "globe": globe,
    "frames": frames,
    **{
        f"auto/{zones.split('.')[0]}": partial(planner, "square.parquet", zones)
        for zones in [
            *(f"lines-{count}.txt" for count in (10, 300, 1000, 3000, 20_000)),
            *(f"strips-{count}.geojson" for count in (100, 10_000)),
            *(f"triangles-{count}.geojson" for count in (100, 5000)),
        ]
    },
    **{
        f"auto/planes-{d}d-{n}": partial(planner, f"cube-{d}d.parquet", f"planes-{d}d-{n}.txt")
        for d, counts in ((3, (100, 300, 1000)), (5, (200, 600, 1500)))
        for n in counts
    },
    "auto/sorted-late": partial(planner, "square-sorted.parquet", "strips-late.geojson"),
    "auto/sorted-early": partial(planner, "square-sorted.parquet", "strips-early.geojson"),
    "auto/piped-10": partial(planner, "square.csv", "lines-10.txt"),
    "auto/piped-20000": partial(planner, "square.csv", "lines-20000.txt"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filters", nargs="*", help="run the rows whose names hold any of these")
    parser.add_argument("--binary", type=Path, default=Path("target/release/slantwise"))
    parser.add_argument("--python", type=Path, default=Path(sys.executable))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--inputs", type=Path, default=Path("target/job"), help="the cache")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--patience", type=float, default=60, help="seconds to wait for a rival")
    parser.add_argument("--rivals", default="PyCanopy,SedonaDB,DuckDB", help="may be empty")
    parser.add_argument("--list", action="store_true", help="print the rows' names")
    parser.add_argument("--exact", action="store_true", help="the filters are whole names")
    parser.add_argument("--tabs", action="store_true", help="print fields for the Rust side")
    given = parser.parse_args()
    rivals = [rival for rival in given.rivals.split(",") if rival]
    paths = given.binary.absolute(), given.python, given.data, given.inputs
    bench = Bench(*paths, given.rounds, given.patience, rivals)
    for name, rows in ROWS.items():
        if not any(name == text if given.exact else text in name for text in given.filters or [""]):
            continue
        if given.list:
            print(name)
            continue
        for row in rows(bench, name):
            fields = ("" if value is None else str(value) for value in asdict(row).values())
            print("\t".join(fields) if given.tabs else row, flush=True)


if __name__ == "__main__":
    main()
