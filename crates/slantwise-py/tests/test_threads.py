import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and fork")

SETUP = """
import os, signal, threading
import numpy as np
from slantwise import Halfspace, PointIndex

index = PointIndex(np.random.default_rng(0).random((200_000, 2)), method="scan")
"""


def run(script):
    """In a process of its own, where a hang fails one test."""
    done = subprocess.run(
        [sys.executable, "-c", SETUP + script], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_ctrl_c_stops_a_batch_that_runs_without_the_gil():
    # The batch has 10^12 tests to make, and the timer's thread needs the GIL to send the signal.
    script = """
signal.signal(signal.SIGINT, signal.default_int_handler)
ranges = Halfspace([1, 1], np.ones(5_000_000))
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    index.count(ranges)
except KeyboardInterrupt:
    print("stopped", *index.count(["x < 2", "x > 2"]))
"""
    assert run(script) == ["stopped", "200000", "0"]


def test_a_forked_child_can_run_batches():
    script = """
index.count(["x < 2", "x > 2"])
if os.fork() == 0:
    signal.alarm(60)
    print(*index.count(["x < 2", "x > 2"]), len(PointIndex(np.eye(2))), flush=True)
    os._exit(0)
os.wait()
"""
    assert run(script) == ["200000", "0", "2"]


def test_ctrl_c_stops_a_summary_that_runs_without_the_gil():
    # The 10^11 rows are one row, repeated by its strides.
    script = """
from slantwise import summarize
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    summarize(np.broadcast_to([1.0, 2.0], (10**11, 2)), "x < y")
except KeyboardInterrupt:
    print("stopped", *summarize([[1, 2]], "x < y")["count"])
"""
    assert run(script) == ["stopped", "1"]
