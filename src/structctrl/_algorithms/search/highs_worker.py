"""The one call to HiGHS. As a script, it answers a request on standard input.

It imports nothing from structctrl, so that a child process starts quickly.
"""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

_LIMIT_REACHED = 1


def solve(request: Mapping[str, Any]) -> dict[str, Any]:
    from scipy import optimize, sparse

    costs, totals = request["costs"], request["totals"]
    compressed = (
        request["data"],
        *(request[name].astype(np.int32) for name in ("indices", "indptr")),
    )
    matrix = sparse.csr_array(compressed, shape=(len(totals), len(costs)))
    result = optimize.milp(
        costs,
        integrality=np.ones(len(costs)),
        bounds=optimize.Bounds(0, request["most"]),
        constraints=optimize.LinearConstraint(matrix, totals, totals),
        options={
            "mip_rel_gap": float(request["relative_gap"]),
            "presolve": bool(request["presolve"]),
            "time_limit": float(request["seconds"]),
        },
    )
    bound = getattr(result, "mip_dual_bound", None)
    return {
        "values": np.zeros(0) if result.x is None else result.x,
        "bound": -np.inf if bound is None or np.isnan(bound) else bound,
        "finished": result.status != _LIMIT_REACHED,
    }


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    # HiGHS may print, so keep the real standard output for the answer alone.
    with os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)
        answer = io.BytesIO()
        np.savez(answer, **solve(np.load(io.BytesIO(sys.stdin.buffer.read()), allow_pickle=False)))
        pipe.write(answer.getvalue())


if __name__ == "__main__":
    _serve()
