"""The commands that make a design, or check one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import click

from structctrl._api.analysis import condensation
from structctrl._api.tasks import METHODS, OBJECTIVES, Interrupted, Task
from structctrl._base.errors import InfeasibleError
from structctrl._cli import options
from structctrl._cli.progress import showing_search
from structctrl._cli.reporting import Report, backends_in_words
from structctrl._cli.request import Request
from structctrl._cli.terminal import Status, note, say
from structctrl._io.designs import read_design
from structctrl._model.labels import counted
from structctrl._model.results.design import Design
from structctrl._model.sides import INPUTS
from structctrl.backends._graphs import Graphs
from structctrl.power import ieee118

_explain = click.option("--explain", is_flag=True, help="Say what each link is needed for.")


@click.command(short_help="Keep the cheapest or fewest of the offered links.")
@options.request
@click.option(
    "--objective",
    type=click.Choice(OBJECTIVES),
    default="cost",
    show_default=True,
    help="What to minimise.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="exact",
    show_default=True,
    help="How hard to search.",
)
@click.option("--max-links", type=click.IntRange(min=0), metavar="K", help="Keep at most K links.")
@options.forbid
@options.time_limit
@_explain
@options.backend
@options.report
def connect(
    request: Request,
    objective: str,
    method: str,
    max_links: int | None,
    forbid: tuple[str, ...],
    time_limit: float,
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    """Keep the cheapest or fewest of the offered links that leave the system controllable.

    The offer is the table of --links, or the B that FILE holds. FILE may be - for standard input.

    \b
    Example:
      structctrl connect network.csv --links links.csv -o design.json
    """
    forbidden = request.states_named(forbid)
    task = Task(request.system, request.side, backend, time_limit)
    _solve(partial(task.connect, objective, method, forbidden, max_links), report, backend, explain)


@click.command(short_help="Keep the cheapest or fewest inputs, each with all its links.")
@options.request
@click.option(
    "--costs", metavar="FILE", help="A table with the columns input and cost. By default 1 each."
)
@options.time_limit
@_explain
@options.backend
@options.report
def select(
    request: Request,
    costs: str | None,
    time_limit: float,
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    """Keep the cheapest or fewest inputs, each with all its links.

    \b
    Example:
      structctrl select network.csv --links links.csv --costs input_costs.csv
    """
    prices = request.costs(costs, request.side.port)
    task = Task(request.system, request.side, backend, time_limit)
    _solve(partial(task.select, prices), report, backend, explain)


@click.command(short_help="Choose the fewest or cheapest states to fit with an actuator.")
@options.request
@click.option(
    "--costs", metavar="FILE", help="A table with the columns state and cost. By default 1 each."
)
@options.forbid
@_explain
@options.backend
@options.report
def place(
    request: Request,
    costs: str | None,
    forbid: tuple[str, ...],
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    """Choose the fewest or cheapest states to fit with an actuator, or sensor, of their own.

    \b
    Example:
      structctrl place network.csv --sensors --costs state_costs.csv
    """
    prices, forbidden = request.costs(costs, "state"), request.states_named(forbid)
    task = Task(request.system, request.side, backend)
    _solve(partial(task.place, prices, forbidden), report, backend, explain)


@click.command(short_help="Solve the IEEE 118-bus power grid.")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="N",
    default=0,
    show_default=True,
    help="Draws the candidate links.",
)
@_explain
@options.backend
@options.report
def demo(seed: int, explain: bool, backend: str | None, report: Report) -> None:
    """Solve the IEEE 118-bus power grid, with candidate links and costs made up from a seed.

    \b
    Example:
      structctrl demo --plot ieee118.png
    """
    system = ieee118(seed)
    sources = len(condensation(system, backend=backend).sources)
    about = {
        "Grid": f"IEEE 118, with candidate links and costs made up from seed {seed}",
        "Structure": f"{counted(sources, 'source component')}, each in need of a link",
    }
    connecting = partial(Task(system, INPUTS, backend).connect, "cost", "exact", (), None)
    _solve(connecting, report, backend, explain, about)


@click.command(short_help="Recheck a saved design against its system.")
@options.request
@click.argument("design")
@options.backend
def verify(request: Request, design: str, backend: str | None) -> None:
    """Recheck that the links of a DESIGN saved as JSON are on offer, cost what it says, and work.

    \b
    Example:
      structctrl verify network.csv design.json --links links.csv
    """
    saved = read_design(design, request.system)
    if fault := saved._fault(Graphs(backend)):
        say(f"The design is invalid: {fault}.", "red")
        sys.exit(Status.DOES_NOT_WORK)
    links = f"{counted(len(saved.links), 'link')}, at cost {saved.cost:,.10g}"
    say(f"The design is valid: the system is {saved._side.quality} with its {links}.")


def _solve(
    solve: Callable[[], Design],
    report: Report,
    backend: str | None,
    explain: bool,
    about: Mapping[str, str] | None = None,
) -> None:
    status = Status.DONE
    try:
        with showing_search():
            design = solve()
    except Interrupted as stop:
        note("Interrupted. This is the best design so far.")
        design, status = stop.design, Status.INTERRUPTED
    except InfeasibleError as error:
        note(error, style="red")
        # A saved design is not replaced by the news that there is none.
        replace(report, output=None).deliver(error.verdict, {}, backend=backend)
        sys.exit(Status.DOES_NOT_WORK)
    facts = {
        **(about or {}),
        "System": design._system._description(with_links=design._task != "place"),
        "Design": design._headline(),
        "Method": f"{design.method}, for {design.objective}, on {backends_in_words(design)}",
    }
    table = design.explain(backend=backend) if explain else design
    # A placed actuator bears its state's name, and once is enough.
    hidden = design._side.port if design._task == "place" else None
    report.deliver(design, facts, table=table, hidden=hidden, backend=backend)
    sys.exit(status)
