"""Close the gap: the parts that still have one go to HiGHS, as small integer programs."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from structctrl._algorithms.highs import Program, Report, solve_program
from structctrl._algorithms.parts import Parts
from structctrl._algorithms.problem import Problem, Solution
from structctrl._algorithms.progress import Progress
from structctrl._algorithms.relaxation import Relaxation
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Indices, Mask, marked, ranks

_log = logging.getLogger("structctrl")

# Tiny parts share a program, since each call to HiGHS costs milliseconds.
_BATCH_SIZE = 200
# HiGHS's tolerances are absolute, near 1e-6. At this total they are far below ours.
_SCALED_COST = 1e6


def close(progress: Progress, relaxation: Relaxation, toll: float = 0.0) -> None:
    """Solve each part that has a gap, the smallest first. The arguments are those of `Parts.of`."""
    if progress.done:
        return
    problem = progress.problem
    parts = Parts.of(progress, relaxation, toll)
    gaps = parts.gaps.copy()
    progress.raise_bound(progress.cost - gaps.sum())
    for batch in _batches(parts, problem):
        if progress.done:
            break
        checkpoint()
        progress.report("Closing with HiGHS")
        piece = _Piece.of(problem, parts, marked(batch, len(gaps)))
        cost_before = progress.cost
        gap = _solve(piece, progress)
        left = min(gap, gaps[batch].sum() - (cost_before - progress.cost))
        gaps[batch] = max(left, 0.0) / len(batch)
        progress.raise_bound(progress.cost - gaps.sum())
    progress.best = problem.tidied(progress.best, progress.graphs)


def _batches(parts: Parts, problem: Problem) -> Iterator[Indices]:
    sizes = parts.sizes(problem)
    unsolved = np.flatnonzero(parts.is_open)
    unsolved = unsolved[np.argsort(sizes[unsolved], kind="stable")]
    batch_of = np.cumsum(sizes[unsolved] + 1) // _BATCH_SIZE
    yield from filter(len, np.split(unsolved, np.flatnonzero(np.diff(batch_of)) + 1))


@dataclass(frozen=True, eq=False)
class _Piece:
    """Some whole parts. Its program has a binary for each of its entries, then for each item."""

    entries: Indices
    items: Indices
    spare: Mask
    sources: Mask

    @classmethod
    def of(cls, problem: Problem, parts: Parts, chosen: Mask) -> _Piece:
        rows = problem.kernel.pattern.rows[parts.entries]
        entries = parts.entries[chosen[parts.of_row[rows]]]
        items = np.flatnonzero(problem.needed_by(entries) | parts.spare & chosen[parts.of_item])
        return cls(entries, items, parts.spare[items], chosen[parts.of_source])

    def values_of(self, solution: Solution, problem: Problem) -> Mask:
        held = marked(solution.held, problem.kernel.pattern.size)
        return np.append(held[self.entries], solution.bought[self.items])

    def applied_to(self, solution: Solution, problem: Problem, values: Mask) -> Solution:
        entries = self.entries[values[: len(self.entries)]]
        held, bought = solution.held.copy(), solution.bought.copy()
        held[problem.kernel.pattern.rows[entries]] = entries
        bought[self.items] = values[len(self.entries) :]
        return Solution(held, bought)

    def program(self, problem: Problem, best: Solution, scale: float) -> Program:
        pattern, covers = problem.kernel.pattern, problem.covers
        width = len(self.entries) + len(self.items)
        holds, buys = np.split(np.arange(width), [len(self.entries)])
        item_number = np.full(len(problem.costs) + 1, -1)
        item_number[self.items] = np.arange(len(self.items))

        def sums(groups: Indices, variables: Indices, count: int | None = None) -> sparse.csr_array:
            """A constraint row for each group, which adds up its variables."""
            if count is None:
                distinct, groups = np.unique(groups, return_inverse=True)
                count = len(distinct)
            return sparse.csr_array((np.ones(len(groups)), (groups, variables)), (count, width))

        needs = item_number[problem.items[self.entries]]
        uses = sums(needs[needs >= 0], holds[needs >= 0], len(buys))
        entering = self.sources[covers.rows] & (item_number[covers.indices] >= 0)
        covering = sums(
            ranks(self.sources)[covers.rows[entering]],
            buys[item_number[covers.indices[entering]]],
            int(np.count_nonzero(self.sources)),
        )
        constraints = [
            (sums(pattern.rows[self.entries], holds), 1, 1),
            (sums(pattern.indices[self.entries], holds), 0, 1),
            (sums(np.arange(len(buys)), buys) - uses, 0, self.spare),
            (covering, 1, np.inf),
        ]
        if problem.budget is not None:
            elsewhere = best.count - np.count_nonzero(best.bought[self.items])
            constraints.append((sums(np.zeros_like(buys), buys, 1), 0, problem.budget - elsewhere))
        return Program.of(
            np.append(np.zeros(len(holds)), problem.costs[self.items] * scale), constraints
        )


def _solve(piece: _Piece, progress: Progress) -> float:
    """Improve the best solution within the piece, and return the gap that remains there."""
    problem = progress.problem
    known = piece.values_of(progress.best, problem)
    cost = float(problem.costs[piece.items] @ known[len(piece.entries) :])
    if cost == 0:
        return 0.0
    in_units = problem.unit * _SCALED_COST * 100 >= cost
    scale = 1 / problem.unit if in_units else _SCALED_COST / cost
    program = piece.program(problem, progress.best, scale).without_dearer_than(cost * scale)
    for presolve in (True, False):
        report = solve_program(program, presolve, lambda: progress.report("Closing with HiGHS"))
        if _is_credible(report, program, known):
            break
        _log.warning("HiGHS gave an answer that is provably wrong (presolve=%s).", presolve)
    else:
        return np.inf
    if report.values is not None and program.cost(report.values) < program.cost(known):
        known = report.values
        progress.best = piece.applied_to(progress.best, problem, known)
    gap = max(program.cost(known) - report.bound, 0.0) / scale
    if program.cost(known) < cost * scale / 100 and report.finished:
        # The tolerances were set for a far dearer solution.
        return _solve(piece, progress)
    return gap


def _is_credible(report: Report, program: Program, known: Mask) -> bool:
    """Whether the report squares with the constraints, and with a solution that we hold."""
    ceiling = program.cost(known)
    if report.values is not None:
        if not program.allows(report.values):
            return False
        ceiling = min(ceiling, program.cost(report.values))
    elif report.finished:
        return False
    return report.bound <= ceiling + 1e-5
