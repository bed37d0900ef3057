"""`structctrl --help`, and `check` on a small file, against importing SciPy's graph module."""

from __future__ import annotations

import subprocess
import sys
import timeit
from pathlib import Path

from benchmarks.measuring import print_table

EXAMPLES = Path(__file__).parents[1] / "examples"


def best_seconds(*command: object) -> float:
    def run() -> None:
        subprocess.run(list(map(str, command)), check=True, capture_output=True)

    return min(timeit.repeat(run, number=1, repeat=15))


def main() -> None:
    program = Path(sys.executable).with_name("structctrl")
    ours = best_seconds(program, "check", EXAMPLES / "plant.csv", "--links", EXAMPLES / "links.csv")
    base = best_seconds(sys.executable, "-c", "import scipy.sparse.csgraph")
    times = {
        "`structctrl --help`": best_seconds(program, "--help"),
        "`structctrl check`": ours,
        "`import scipy.sparse.csgraph`": base,
        "1.5 times that, plus 0.2 s": 1.5 * base + 0.2,
    }
    print_table(list(times), [[f"{seconds:.2f} s" for seconds in times.values()]])
