"""Integer programs, solved by HiGHS in a way that the deadline and Ctrl-C can stop.

HiGHS overruns its own time limit on large models and ignores signals, so all but the quickest
programs run in a child process, which can be killed.
"""

from __future__ import annotations

import io
import logging
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from structctrl._algorithms.search import highs_worker
from structctrl._base.deadline import checkpoint, seconds_left
from structctrl._base.pattern import Floats

_log = logging.getLogger("structctrl")

# HiGHS calls a solution optimal within this much of its bound.
ABSOLUTE_GAP = 1e-6

_MOST_VARIABLES_IN_PROCESS = 40_000
_MOST_ENTRIES_PER_VARIABLE = 3
_FEW_ENTRIES = 5000
_MOST_SECONDS_IN_PROCESS = 1.0
_SECONDS_BETWEEN_CHECKS = 0.05


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise costs @ x with matrix @ x == totals, for integers 0 <= x <= most. Costs are >= 0."""

    costs: Floats
    matrix: Any
    totals: Floats
    most: Floats

    def within(self, allowance: float, known: Floats) -> Program:
        """The program in which no variable costs more than `allowance`, except as in `known`."""
        with np.errstate(over="ignore"):
            unlimited = np.full(len(known), np.inf)
            affordable = np.divide(allowance, self.costs, out=unlimited, where=self.costs > 0)
        most = np.clip(np.floor(affordable), known, self.most)
        return replace(self, costs=np.where(most > 0, self.costs, 0.0), most=most)

    def scaled(self, factor: float) -> Program:
        return replace(self, costs=self.costs * factor)

    def cost(self, values: Floats) -> float:
        return float((self.costs * values).sum())

    def allows(self, values: Floats) -> bool:
        in_range = ((values >= 0) & (values <= self.most)).all()
        return bool(in_range and np.array_equal(self.matrix @ values, self.totals))

    def arrays(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("costs", "totals", "most")}
        return own | {name: getattr(self.matrix, name) for name in ("data", "indices", "indptr")}


@dataclass(frozen=True, eq=False)
class Report:
    """What HiGHS claims: its best solution, a lower bound, and whether it ran to the end."""

    values: Floats | None = None
    bound: float = -np.inf
    finished: bool = False

    @classmethod
    def of(cls, answer: Any) -> Report:
        values = np.rint(answer["values"]) if len(answer["values"]) else None
        return cls(values, float(answer["bound"]), bool(answer["finished"]))


def solve_program(
    program: Program, presolve: bool, relative_gap: float, on_wait: Callable[[], None]
) -> Report:
    """Solve a program as far as the deadline allows, calling `on_wait` now and then."""
    checkpoint()
    arrays = program.arrays() | {"presolve": presolve, "relative_gap": relative_gap}
    if _keeps_to_time(program):
        seconds = min(seconds_left(), _MOST_SECONDS_IN_PROCESS)
        report = Report.of(highs_worker.solve(arrays | {"seconds": max(seconds, 1e-3)}))
        if report.finished or seconds_left() < _MOST_SECONDS_IN_PROCESS:
            return report
    # Leave the child time to start, to overrun a little, and to answer.
    return _in_child(arrays | {"seconds": max(0.9 * seconds_left() - 1, 0.1)}, on_wait)


def _keeps_to_time(program: Program) -> bool:
    """Whether HiGHS can be trusted to stop in time. On a dense program it cannot."""
    variables, entries = len(program.costs), program.matrix.nnz
    is_sparse = entries <= max(_MOST_ENTRIES_PER_VARIABLE * variables, _FEW_ENTRIES)
    return bool(variables <= _MOST_VARIABLES_IN_PROCESS and is_sparse)


def _in_child(arrays: dict[str, Any], on_wait: Callable[[], None]) -> Report:
    import tempfile

    with tempfile.TemporaryFile() as request:
        np.savez(request, **arrays)
        request.seek(0)
        command = [sys.executable, "-P", highs_worker.__file__]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=request, stdout=pipe, stderr=pipe) as child:
            try:
                answer, complaint = _wait_for(child, on_wait)
            finally:
                child.kill()
    if child.returncode:
        _log.warning("HiGHS failed: %s", complaint.decode(errors="replace").strip()[-300:])
        return Report()
    return Report.of(np.load(io.BytesIO(answer), allow_pickle=False))


def _wait_for(child: subprocess.Popen[bytes], on_wait: Callable[[], None]) -> tuple[bytes, bytes]:
    while True:
        try:
            return child.communicate(timeout=_SECONDS_BETWEEN_CHECKS)
        except subprocess.TimeoutExpired:
            checkpoint()
            on_wait()
