"""The exact method, against a plain MILP on the unreduced problem, and under a time limit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import structctrl as sc
from benchmarks.families import FAMILIES, Instance, generate
from benchmarks.measuring import Measurement, measure, print_table, require, timed
from benchmarks.plain import plain_links


def solve(instance: Instance, **options: Any) -> Measurement:
    """The answer is the design's (cost, lower bound, optimal)."""

    def summary(design: sc.Design) -> tuple[float, float, bool]:
        require(design.verify(), "the design is invalid")
        return design.cost, design.lower_bound, design.optimal

    return measure(timed(lambda: sc.connect_inputs(instance.system(), **options), summary))


def plain_milp(instance: Instance) -> tuple[float, float]:
    outcome = plain_links(instance)
    require(outcome.proved, "the plain MILP failed")
    return outcome.seconds, outcome.cost


def instances(states: int) -> Iterator[tuple[str, Instance]]:
    for family in FAMILIES:
        instance = generate(family, states)
        yield family, instance
        yield f"{family}, fractional", instance.fractional()


def overpaid(instance: Instance, optimum: float) -> str:
    return f"{sc.connect_inputs(instance.system(), method='paper').cost / optimum - 1:.1%}"


def require_scaled_optimum(name: str, instance: Instance, optimum: float) -> None:
    for factor in 1e-9, 1e9:
        scaled = sc.connect_inputs(instance.with_costs(instance.B.data * factor).system())
        right = scaled.optimal and math.isclose(scaled.cost, optimum * factor, rel_tol=1e-9)
        require(right, f"{name}: costs times {factor:g} give {scaled}")


def against_milp(name: str, instance: Instance) -> list[object]:
    ours, default, plain = (
        solve(instance),
        solve(instance, backend="scipy"),
        measure(partial(plain_milp, instance)),
    )
    for cost, _, optimal in ours.answer, default.answer:
        require(optimal and math.isclose(cost, plain.answer, rel_tol=1e-9), f"{name}: {cost}")
    require_scaled_optimum(name, instance, plain.answer)
    times = [f"{each.seconds:.3g} s" for each in (ours, default, plain)]
    ratio = f"{plain.seconds / ours.seconds:.3g}"
    return [name, f"{plain.answer:,.2f}", *times, ratio, overpaid(instance, plain.answer)]


def outcome(measurement: Measurement) -> str:
    cost, bound, optimal = measurement.answer
    return (
        f"{'proved' if optimal else f'gap {1 - bound / cost:.4%}'} in {measurement.seconds:.3g} s"
    )


def under_limit(name: str, instance: Instance) -> list[object]:
    runs = [
        solve(instance, time_limit=30),
        solve(instance, backend="scipy"),
        solve(instance, time_limit=1),
    ]
    costs, bounds, proved = zip(*(each.answer for each in runs), strict=True)
    require(max(bounds) <= min(costs) * (1 + 1e-9), f"{name}: a bound exceeds a cost")
    if proved[0]:
        require_scaled_optimum(name, instance, costs[0])
    return [name, f"{min(costs):,.2f}", *map(outcome, runs), overpaid(instance, min(costs))]


def main() -> None:
    paper = "Algorithm 3 overpays"
    print_table(
        ["10,000 states", "Optimum", "auto", "scipy", "Plain MILP", "MILP / auto", paper],
        (against_milp(*each) for each in instances(10_000)),
    )
    print_table(
        [
            "100,000 states",
            "Best cost",
            "auto, limit 30 s",
            "scipy, limit 60 s",
            "auto, limit 1 s",
            paper,
        ],
        (under_limit(*each) for each in instances(100_000)),
    )
