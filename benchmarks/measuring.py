"""Timing in a child process, which can be stopped, and whose peak memory is its own."""

from __future__ import annotations

import ctypes
import math
import multiprocessing
import os
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import structctrl as sc
from benchmarks.families import generate
from structctrl.backends import Pattern
from structctrl.backends._graphs import Graphs

# A call is repeated, and its best time kept, until the repeats have taken this long.
_SECONDS_TO_REPEAT = 3.0
_MOST_REPEATS = 7

Timed = Callable[[], tuple[float, Any]]


@dataclass(frozen=True)
class Measurement:
    """The best time, the memory added at the first run's peak, and the answer.

    A call that was stopped has the limit as its time, and None as its answer.
    """

    seconds: float
    megabytes: float = math.nan
    answer: Any = None

    def __str__(self) -> str:
        if self.answer is None:
            return f"> {self.seconds:g} s"
        return f"{self.seconds:.3g} s, {self.megabytes:,.0f} MB"


def timed(call: Callable[[], Any], summary: Callable[[Any], Any] = lambda _: True) -> Timed:
    """Time `call` whole. Only the `summary` of what it returns is kept."""

    def run() -> tuple[float, Any]:
        start = time.perf_counter()
        result = call()
        return time.perf_counter() - start, summary(result)

    return run


def measure(run: Timed, limit: float | None = None) -> Measurement:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_repeat, args=(run, sender))
    child.start()
    sender.close()
    try:
        if limit is not None and not receiver.poll(limit):
            return Measurement(limit)
        (seconds, answer), megabytes = receiver.recv()
        return Measurement(min([seconds, *receiver.recv()]), megabytes, answer)
    finally:
        child.kill()
        child.join()


def warm_up() -> None:
    """Import every backend, and compile or load the compiled one."""
    system = generate("modular", 200).system()
    for backend in "scipy", "numba", "igraph", "networkx", "rustworkx":
        sc.connect_inputs(system, backend=backend)
    one = Pattern.from_entries([0], [0], (1, 1))
    next(Graphs("numba").cheap_covers(one, np.ones(1, int), np.ones(1), np.ones(1, bool), 0))


def public_network(name: str) -> Path | None:
    folder = os.environ.get("STRUCTCTRL_NETWORKS")
    return Path(folder, name) if folder else None


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def require(condition: object, fault: str) -> None:
    if not condition:
        raise SystemExit(f"Wrong answer: {fault}")


def _repeat(run: Timed, sender: Any) -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = _megabytes("VmRSS")
    first = run()
    sender.send((first, _megabytes("VmHWM") - before))
    times = [first[0]]
    while sum(times) < _SECONDS_TO_REPEAT and len(times) < _MOST_REPEATS:
        times.append(run()[0])
    sender.send(times)


def _megabytes(field: str) -> float:
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith(field):
                return int(line.split()[1]) * 1024 / 1e6
    return math.nan
