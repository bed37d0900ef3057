"""The commands that make a design."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from structctrl._algorithms.design.tradeoff import MOST_COUNTS
from structctrl._api.analysis import condensation
from structctrl._api.tasks import Interrupted, Task
from structctrl._base.errors import InfeasibleError
from structctrl._cli.asking import Asked
from structctrl._cli.numbers import caution, steerable_in_words
from structctrl._cli.process import Status
from structctrl._cli.progress import showing_search
from structctrl._cli.reporting import Report, backends_in_words
from structctrl._cli.request import Request
from structctrl._cli.terminal import note
from structctrl._model.faces import record_of
from structctrl._model.labels import counted
from structctrl._model.records.design import DesignRecord
from structctrl._model.records.explanation import ExplanationRecord
from structctrl._model.requirements import Keywords, quality_in_words
from structctrl._model.results.base import Result
from structctrl._model.results.design import Design
from structctrl._model.sides import INPUTS
from structctrl.backends._graphs import Graphs
from structctrl.power import ieee118


def connect(
    request: Request,
    asked: Asked,
    objective: str,
    method: str,
    max_links: int | None,
    time_limit: float,
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    forbidden, *others = _restrictions(request, asked)
    task = Task(request.system, request.side, backend, time_limit, asked.keywords(request))
    connecting = partial(task.connect, objective, method, forbidden, max_links, *others)
    _solve(connecting, report, backend, explain)


def tradeoff(
    request: Request, asked: Asked, time_limit: float, backend: str | None, report: Report
) -> None:
    restrictions = _restrictions(request, asked)
    task = Task(request.system, request.side, backend, time_limit, asked.keywords(request))
    curve, status = _found(partial(task.tradeoff, *restrictions), report, backend)
    facts = {"System": curve.system.description(), "Tradeoff": curve.headline()}
    facts |= _conditions(curve.designs[0])
    report.deliver(curve, facts, table=curve, most_rows=MOST_COUNTS, backend=backend)
    if status is Status.DONE:
        for design in curve.designs:
            if caution(design.kept_system(), design.side, design.requirements):
                break
    sys.exit(status)


def select(
    request: Request,
    asked: Asked,
    costs: str | None,
    time_limit: float,
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    side, keywords = request.side, asked.keywords(request)
    prices, required = request.costs(costs, side.port), request.named(asked.require, side.port)
    task = Task(request.system, side, backend, time_limit, keywords, whole_ports=True)
    _solve(partial(task.select, prices, required), report, backend, explain)


def place(
    request: Request,
    asked: Asked,
    costs: str | None,
    time_limit: float,
    explain: bool,
    backend: str | None,
    report: Report,
) -> None:
    keywords = asked.keywords(request)
    prices, required = request.costs(costs, "state"), request.named(asked.require, "state")
    forbidden, allowed = asked.forbidden(request), asked.allowed(request)
    if request.links is not None:
        warnings.warn(
            f"place ignores --links, and may choose states that {request.links} does not list. "
            "To choose among some states, use --allow @FILE; among the links, structctrl connect.",
            stacklevel=1,
        )
    task = Task(request.system, request.side, backend, time_limit, keywords, whole_ports=True)
    _solve(partial(task.place, prices, forbidden, required, allowed), report, backend, explain)


def demo(seed: int, explain: bool, backend: str | None, report: Report) -> None:
    system = ieee118(seed)
    sources = len(condensation(system, backend=backend).sources)
    about = {
        "Grid": f"IEEE 118, with candidate links and costs made up from seed {seed}",
        "Structure": f"{counted(sources, 'source component')}, each in need of a link",
    }
    task = Task(system, INPUTS, backend, None, Keywords())
    _solve(partial(task.connect, "cost", "exact", (), None), report, backend, explain, about)


def _restrictions(request: Request, asked: Asked) -> tuple[Any, Any, Any]:
    return asked.forbidden(request), asked.required_links(request), asked.allowed(request)


def _solve(
    solve: Callable[[], Design],
    report: Report,
    backend: str | None,
    explain: bool,
    about: Mapping[str, str] | None = None,
) -> None:
    design, status = _found(solve, report, backend)
    facts = {
        **(about or {}),
        "System": design.system.description(with_links=design.task != "place"),
        "Design": design.headline(),
        **_conditions(design),
        "Method": f"{design.method}, for {design.objective}, on {backends_in_words(design)}",
        **(_weaknesses(design, Graphs(backend)) if explain else {}),
    }
    table = ExplanationRecord.of(design, Graphs(backend)) if explain else design
    # A placed actuator bears its state's name, and once is enough.
    hidden = design.side.port if design.task == "place" and not design.is_second().any() else None
    report.deliver(design, facts, table=table, hidden=hidden, backend=backend)
    if status is Status.DONE:
        caution(design.kept_system(), design.side, design.requirements)
    sys.exit(status)


def _found(
    solve: Callable[[], Result[Any]], report: Report, backend: str | None
) -> tuple[Any, Status]:
    """The record of the result, and the exit status. If there is no design, say why and exit."""
    try:
        with showing_search():
            return record_of(solve()), Status.DONE
    except Interrupted as stop:
        note("Interrupted. This is the best design so far.")
        return record_of(stop.design), Status.INTERRUPTED
    except InfeasibleError as error:
        note(error, style="red")
        # A saved design is not replaced by the news that there is none.
        verdict = record_of(error.verdict)
        replace(report, output=None).deliver(verdict, steerable_in_words(verdict), backend=backend)
        sys.exit(Status.DOES_NOT_WORK)


def _conditions(design: DesignRecord) -> dict[str, str]:
    restrictions, side = design.restrictions, design.side
    sense = "" if design.requirements.numeric else "structurally "
    phrases = [sense + quality_in_words(design.requirements, side)] if design.requirements else []
    if restrictions.required_count:
        item = {"connect": "link", "select": side.port, "place": side.device}[design.task]
        phrases.append(counted(restrictions.required_count, f"required {item}"))
    if restrictions.allowed is not None:
        phrases.append(counted(len(restrictions.allowed), "allowed state"))
    return {"Meets": "; ".join(phrases)} if phrases else {}


def _weaknesses(design: DesignRecord, graphs: Graphs) -> dict[str, str]:
    side, critical, used = design.side, design.critical_ports(graphs), len(design.used_ports())
    names = f": {design.offered.ports.listing(critical)}" if len(critical) else ""
    noun = "state" if design.requirements.targets is None else "target"
    return {
        "Depth": f"every {noun} is within {counted(int(design.depth), 'edge')} of a linked state",
        "Critical": f"{len(critical):,} of {counted(used, side.port)}{names}",
    }
