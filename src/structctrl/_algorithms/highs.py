"""Binary programs, solved by HiGHS in a way that the deadline and Ctrl-C can stop.

HiGHS overruns its own time limit on large models and ignores signals, so all but the quickest
programs run in a child process, which can be killed.
"""

from __future__ import annotations

import io
import logging
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from structctrl._algorithms import highs_worker
from structctrl._base.deadline import checkpoint, seconds_left
from structctrl._base.pattern import Floats, Mask

_log = logging.getLogger("structctrl")

_MOST_VARIABLES_IN_PROCESS = 8000
_MOST_SECONDS_IN_PROCESS = 1.0
_SECONDS_BETWEEN_CHECKS = 0.05


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise costs @ x with lower <= matrix @ x <= upper, for binary x within `allowed`."""

    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats
    allowed: Mask

    @classmethod
    def of(cls, costs: Floats, constraints: Sequence[tuple[Any, Any, Any]]) -> Program:
        """From (matrix, lower, upper) blocks, whose limits are numbers or arrays."""
        lower, upper = (
            np.concatenate([np.full(block[0].shape[0], block[end], float) for block in constraints])
            for end in (1, 2)
        )
        matrix = sparse.vstack([block[0] for block in constraints], format="csr")
        return cls(costs, matrix, lower, upper, np.ones(len(costs), bool))

    def without_dearer_than(self, ceiling: float) -> Program:
        allowed = self.costs <= 2 * ceiling
        return replace(self, costs=np.where(allowed, self.costs, 0.0), allowed=allowed)

    def cost(self, values: Mask) -> float:
        return float(self.costs[values].sum())

    def allows(self, values: Mask) -> bool:
        totals = self.matrix @ values.astype(float)
        within = (self.lower <= totals) & (totals <= self.upper)
        return bool(within.all() and self.allowed[values].all())

    def arrays(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("costs", "lower", "upper", "allowed")}
        return own | {name: getattr(self.matrix, name) for name in ("data", "indices", "indptr")}


@dataclass(frozen=True, eq=False)
class Report:
    """What HiGHS claims: its best solution, a lower bound, and whether it ran to the end."""

    values: Mask | None = None
    bound: float = -np.inf
    finished: bool = False

    @classmethod
    def of(cls, answer: Any) -> Report:
        values = answer["values"] > 0.5 if len(answer["values"]) else None
        return cls(values, float(answer["bound"]), bool(answer["finished"]))


def solve_program(program: Program, presolve: bool, on_wait: Callable[[], None]) -> Report:
    """Solve a program as far as the deadline allows, calling `on_wait` now and then."""
    checkpoint()
    arrays = program.arrays() | {"presolve": presolve}
    if len(program.costs) <= _MOST_VARIABLES_IN_PROCESS:
        seconds = min(seconds_left(), _MOST_SECONDS_IN_PROCESS)
        report = Report.of(highs_worker.solve(arrays | {"seconds": max(seconds, 1e-3)}))
        if report.finished or seconds_left() < _MOST_SECONDS_IN_PROCESS:
            return report
    # Leave the child time to start, to overrun a little, and to answer.
    return _in_child(arrays | {"seconds": max(0.9 * seconds_left() - 1, 0.1)}, on_wait)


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
