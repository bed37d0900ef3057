"""The commands that describe a system."""

from __future__ import annotations

import sys

import click

from structctrl._api.analysis import driver_nodes, each_centrality, sensor_nodes
from structctrl._cli import options
from structctrl._cli.overview import Overview
from structctrl._cli.progress import with_bar
from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._cli.terminal import Status, note
from structctrl._model.results.verdict import Verdict
from structctrl.backends._graphs import Graphs


@click.command(short_help="Say whether a system is controllable, and why not.")
@options.request
@options.backend
@options.report
def check(request: Request, backend: str | None, report: Report) -> None:
    """Say whether a system is structurally controllable with all its links, and why not.

    \b
    Example:
      structctrl check network.csv --links links.csv
    """
    system, side = request.system, request.side
    verdict = Verdict._of(system, side, Graphs(backend))
    if not system._links[side].pattern.size:
        note(
            f"There are no links with {side.port}s. Give --links, or let `structctrl place` choose."
        )
    facts = {"System": system._description(), "Verdict": verdict._headline()}
    report.deliver(verdict, facts, backend=backend)
    sys.exit(Status.DONE if verdict else Status.DOES_NOT_WORK)


@click.command(short_help="Find the fewest inputs that a network needs.")
@options.request
@options.backend
@options.report
def drivers(request: Request, backend: str | None, report: Report) -> None:
    """Find the fewest inputs that can control a network, and the states to join them to.

    \b
    Example:
      structctrl drivers network.csv -o drivers.csv
    """
    found = (sensor_nodes if request.sensors else driver_nodes)(request.system, backend=backend)
    title = "Sensors" if request.sensors else "Drivers"
    facts = {"System": request.system._description(), title: found._headline()}
    report.deliver(found, facts, table=found, backend=backend)


@click.command(short_help="Explain why a network needs the inputs that it needs.")
@options.request
@click.option(
    "--centrality", is_flag=True, help="Add every state's control centrality: a matching each."
)
@click.option(
    "--centrality-of", multiple=True, metavar="STATE", help="Add one state's. Repeatable."
)
@options.backend
@options.report
def analyze(
    request: Request,
    centrality: bool,
    centrality_of: tuple[str, ...],
    backend: str | None,
    report: Report,
) -> None:
    """Show a network's components, the roles of its states and edges, and its control profile.

    \b
    Example:
      structctrl analyze network.csv --centrality -o roles.csv
    """
    system = request.system
    acting = system._dual() if request.sensors else system
    states = system.states if centrality else request.states_named(centrality_of)
    centralities = {}
    if states:
        values = each_centrality(acting, states, backend)
        centralities = dict(with_bar(values, len(states), "Control centrality"))
    overview = Overview(system, acting, request.side, centralities, backend)
    report.deliver(overview, overview.facts(), picture=overview.picture(), backend=backend)
