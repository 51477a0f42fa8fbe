"""Times the explorer from the side of its client.

    python benches/explore.py PATH/TO/slantwise DATA

DATA has `lon` and `lat`, and one more numeric column. The targets are for 10^7 points.
"""

import http.client
import json
import math
import random
import resource
import subprocess
import sys
import time
from typing import Any
from urllib.parse import urlsplit

SIZE = [1200, 800]
# Where the places are densest: Europe, the United States, India, China and Mexico.
CENTRES = [(10, 49), (-85, 38), (79, 22), (112, 30), (-100, 20)]


def lasso(rng: random.Random) -> str:
    """200 corners round a wavy line, from 1 to 30 degrees in radius."""
    x, y = (own + rng.uniform(-5, 5) for own in rng.choice(CENTRES))
    size, phase = 30 ** rng.random(), rng.uniform(0, math.tau)
    turns = [math.tau * (step % 200) / 200 for step in range(201)]
    polar = [
        (t, size * (1 + 0.3 * math.sin(3 * t + phase) + 0.1 * math.sin(11 * t))) for t in turns
    ]
    corners = (f"{x + r * math.cos(t):.3f} {y + r * math.sin(t):.3f}" for t, r in polar)
    return f"POLYGON (({', '.join(corners)}))"


def window(x: float, y: float, width: float) -> dict[str, Any]:
    return {"bounds": [x - width / 2, y - width / 3, x + width / 2, y + width / 3], "size": SIZE}


def show(what: str, value: float, unit: str, target: float | None = None) -> None:
    verdict = (
        "" if target is None else f"  target {target}: {'met' if value <= target else 'MISSED'}"
    )
    print(f"{what:<24}{value:8.1f} {unit}{verdict}")


def main() -> None:
    rng, start = random.Random(0), time.perf_counter()
    command = [sys.argv[1], "explore", sys.argv[2], "--no-open"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        assert server.stdout
        address = urlsplit(server.stdout.readline().strip())
        connection = http.client.HTTPConnection(address.netloc)

        def milliseconds(name: str, **question: Any) -> float:
            asked = time.perf_counter()
            connection.request("POST", address.path + name, json.dumps(question).encode())
            reply = connection.getresponse()
            body = reply.read()
            assert reply.status == 200, body
            return 1000 * (time.perf_counter() - asked)

        milliseconds("picture", window=window(0, 0, 380))
        show("first picture", time.perf_counter() - start, "s", 5)
        milliseconds("index")
        show("first statistics", time.perf_counter() - start, "s")
        lassos = sorted(milliseconds("measure", range=lasso(rng)) for _ in range(400))
        show("lasso, median", lassos[200], "ms")
        show("lasso, 95th percentile", lassos[380], "ms", 16)
        windows = [window(*centre, 380 / 2**zoom) for zoom in range(8) for centre in CENTRES]
        views = sorted(milliseconds("picture", window=own) for own in windows)
        show("view, median", views[20], "ms")
        show("view, slowest of 40", views[-1], "ms", 100)
    finally:
        server.kill()
        server.wait()
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    show("peak memory", peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), "MB", 1000)


if __name__ == "__main__":
    main()
