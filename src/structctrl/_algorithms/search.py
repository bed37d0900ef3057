"""The "fast" and "exact" methods, from the first matching to the proof."""

from __future__ import annotations

import time

import numpy as np

from structctrl._algorithms.closing import close
from structctrl._algorithms.dedicated import is_dedicated, solve_dedicated
from structctrl._algorithms.offer import Uncontrollable
from structctrl._algorithms.problem import Problem, Solution
from structctrl._algorithms.progress import Progress
from structctrl._algorithms.relaxation import Relaxation, full_discounts
from structctrl._algorithms.tightening import tighten
from structctrl._base.deadline import OutOfTime, deadline_at, seconds_left
from structctrl._base.pattern import held_entries
from structctrl.backends._graphs import Graphs

# However short the time limit, the first matching gets this long. Any other answer is far worse.
_GRACE_SECONDS = 1.0


def search(
    problem: Problem,
    graphs: Graphs,
    *,
    exact: bool,
    known: Solution | None = None,
    enough: float = 0.0,
) -> Progress:
    """Solve a problem until there is a proof, the deadline passes, or the user presses Ctrl-C.

    Args:
        problem: The problem.
        graphs: The backends.
        exact: Whether to go on past the first matchings.
        known: A solution within the budget. A problem with a budget needs one.
        enough: Stop without a proof at a cost this low.
    """
    progress = None if known is None else Progress(problem, graphs, known)
    try:
        with deadline_at(time.monotonic() + max(seconds_left(), 0 if known else _GRACE_SECONDS)):
            solution, bound, relaxation = _first_matching(problem, 0.0, graphs)
        if progress is None:
            progress = Progress(problem, graphs, solution, enough=enough)
        else:
            progress.consider(solution)
        progress.raise_bound(bound)
        if not progress.done:
            _second_matching(progress, exact)
        if exact and not progress.done:
            relaxation = relaxation or _relax(problem, 0.0, graphs)
            close(progress, tighten(progress, relaxation))
    except OutOfTime:
        progress = progress or _any_solution(problem, graphs)
    except KeyboardInterrupt:
        if progress is None:
            raise
        progress.interrupted = True
    return progress


def _relax(problem: Problem, toll: float, graphs: Graphs) -> Relaxation:
    return Relaxation.solve(problem, full_discounts(problem, toll), toll, graphs)


def _first_matching(
    problem: Problem, toll: float, graphs: Graphs
) -> tuple[Solution, float, Relaxation | None]:
    """A solution and a bound. They meet unless inputs and source components are entangled."""
    if problem.is_coupled and is_dedicated(problem):
        return *solve_dedicated(problem, toll, graphs), None
    relaxation = _relax(problem, toll, graphs)
    return relaxation.completed(graphs), relaxation.bound, relaxation


def _second_matching(progress: Progress, exact: bool) -> None:
    problem, graphs = progress.problem, progress.graphs
    if problem.budget is None:
        # With no discounts this is the paper's algorithm 3, which is within twice the optimum.
        plain = Relaxation.solve(problem, np.zeros(problem.covers.shape[0]), 0.0, graphs)
        solution, bound = plain.completed(graphs), plain.bound
    elif is_dedicated(problem) or not exact:
        # With a toll above the whole cost, fewer links always win.
        solution, bound, _ = _first_matching(problem, 2 * progress.cost, graphs)
        bound -= _cancellation(2 * progress.cost * problem.budget)
    else:
        return
    progress.consider(solution)
    progress.raise_bound(bound)


def _cancellation(magnitude: float) -> float:
    """The error left in a difference of two sums of this magnitude."""
    return 4 * float(np.spacing(magnitude))


def _any_solution(problem: Problem, graphs: Graphs) -> Progress:
    """A valid solution that ignores the costs, for when not even one matching fits the time."""
    pattern = problem.kernel.pattern
    with deadline_at(np.inf):
        columns = graphs.maximum_matching(pattern)
        if (columns < 0).any():
            raise Uncontrollable
        solution = problem.complete(np.flatnonzero(held_entries(pattern, columns)), graphs)
    return Progress(problem, graphs, solution, float(full_discounts(problem, 0.0).sum()))
