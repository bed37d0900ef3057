"""Time and memory to read a numeric edge list, against `pandas.read_csv`.

`read` goes all the way to a `System`; pandas only parses the two columns.
"""

from __future__ import annotations

import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import structctrl as sc

LINES = (500_000, 5_000_000)
EDGES_PER_STATE = 5
REPEATS = 3


def write_edge_list(path: Path, lines: int) -> None:
    edges = np.random.default_rng(0).integers(lines // EDGES_PER_STATE, size=(lines, 2))
    pd.DataFrame(edges).to_csv(path, sep="\t", header=False, index=False)


def best_seconds(task: Callable[[], object]) -> float:
    return min(timeit.repeat(task, number=1, repeat=REPEATS))


def peak_mebibytes(task: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        task()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def measure(lines: int) -> tuple[float, float, float]:
    """Seconds for `read`, seconds for pandas, and the peak memory that `read` allocates."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.tsv")
        write_edge_list(path, lines)
        ours, theirs = partial(sc.read, path), partial(pd.read_csv, path, sep="\t", header=None)
        return best_seconds(ours), best_seconds(theirs), peak_mebibytes(ours)


def main() -> None:
    print("\n| Lines | `sc.read` (s) | `pandas.read_csv` (s) | Ratio | Peak memory (MiB) |")
    print("|---:|---:|---:|---:|---:|")
    results = [measure(lines) for lines in LINES]
    for lines, (ours, theirs, memory) in zip(LINES, results, strict=True):
        print(f"| {lines:,} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.1f} | {memory:.0f} |")
    ours, theirs, memory = np.divide(results[1], results[0])
    print(f"| Growth | {ours:.1f} times | {theirs:.1f} times | | {memory:.1f} times |")
