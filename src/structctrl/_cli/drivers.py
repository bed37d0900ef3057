"""The command that finds drivers, under each model of control."""

from __future__ import annotations

import sys
import warnings

from structctrl._api.models import Interrupted, find_drivers
from structctrl._base.errors import InfeasibleError
from structctrl._cli.process import Status
from structctrl._cli.progress import showing_search
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import note
from structctrl._model.faces import record_of
from structctrl.backends._graphs import Graphs


def drivers(
    request: Request,
    model: str,
    costs: str | None,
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
    prices, forbidden = request.costs(costs, "state"), request.named(forbid, "state")
    try:
        with showing_search():
            found = find_drivers(
                system, side, model, prices, forbidden, time_limit, Graphs(backend)
            )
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
    sys.exit(status)
