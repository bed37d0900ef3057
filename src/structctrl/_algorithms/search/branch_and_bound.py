"""Close the gap: the parts that still have one go to HiGHS, whose answers are checked."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator

import numpy as np

from structctrl._algorithms.search.cost_unit import whole_units
from structctrl._algorithms.search.fixing import SMALL_PART, Parts
from structctrl._algorithms.search.highs import ABSOLUTE_GAP, Program, Report, solve_program
from structctrl._algorithms.search.incumbent import Progress
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._algorithms.search.subproblem import Piece
from structctrl._base.deadline import checkpoint
from structctrl._base.pattern import Floats, Indices, marked

_log = logging.getLogger("structctrl")

_STEP = "Closing with HiGHS"
# Tiny parts share a program, since each call to HiGHS costs milliseconds.
_BATCH_SIZE = 200
# HiGHS's tolerances are absolute. With the gap scaled to this, they are far below ours.
_SCALED_GAP = 1e6
# The shares of the gap that trial passes allow as reduced cost.
_TRIAL_SHARES = (1 / 32, 1 / 6)


def close(progress: Progress, relaxation: Relaxation, toll: float = 0.0) -> None:
    """Solve what the relaxation leaves open. The arguments are those of `Parts.of`."""
    trials = list(_TRIAL_SHARES)
    while not progress.done:
        parts, cost = Parts.of(progress, relaxation, toll), progress.cost
        progress.raise_bound(cost - parts.gaps.sum())
        if trials and parts.largest_open() > 4 * SMALL_PART:
            # Much of a wide gap is often the best solution's fault. A trial on the entries of
            # least reduced cost mends that cheaply, and leaves a far smaller proof.
            trial = Parts.of(progress, relaxation, toll, cap=trials.pop(0) * parts.gaps.max())
            if trial.largest_open() < parts.largest_open() / 2:
                _solve_parts(trial, progress)
            continue
        _solve_parts(parts, progress)
        progress.best = progress.problem.tidied(progress.best, progress.graphs)
        # Only tolerances that were set for a far dearer solution call for another pass.
        if progress.cost > cost / 10:
            return


def _solve_parts(parts: Parts, progress: Progress) -> None:
    gaps = parts.gaps.copy()
    for batch in _batches(parts):
        if progress.done:
            break
        checkpoint()
        progress.report(_STEP)
        piece = Piece.of(parts, marked(batch, len(gaps)), progress.best, progress.problem.budget)
        gaps[batch] = min(_solve(piece, parts.cap, progress), gaps[batch].sum()) / len(batch)
        if math.isinf(parts.cap):
            progress.raise_bound(progress.cost - gaps.sum() - parts.toll_error)


def _batches(parts: Parts) -> Iterator[Indices]:
    """The open parts, the smallest first."""
    unsolved = np.flatnonzero(parts.is_open)
    unsolved = unsolved[np.argsort(parts.sizes[unsolved], kind="stable")]
    batch_of = np.cumsum(parts.sizes[unsolved]) // _BATCH_SIZE
    yield from filter(len, np.split(unsolved, np.flatnonzero(np.diff(batch_of)) + 1))


def _solve(piece: Piece, cap: float, progress: Progress) -> float:
    """Improve the best solution within the piece, and return the gap that remains there."""
    known, unit = piece.known, progress.problem.unit
    slack = piece.program.cost(known)
    if slack <= 0:
        return 0.0
    scale = _SCALED_GAP / slack
    allowance = min(cap, max(slack - unit, 0.0) + progress.noise)
    program = piece.program.within(allowance, known).scaled(scale)
    for presolve in (True, False):
        # A gap of less than one unit is as good as none.
        report = solve_program(
            program, presolve, 0.9 * unit / slack, lambda: progress.report(_STEP)
        )
        if _is_credible(report, program, known):
            break
        _log.warning("HiGHS gave an answer that is provably wrong (presolve=%s).", presolve)
    else:
        return math.inf
    if report.values is not None and program.cost(report.values) < program.cost(known):
        found = piece.applied_to(progress.best, report.values)
        if progress.problem.cost(found) <= progress.cost:
            progress.best, known = found, report.values
    gap = (max(program.cost(known) - max(report.bound, 0.0), 0.0) + ABSOLUTE_GAP) / scale
    return float(whole_units(np.array([gap]), unit, progress.noise)[0])


def _is_credible(report: Report, program: Program, known: Floats) -> bool:
    """Whether the report squares with the constraints, and with a solution that we hold."""
    ceiling = program.cost(known)
    if report.values is not None:
        if not program.allows(report.values):
            return False
        ceiling = min(ceiling, program.cost(report.values))
    elif report.finished:
        return False
    return report.bound <= ceiling + 1e-6 * _SCALED_GAP
