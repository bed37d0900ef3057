"""The checkout beside the first release, each in a process of its own, taking turns."""

from __future__ import annotations

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from benchmarks import exact, versus_peers
from benchmarks.families import FAMILIES, Instance
from benchmarks.measuring import print_table, require

RELEASE = "6499e19"
ROOT = Path(__file__).parents[1]
_SECONDS_TO_REPEAT, _MOST_REPEATS = 4.0, 15

_TIMER = """
import pickle, sys, time
import structctrl as sc

sc.connect_inputs(sc.System([[0, 0], [0, 0]], [[1, 1], [1, 1]]), backend="numba")
while sys.stdin.buffer.peek(1):
    A, B, options = pickle.load(sys.stdin.buffer)
    start = time.perf_counter()
    design = sc.connect_inputs(sc.System(A, B, input_costs=B), **options)
    print(time.perf_counter() - start, design.cost, design.lower_bound, flush=True)
"""


@contextmanager
def released() -> Iterator[Path]:
    """A folder that holds the release's `src` and `plugins`."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "src", "plugins"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def importing_from(root: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(root / "src"), str(root / "plugins")])}


def compare(timers: list[Any], instance: Instance, **options: str) -> str:
    runs: list[list[list[float]]] = []
    while len(runs) < 2 or (
        len(runs) < _MOST_REPEATS and sum(run[1][0] for run in runs) < _SECONDS_TO_REPEAT
    ):
        runs.append([_timed(timer, instance, options) for timer in timers])
    _, costs, bounds = zip(*runs[-1], strict=True)
    require(max(bounds) <= min(costs) * (1 + 1e-9), "one version's bound exceeds the other's cost")
    now, then = (min(run[version][0] for run in runs) for version in (0, 1))
    return f"{now:.3g} s, {now / then:.2f}"


def _timed(timer: Any, instance: Instance, options: dict[str, str]) -> list[float]:
    pickle.dump((instance.A, instance.B, options), timer.stdin)
    timer.stdin.flush()
    return [float(word) for word in timer.stdout.readline().split()]


def main(names: list[str] | None = None) -> None:
    """The tables are "fast" and "exact". A cell has our time, and its ratio to the release's."""
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        timers = [
            stack.enter_context(
                subprocess.Popen([sys.executable, "-c", _TIMER], env=importing_from(root), **pipes)
            )
            for root in (ROOT, stack.enter_context(released()))
        ]
        if "fast" in (names or ["fast"]):
            rows = (
                [name]
                + [
                    compare(timers, instance, method="fast", backend=each)
                    for each in ("auto", "numba")
                ]
                + [
                    compare(timers, instance, method="fast", backend="scipy")
                    if name in FAMILIES
                    else ""
                ]
                for name, instance in versus_peers.instances()
            )
            print_table(['"fast"', "auto", "numba", "scipy"], rows)
        if "exact" in (names or ["exact"]):
            rows = (
                [f"{name}, {states:,}", compare(timers, instance)]
                for states in (10_000, 100_000)
                for name, instance in exact.instances(states)
            )
            print_table(['"exact"', "auto"], rows)


if __name__ == "__main__":
    main(sys.argv[1:])
