"""What the protocols ask of any call, and of any matching."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
import pytest
from numpy.typing import NDArray

from structctrl.backends import Backend, Matching, Pattern
from structctrl.backends._registry import operations_of
from structctrl.testing._cases import Case

Costs = Mapping[tuple[int, int], float]

_PRECISION = 1e-9


class Conformance:
    backend: ClassVar[Backend]

    def _operation(self, name: str) -> Callable[..., Any]:
        if name not in operations_of(self.backend):
            pytest.skip(f"The {self.backend.name} backend has no {name}.")
        operation: Callable[..., Any] = getattr(self.backend, name)
        return operation


def call(operation: Callable[..., Any], case: Case, *arguments: Any) -> Any:
    """Run an operation on a case, and check that it leaves its arguments as they were."""
    arguments = case.pattern(), *arguments
    before = contents(arguments)
    answer = operation(*arguments)
    assert contents(arguments) == before, f"The arguments were changed, on {case}."
    return answer


def contents(value: Any) -> Any:
    """An argument or an answer as nested lists, which compare by value."""
    if isinstance(value, tuple):
        return [contents(each) for each in value]
    return [array.tolist() for array in arrays_in(value)]


def arrays_in(value: Any) -> list[NDArray[Any]]:
    if isinstance(value, Pattern):
        return [value.indptr, value.indices, value.rows]
    if isinstance(value, Matching):
        return arrays_in(value.columns) + arrays_in(value.prices)
    return [] if value is None else [np.asarray(value)]


def integers(answer: Any, case: Case) -> list[int]:
    assert isinstance(answer, np.ndarray), f"The answer is no NumPy array, on {case}."
    assert answer.shape == (len(case.rows),), f"There is not one value per row, on {case}."
    assert answer.dtype.kind in "iu" or not answer.size, f"The values are no integers, on {case}."
    return list(answer.tolist())


def matched_entries(answer: Any, case: Case) -> list[tuple[int, int]]:
    """The entries of a matching, once it is checked to be one."""
    held = [(row, column) for row, column in enumerate(integers(answer, case)) if column != -1]
    assert set(held) <= set(case.entries), f"A matched pair is no entry, on {case}."
    assert len({column for _, column in held}) == len(held), f"A column is shared, on {case}."
    return held


def check_cheapest(answer: Any, case: Case, costs: Costs, optimum: float | None) -> None:
    if optimum is None:
        assert answer is None, f"No matching holds every row, so the answer is None, on {case}."
        return
    assert isinstance(answer, Matching), f"A matching of every row exists, on {case}."
    held = matched_entries(answer.columns, case)
    assert len(held) == len(case.rows), f"A row is unmatched, on {case}."
    cost = math.fsum(costs[entry] for entry in held)
    assert math.isclose(cost, optimum, rel_tol=_PRECISION), (
        f"The matching costs {cost!r}, but {optimum!r} is possible, on {case}."
    )
    if answer.prices is not None:
        _check_prices(answer.prices.tolist(), dict(held), case, costs)


def _check_prices(prices: list[float], held: dict[int, int], case: Case, costs: Costs) -> None:
    assert len(prices) == case.width, f"There is not one price per column, on {case}."
    assert all(map(math.isfinite, prices)), f"A price is not finite, on {case}."
    paid = {row: costs[row, column] + prices[column] for row, column in held.items()}
    rounding = _PRECISION * max(paid.values(), default=0.0)
    assert min(prices, default=0.0) >= -rounding, f"A price is negative, on {case}."
    for column in set(range(case.width)) - set(held.values()):
        assert prices[column] <= rounding, f"Unmatched column {column} has a price, on {case}."
    for row, column in case.entries:
        assert paid[row] <= costs[row, column] + prices[column] + rounding, (
            f"At these prices, row {row} would do better with column {column}, on {case}."
        )
