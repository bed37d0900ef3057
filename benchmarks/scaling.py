"""How "fast" grows with the number of states, from a thousand to ten million, and its plot."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from scipy.sparse import csgraph

from benchmarks.families import generate
from benchmarks.measuring import Measurement, measure, print_table, require, timed
from benchmarks.peers import Bipartite, ortools_matching, scipy_matching
from benchmarks.versus_peers import LIMIT, fast

PLOT = Path(__file__).parents[1] / "docs" / "images" / "scaling.png"
# Each series with the largest size that it is run at, its colour and its marker.
SERIES = {
    "structctrl, numba": (10**7, "#0072B2", "o"),
    "structctrl, scipy": (10**6, "#009E73", "s"),
    "OR-Tools, matching alone": (10**5, "#D55E00", "^"),
    "SciPy, matching alone": (10**5, "#CC79A7", "v"),
    "one strong-components pass": (10**7, "#777777", "x"),
}


def measure_size(family: str, states: int) -> dict[str, Measurement]:
    instance = generate(family, states)
    runs = [
        lambda: fast(instance, "numba"),
        lambda: fast(instance, "scipy"),
        lambda: measure(partial(ortools_matching, Bipartite.whole(instance)), 3 * LIMIT),
        lambda: measure(partial(scipy_matching, Bipartite.whole(instance)), 3 * LIMIT),
        lambda: measure(
            timed(lambda: csgraph.connected_components(instance.A, connection="strong"))
        ),
    ]
    found = {
        name: run() for name, run in zip(SERIES, runs, strict=True) if states <= SERIES[name][0]
    }
    ours = [each.answer for name, each in found.items() if name.startswith("structctrl")]
    require(max(low for low, _ in ours) <= min(cost for _, cost in ours), "a bound exceeds a cost")
    return found


def draw(results: dict[int, dict[str, Measurement]]) -> None:
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, (_, colour, marker) in SERIES.items():
        points = [
            (n, row[name].seconds) for n, row in results.items() if name in row and row[name].answer
        ]
        axes.loglog(*zip(*points, strict=True), color=colour, marker=marker, label=name)
    axes.set(
        xlabel="states", ylabel="seconds", title='connect_inputs(method="fast") on random networks'
    )
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(PLOT, dpi=110)


def main() -> None:
    random = {10**power: measure_size("random", 10**power) for power in range(3, 8)}
    rows = {f"random, {states:,}": row for states, row in random.items()}
    rows["scale-free, 1,000,000"] = measure_size("scale-free", 10**6)
    ours, *_, one_pass = SERIES
    print_table(
        ["Instance", *SERIES, "numba, in passes"],
        (
            [
                name,
                *(row.get(each, "") for each in SERIES),
                f"{row[ours].seconds / row[one_pass].seconds:.1f}",
            ]
            for name, row in rows.items()
        ),
    )
    growth = random[10**7][ours].seconds / random[10**6][ours].seconds
    print(f"\nTen million states take {growth:.1f} times as long as one million.")
    draw(random)
