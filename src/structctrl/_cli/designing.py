"""The commands that make a design, or check one."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from structctrl._api.analysis import condensation
from structctrl._api.tasks import Interrupted, Task
from structctrl._base.errors import InfeasibleError
from structctrl._cli.process import Status
from structctrl._cli.progress import showing_search
from structctrl._cli.reporting import Report, backends_in_words
from structctrl._cli.request import Request
from structctrl._cli.terminal import note, say
from structctrl._io.designs import read_design
from structctrl._model.faces import record_of
from structctrl._model.labels import counted
from structctrl._model.records.explanation import ExplanationRecord
from structctrl._model.results.design import Design
from structctrl._model.sides import INPUTS
from structctrl.backends._graphs import Graphs
from structctrl.power import ieee118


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
    forbidden = request.states_named(forbid)
    task = Task(request.system, request.side, backend, time_limit)
    _solve(partial(task.connect, objective, method, forbidden, max_links), report, backend, explain)


def select(
    request: Request,
    costs: str | None,
    time_limit: float,
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    prices = request.costs(costs, request.side.port)
    task = Task(request.system, request.side, backend, time_limit)
    _solve(partial(task.select, prices), report, backend, explain)


def place(
    request: Request,
    costs: str | None,
    forbid: tuple[str, ...],
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    prices, forbidden = request.costs(costs, "state"), request.states_named(forbid)
    task = Task(request.system, request.side, backend)
    _solve(partial(task.place, prices, forbidden), report, backend, explain)


def demo(seed: int, explain: bool, backend: str | None, report: Report) -> None:
    system = ieee118(seed)
    sources = len(condensation(system, backend=backend).sources)
    about = {
        "Grid": f"IEEE 118, with candidate links and costs made up from seed {seed}",
        "Structure": f"{counted(sources, 'source component')}, each in need of a link",
    }
    connecting = partial(Task(system, INPUTS, backend).connect, "cost", "exact", (), None)
    _solve(connecting, report, backend, explain, about)


def verify(request: Request, design: str, backend: str | None) -> None:
    saved = record_of(read_design(design, request.system))
    if fault := saved.fault(Graphs(backend)):
        say(f"The design is invalid: {fault}.", "red")
        sys.exit(Status.DOES_NOT_WORK)
    links = f"{counted(len(saved.links), 'link')}, at cost {saved.cost:,.10g}"
    say(f"The design is valid: the system is {saved.side.quality} with its {links}.")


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
            design = record_of(solve())
    except Interrupted as stop:
        note("Interrupted. This is the best design so far.")
        design, status = record_of(stop.design), Status.INTERRUPTED
    except InfeasibleError as error:
        note(error, style="red")
        # A saved design is not replaced by the news that there is none.
        replace(report, output=None).deliver(record_of(error.verdict), {}, backend=backend)
        sys.exit(Status.DOES_NOT_WORK)
    facts = {
        **(about or {}),
        "System": design.system.description(with_links=design.task != "place"),
        "Design": design.headline(),
        "Method": f"{design.method}, for {design.objective}, on {backends_in_words(design)}",
    }
    table = ExplanationRecord.of(design, Graphs(backend)) if explain else design
    # A placed actuator bears its state's name, and once is enough.
    hidden = design.side.port if design.task == "place" else None
    report.deliver(design, facts, table=table, hidden=hidden, backend=backend)
    sys.exit(status)
