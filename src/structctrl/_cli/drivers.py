"""The command that finds drivers, under each model of control."""

from __future__ import annotations

import sys
import time
import warnings

import numpy as np

from structctrl._api.models import Interrupted, find_drivers
from structctrl._api.restricting import Barred
from structctrl._base.errors import InfeasibleError
from structctrl._cli.process import Status
from structctrl._cli.progress import note_time_limit, showing_search
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import note
from structctrl._model.faces import record_of
from structctrl._model.labels import Labels
from structctrl._model.links import Links
from structctrl._model.matrices import Matrix
from structctrl._model.records.drivers import DriversRecord
from structctrl.backends._graphs import Graphs


def drivers(
    request: Request,
    model: str,
    costs: str | None,
    allow: tuple[str, ...],
    forbid: tuple[str, ...],
    time_limit: float,
    backend: str | None,
    report: Report,
) -> None:
    system, side, status = request.record, request.side, Status.DONE
    if request.links:
        warnings.warn(
            "drivers ignores --links, and chooses among all states. To choose among some states, "
            "use `place --allow`; to choose among the links, `connect`.",
            stacklevel=1,
        )
    if request.self_loops and model == "feedback":
        warnings.warn(
            "A self-loop is a cycle, so with --self-loops a feedback set holds every state. The "
            "model already assumes that each state decays.",
            stacklevel=1,
        )
    prices, allowed = request.costs(costs, "state"), request.named(allow, "state")
    barred = Barred.of(system.states, request.named(forbid, "state"), allowed if allow else None)
    started = time.monotonic()
    try:
        with showing_search():
            found = find_drivers(system, side, model, prices, barred, time_limit, Graphs(backend))
        if not found.optimal:
            note_time_limit(started, time_limit)
    except Interrupted as stop:
        note("Interrupted. This is the best set so far.")
        found, status = stop.drivers, Status.INTERRUPTED
    except InfeasibleError as error:
        note(error, style="red")
        sys.exit(Status.DOES_NOT_WORK)
    record = record_of(found)
    facts = {
        "System": system.description(with_links=False),
        "Sensors" if side.sensing else "Drivers": record.headline(),
    }
    hidden = None if model == "matching" else side.port
    report.deliver(record, facts, table=record, hidden=hidden, backend=backend)
    if model == "matching" and system.has_weights(side):
        _caution(record)
    sys.exit(status)


def _caution(found: DriversRecord) -> None:
    # The numeric test is slow to import, and most networks have no numbers.
    from structctrl._algorithms.design.checking import NO_REQUIREMENTS
    from structctrl._cli.numbers import caution

    side, pattern = found.side, found.pattern
    ports = Labels(None, found.count, side.port)
    links = Links(Matrix.of_ones(pattern), np.ones(pattern.size), ports)
    advice = f"For {side.device}s that work with them, use `place` with"
    caution(found.system.with_links(side, links), side, NO_REQUIREMENTS, advice)
