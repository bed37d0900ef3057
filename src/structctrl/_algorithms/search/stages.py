"""The "fast" and "exact" methods, from the first matching to the proof."""

from __future__ import annotations

import math
import time

import numpy as np

from structctrl._algorithms.search.branch_and_bound import close
from structctrl._algorithms.search.dedicated import is_dedicated, solve_dedicated
from structctrl._algorithms.search.incumbent import Progress
from structctrl._algorithms.search.problem import Problem
from structctrl._algorithms.search.relaxation import Relaxation, full_discounts
from structctrl._algorithms.search.tightening import tighten
from structctrl._algorithms.structure.offer import Uncontrollable
from structctrl._base.deadline import OutOfTime, deadline_at, seconds_left
from structctrl._base.pattern import held_entries
from structctrl.backends._graphs import Graphs

# However short the time limit, the first matching gets this long. Any other answer is far worse.
_GRACE_SECONDS = 1.0


def search(problem: Problem, graphs: Graphs, *, exact: bool, enough: float = 0.0) -> Progress:
    """Solve a problem until there is a proof, the deadline passes, or the user presses Ctrl-C.

    Args:
        problem: A problem with no budget.
        graphs: The backends.
        exact: Whether to go on past the first two matchings.
        enough: Stop without a proof at a cost this low.
    """
    try:
        with deadline_at(time.monotonic() + max(seconds_left(), _GRACE_SECONDS)):
            progress, relaxation = first_matching(problem, graphs)
    except OutOfTime:
        return _any_solution(problem, graphs)
    progress.enough = enough
    with progress.until_stopped():
        if not progress.done:
            second_matching(progress)
        if exact and not progress.done:
            close(progress, tighten(progress, relaxation or Relaxation.first(problem, graphs)))
    return progress


def first_matching(problem: Problem, graphs: Graphs) -> tuple[Progress, Relaxation | None]:
    """A solution and a bound. They meet unless inputs and source components are entangled."""
    if problem.is_coupled and is_dedicated(problem):
        relaxation, (solution, bound) = None, solve_dedicated(problem, graphs)
    else:
        relaxation = Relaxation.first(problem, graphs)
        solution, bound = relaxation.completed(graphs), relaxation.bound
    progress = Progress(problem, graphs, solution)
    progress.raise_bound(bound)
    return progress, relaxation


def second_matching(progress: Progress) -> None:
    """With no discounts this is the paper's algorithm 3, which is within twice the optimum."""
    problem, graphs = progress.problem, progress.graphs
    plain = Relaxation.solve(problem, np.zeros(problem.covers.shape[0]), graphs)
    progress.consider(plain.completed(graphs))
    progress.raise_bound(plain.bound)


def _any_solution(problem: Problem, graphs: Graphs) -> Progress:
    """A valid solution that ignores the costs, for when not even one matching fits the time."""
    pattern = problem.kernel.pattern
    with deadline_at(math.inf):
        columns = graphs.maximum_matching(pattern)
        if (columns < 0).any():
            raise Uncontrollable
        solution = problem.complete(np.flatnonzero(held_entries(pattern, columns)), graphs)
    return Progress(problem, graphs, solution, float(full_discounts(problem).sum()))
