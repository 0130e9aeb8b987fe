"""The service on loopback: an edit against an empty request, and 32 clients at once.

Each client has a lathe of its own, and checks every answer against a calculation made here.
"""

from __future__ import annotations

import http.client
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from benchmarks.measure import ROOT, report

CLIENTS, ROUNDS, TIMED = 32, 10, 200
REQUIREMENTS = {
    "top_speed": 6000,
    "pulley_ratio": 2,
    "spindle!bore": 50,
    "cutting!work_diameter": 165,
    "cutting!cutting_speed": 150,
    "cutting!chip_area": 1,
    "cutting!specific_resistance": 200,
    "cutting!drill_diameter": 40,
    "cutting!drill_speed": 30,
    "cutting!drill_feed": 0.4,
    "motor!top_speed": 6000,
    "motor!rated_torque": 4.86,
}
LEVER = """class lever
parameter force real, arm integer [>= 1, =< 1000];
where force * arm =< 100000; goal maximize arm; end."""
ACROSS_FLATS = {"M8×40": 13, "M10×45": 16, "M12×50": 18, "M16×65": 24}
"""From JIS B 1180."""


class Client:
    """One connection, by the leanest client at hand, so that the server's time shows."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self.sheet: dict[str, Any] = {}

    def call(self, path: str, body: object = None) -> Any:
        method, data = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
        self._connection.request(method, f"/api/{path}", data, {"content-type": "application/json"})
        answer = self._connection.getresponse()
        text = answer.read()
        if answer.status >= 300:
            raise OSError(f"{path}: {answer.status} {text[:200]!r}")
        return json.loads(text)

    def begin(self) -> None:
        self.sheet = self.call("designs", {"path": "lathe.fdl"})
        self.enter(REQUIREMENTS)

    def enter(self, values: dict[str, Any]) -> None:
        body = {"revision": self.sheet["revision"], "set": values}
        self.sheet = self.call(f"designs/{self.sheet['name']}/set", body)

    def value(self, path: str) -> Any:
        slots = (slot for panel in self.sheet["panels"] for slot in panel["slots"])
        return next(slot["value"] for slot in slots if slot["path"] == path)

    def close(self) -> None:
        self._connection.close()


@contextmanager
def served() -> Iterator[int]:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = shutil.copytree(ROOT / "examples" / "lathe", Path(scratch, "workspace"))
        command = [sys.executable, "-m", "partlib", "--repo", "../repo", "serve", "--port", "0"]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        environment.pop("PARTLIB_TOKEN", None)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=workspace, env=environment, **pipes) as server:
            try:
                yield urlsplit(server.stdout.readline().decode().strip()).port
            finally:
                server.terminate()


def seconds(job: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    job(*arguments)
    return time.perf_counter() - start


def time_edits(port: int) -> None:
    """The requests take turns, and their medians are compared. An edit includes its save."""
    edits = {
        "the cutting speed": lambda n: {"cutting!cutting_speed": 100 + n},
        "the top speed": lambda n: {"top_speed": 5000 + n},
    }
    for name, values in edits.items():
        with closing(Client(port)) as client:
            client.begin()
            times = [
                (seconds(client.call, "status"), seconds(client.enter, values(number)))
                for number in range(TIMED)
            ]
        empty, edit = map(statistics.median, zip(*times, strict=True))
        detail = f"{edit * 1e3:.2f} ms against {empty * 1e3:.2f} ms"
        report(f"edit {name}, to an empty request", edit / empty, 10, detail)


def work(port: int, number: int) -> tuple[int, int]:
    """Return one client's errors and wrong answers."""
    errors = wrong = 0
    with closing(Client(port)) as client:
        client.begin()
        for turn in range(ROUNDS):
            speed = 101 + number * ROUNDS + turn
            size, across = list(ACROSS_FLATS.items())[speed % len(ACROSS_FLATS)]
            try:
                client.enter({"cutting!cutting_speed": speed})
                wrong += not math.isclose(client.value("cutting!power"), 200 * speed / 6120)
                part = client.call(f"parts/hex_bolt:A%20{size.replace('×', 'x')}-8.8")
                wrong += part["values"]["width_across_flats"] != across
                best = client.call("solve", {"model": LEVER, "set": {"force": speed}})
                wrong += best["designs"][0]["values"]["arm"] != 100000 // speed
            except OSError as error:
                print(error, file=sys.stderr)
                errors += 1
    return errors, wrong


def main() -> None:
    with served() as port:
        time_edits(port)
        start = time.perf_counter()
        with ThreadPoolExecutor(CLIENTS) as pool:
            counts = list(pool.map(work, [port] * CLIENTS, range(CLIENTS)))
        detail = f"{CLIENTS * ROUNDS * 3} requests in {time.perf_counter() - start:.1f} s"
    errors, wrong = map(sum, zip(*counts, strict=True))
    report(f"errors of {CLIENTS} clients at once", errors, 0, detail)
    report("their wrong answers", wrong, 0, "edits, parts and searches")
    if errors or wrong:
        sys.exit(1)


if __name__ == "__main__":
    main()
