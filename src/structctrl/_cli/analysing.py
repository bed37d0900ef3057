"""The commands that describe a system."""

from __future__ import annotations

import sys

from structctrl._api.analysis import driver_nodes, each_centrality, sensor_nodes
from structctrl._cli.overview import Overview
from structctrl._cli.process import Status
from structctrl._cli.progress import with_bar
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import note
from structctrl._model.faces import record_of
from structctrl._model.records.verdict import VerdictRecord
from structctrl.backends._graphs import Graphs


def check(request: Request, backend: str | None, report: Report) -> None:
    system, side = request.record, request.side
    verdict = VerdictRecord.of(system, side, Graphs(backend))
    if not system.links[side].pattern.size:
        note(
            f"There are no links with {side.port}s. Give --links, or let `structctrl place` choose."
        )
    facts = {"System": system.description(), "Verdict": verdict.headline()}
    report.deliver(verdict, facts, backend=backend)
    sys.exit(Status.DONE if verdict.holds else Status.DOES_NOT_WORK)


def drivers(request: Request, backend: str | None, report: Report) -> None:
    find = sensor_nodes if request.sensors else driver_nodes
    found = record_of(find(request.system, backend=backend))
    title = "Sensors" if request.sensors else "Drivers"
    facts = {"System": request.record.description(), title: found.headline()}
    report.deliver(found, facts, table=found, backend=backend)


def analyze(
    request: Request,
    centrality: bool,
    centrality_of: tuple[str, ...],
    backend: str | None,
    report: Report,
) -> None:
    system = request.record
    acting = system.dual() if request.sensors else system
    states = system.states.all if centrality else request.states_named(centrality_of)
    centralities = {}
    if states:
        values = each_centrality(acting, states, backend)
        centralities = dict(with_bar(values, len(states), "Control centrality"))
    overview = Overview.of(system, acting, request.side, centralities, backend)
    report.deliver(overview, overview.facts(), picture=overview.picture(), backend=backend)
