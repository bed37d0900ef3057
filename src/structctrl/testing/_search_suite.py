"""One test for each clause of the two protocols that serve the search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product
from numbers import Real
from random import Random
from typing import Any

import numpy as np
import pytest
from scipy import sparse

from structctrl._base.deadline import OutOfTime, deadline_at
from structctrl.backends import Floats, Pattern, Program, ProgramAnswer
from structctrl.testing._checks import Conformance, contents

_SLICES = 2
_TOLERANCE = 1e-5


class SearchConformance(Conformance):
    @pytest.mark.parametrize("presolve", [True, False])
    def test_integer_program_finds_the_optimum_and_a_bound_that_meets_it(
        self, presolve: bool
    ) -> None:
        solve = self._operation("integer_program")
        for program, optimum in _programs():
            answer = solve(replace(program, presolve=presolve), math.inf)
            _check_answer(answer, program, optimum)
            assert answer.finished, f"It has no time limit, yet did not finish, for {program}."
            cost = program.cost(answer.values)
            assert cost <= optimum + 1e-6, f"{optimum} is possible, not just {cost}, for {program}."

    def test_integer_program_that_may_stop_early_still_tells_the_truth(self) -> None:
        solve = self._operation("integer_program")
        for exact, optimum in _programs():
            for program in replace(exact, gap=3.0), replace(exact, most_nodes=1):
                _check_answer(solve(program, 60.0), program, optimum)

    def test_integer_program_repeats_itself_and_leaves_the_program_alone(self) -> None:
        solve = self._operation("integer_program")
        for program, _ in islice(_programs(), 10):
            arrays = program.costs, program.lower, program.upper, program.start, program.matrix.data
            before = contents(arrays)
            assert contents(solve(program, 60.0).values) == contents(solve(program, 60.0).values)
            assert contents(arrays) == before, "The program was changed."

    def test_integer_program_with_no_time_stops_or_still_tells_the_truth(self) -> None:
        solve, (program, optimum) = self._operation("integer_program"), next(_programs())
        try:
            with deadline_at(-math.inf):
                answer = solve(program, 0.0)
        except OutOfTime:
            return
        _check_answer(answer, program, optimum)

    def test_cheap_covers_are_covers_and_never_get_dearer(self) -> None:
        search = self._operation("cheap_covers")
        for rows, demands, costs, start in _covers():
            least = costs[start].sum()
            for cover in islice(search(rows, demands, costs, start, 0), _SLICES):
                assert (cover.dtype, cover.shape) == (np.dtype(bool), start.shape)
                assert (rows.to_scipy() @ cover >= demands).all(), "A row falls short."
                assert costs[cover].sum() <= least, "A cover costs more than the one before."
                least = costs[cover].sum()

    def test_cheap_covers_improve_on_a_start_that_takes_everything(self) -> None:
        search = self._operation("cheap_covers")
        for rows, demands, costs, start in islice(_covers(), 6):
            found = [start, *islice(search(rows, demands, costs, start, 0), _SLICES)]
            every = np.array(list(product([False, True], repeat=len(costs))))
            cheapest = (every @ costs)[(every @ rows.to_scipy().T >= demands).all(axis=1)].min()
            assert costs[found[-1]].sum() < costs.sum() or math.isclose(cheapest, costs.sum())

    def test_cheap_covers_repeat_themselves_and_accept_read_only_arguments(self) -> None:
        search = self._operation("cheap_covers")
        for arguments in islice(_covers(), 6):
            before = contents(arguments)
            expected = [contents(each) for each in islice(search(*arguments, 7), _SLICES)]
            for array in arguments[1:]:
                array.flags.writeable = False
            assert [contents(each) for each in islice(search(*arguments, 7), _SLICES)] == expected
            assert contents(arguments) == before, "The arguments were changed."


def _check_answer(answer: Any, program: Program, optimum: float) -> None:
    """What holds of every answer, finished or not."""
    where = f"for {program}"
    assert isinstance(answer, ProgramAnswer), f"The answer is no ProgramAnswer, {where}."
    values, bound = answer.values, answer.bound
    if values is not None:
        assert isinstance(values, np.ndarray), f"A solution is a NumPy array, {where}."
        assert program.allows(values), f"The solution breaks a constraint, {where}."
    assert _is_number(bound), f"A bound is a number, or -inf if there is none, {where}."
    assert bound <= optimum + _TOLERANCE, f"The bound is above the optimum, {optimum}, {where}."
    if answer.finished:
        assert values is not None, f"It finished with no solution, {where}."
        gap = program.cost(values) - bound
        assert gap <= program.gap + _TOLERANCE, f"The bound does not meet the solution, {where}."


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not math.isnan(value)


def _programs() -> Iterator[tuple[Program, float]]:
    """Small programs with rows of every kind, and their optima by brute force."""
    random = Random(9)
    for case in range(25):
        count, rows = random.randint(1, 9), range(random.randint(0, 5))
        start = np.array([random.randint(0, 1) for _ in range(count)], float)
        dense = np.array([random.choices([0, 0, 1, 1, -1, 2], k=count) for _ in rows], float)
        dense = dense.reshape(len(rows), count)
        lower = dense @ start - [random.choice([0, 0, 1, math.inf]) for _ in rows]
        upper = dense @ start + [random.choice([0, 1, math.inf, math.inf]) for _ in rows]
        costs: Floats = np.array([random.uniform(-3, 9) for _ in range(count)]).round(case % 2 * 9)
        every = np.array(list(product([0.0, 1.0], repeat=count)))
        totals = every @ dense.T
        optimum = (every @ costs)[((lower <= totals) & (totals <= upper)).all(axis=1)].min()
        yield Program(costs, sparse.csr_array(dense), lower, upper, start), float(optimum)


def _covers() -> Iterator[tuple[Pattern, Any, Any, Any]]:
    """Small covers with demands up to 3, costs of every spread, and a start that takes all."""
    random = Random(10)
    for case in range(12):
        count, row_count = random.randint(1, 10), case * 2
        sets = [random.sample(range(count), random.randint(1, count)) for _ in range(row_count)]
        entries = [(row, column) for row, members in enumerate(sets) for column in members]
        ends = np.array(entries, int).reshape(-1, 2)
        rows = Pattern.from_entries(ends[:, 0], ends[:, 1], (row_count, count))
        demands = np.array([random.randint(1, min(len(each), 1 + case % 3)) for each in sets], int)
        costs = np.array(
            [random.uniform(1, 2) * 1000 ** random.randint(0, case % 5) for _ in range(count)]
        )
        yield rows, demands, costs, np.ones(count, bool)
