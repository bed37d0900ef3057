"""The one call to HiGHS. As a script, it answers requests until its parent goes away.

It imports nothing from structctrl, so that a child process starts quickly.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

READY = b"structctrl's HiGHS is ready.\n"
IDLE_SECONDS = 10.0

_SECONDS_BETWEEN_LOOKS = 0.2
_OPTIMAL, _INFEASIBLE = 0, 2


def solve(request: Mapping[str, Any]) -> dict[str, Any]:
    """Call this on a new thread. HiGHS keeps a pool per thread, which a fork leaves dead."""
    from scipy import optimize

    # SciPy hands HiGHS the options that it does not know itself, but warns that it does so.
    warnings.filterwarnings("ignore", "Unrecognized options", module=__name__)
    seconds = max(request["until"] - time.time(), 1e-3)
    options = {**request["options"], "time_limit": seconds}
    milp = partial(
        optimize.milp,
        request["costs"],
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(*request["constraints"]),
    )
    try:
        result = milp(options=options | request["tuning"])
    except AttributeError:  # This SciPy lacks one of HiGHS's own options.
        result = milp(options=options)
    return {
        "values": result.x,
        "bound": result.get("mip_dual_bound"),
        "finished": result.status in (_OPTIMAL, _INFEASIBLE),
        "timed_out": result.status != _OPTIMAL and time.time() >= request["until"],
    }


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    # HiGHS may print, so keep the real standard output for the answers alone.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    threading.Thread(target=_watch_parent, args=(os.getppid(),), daemon=True).start()
    import scipy.optimize  # noqa: F401

    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    try:
        answers.write(READY)
        while True:
            answers.flush()
            pickle.dump(solve(requests.get(timeout=IDLE_SECONDS)), answers)
    finally:
        os._exit(1)


def _listen(requests: queue.Queue[Any]) -> None:
    """Read on while HiGHS works, since the end of the pipe means the end of the parent."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)


def _watch_parent(parent: int) -> None:
    """A fork of the parent can hold the pipe open after the parent itself is gone."""
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)


if __name__ == "__main__":
    _serve()
