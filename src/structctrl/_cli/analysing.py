"""The commands that describe a system."""

from __future__ import annotations

import sys
import warnings
from functools import partial

import click
from click.core import ParameterSource

from structctrl._api.analysis import each_centrality
from structctrl._api.models import Interrupted, find_drivers
from structctrl._base.errors import InfeasibleError, InvalidSystemError
from structctrl._cli.overview import Overview
from structctrl._cli.process import Status
from structctrl._cli.progress import showing_search, with_bar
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
    prices, forbidden = request.costs(costs, "state"), request.states_named(forbid)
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


def analyze(
    request: Request,
    centrality: bool,
    centrality_of: tuple[str, ...],
    significance: bool,
    model: str,
    samples: int,
    seed: int,
    time_limit: float,
    backend: str | None,
    report: Report,
) -> None:
    if not significance:
        _refuse_options_of_significance()
    system, side, graphs = request.record, request.side, Graphs(backend)
    states = system.states.all if centrality else request.states_named(centrality_of)
    centralities, tested = {}, None
    if states:
        values = each_centrality(system.dual() if side.sensing else system, states, backend)
        centralities = dict(with_bar(values, len(states), "Control centrality"))
    if significance:
        from structctrl._api.significance import sampled  # It brings the whole search with it.

        bar = partial(with_bar, title="Random networks")
        tested = sampled(system, side, model, samples, seed, time_limit, graphs, bar)
    overview = Overview.of(system, side, centralities, tested, graphs)
    report.deliver(overview, overview.facts(), picture=overview.picture(), backend=backend)


def _refuse_options_of_significance() -> None:
    source_of = click.get_current_context().get_parameter_source
    for name in "model", "samples", "seed", "time_limit":
        if source_of(name) is ParameterSource.COMMANDLINE:
            flag = name.replace("_", "-")
            raise InvalidSystemError(f"--{flag} is an option of --significance. Give that too.")
