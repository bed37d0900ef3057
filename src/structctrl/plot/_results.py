"""The scene for each kind of result."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Indices, marked
from structctrl._model.labels import counted
from structctrl._model.results.condensation import Condensation
from structctrl._model.results.design import Design
from structctrl._model.results.drivers import Drivers
from structctrl._model.results.explanation import Explanation
from structctrl._model.results.roles import Roles
from structctrl._model.results.verdict import Verdict
from structctrl._model.sides import INPUTS, OUTPUTS, Side
from structctrl._model.system import System, as_system
from structctrl.backends._graphs import Graphs
from structctrl.plot import _style as style
from structctrl.plot._scene import Scene, Wiring

_LONGEST_TITLE = 150
_NOTHING: Indices = np.zeros(0, np.int64)
_NO_WIRING = Wiring(INPUTS, _NOTHING, _NOTHING, 0)


def scene_of(result: Any, graphs: Graphs) -> Scene:
    match result:
        case Design():
            return _design(result, graphs)
        case Explanation():
            return _explanation(result, graphs)
        case Verdict():
            return _verdict(result, graphs)
        case Drivers():
            return _drivers(result, graphs)
        case Roles():
            return _roles(result, graphs)
        case Condensation():
            return Scene(result._system, graphs, result._headline(), _NO_WIRING, both_ends=True)
        case None | int() | dict():
            raise InvalidSystemError(
                f"A value of type {type(result).__name__} has no picture. Give a design, an "
                "explanation, a verdict, drivers, roles, a condensation or a system."
            )
    return _bare(as_system(result), graphs)


def _offer(system: System, side: Side, *, priced: bool = False) -> Wiring:
    links = system._links[side]
    costs = links.costs if priced else None
    ends = links.pattern.rows, links.pattern.indices
    return Wiring(side, *ends, len(links.ports), links.ports, costs=costs)


def _bare(system: System, graphs: Graphs) -> Scene:
    only_outputs = system._links[OUTPUTS].pattern.size and not system._links[INPUTS].pattern.size
    side = OUTPUTS if only_outputs else INPUTS
    priced = bool((system._links[side].costs != 1).any())
    return Scene(system, graphs, "Structure of the system", _offer(system, side, priced=priced))


def _design(design: Design, graphs: Graphs) -> Scene:
    offer = _offer(design._system, design._side, priced=design._port_costs is None)
    chosen = marked(design._entries(), len(offer.states))
    wiring = replace(offer, chosen=chosen, port_costs=design._port_costs)
    if design._task == "place":
        wiring = replace(wiring, labels=None)
    marks = {style.LINKED: np.unique(design._rows)}
    return Scene(design._system, graphs, design._headline(), wiring, marks)


def _explanation(explanation: Explanation, graphs: Graphs) -> Scene:
    design = explanation._design
    scene = _design(design, graphs)
    purposes = np.full(len(scene.wiring.states), "", object)
    purposes[design._entries()] = explanation._purpose_of_link()
    rows, columns = scene.pattern.rows, scene.pattern.indices
    if design._side.sensing:
        rows, columns = columns, rows
    covering = explanation._needs.matching[rows] == columns
    return replace(
        scene,
        title=_sentence(explanation._headline()),
        wiring=replace(scene.wiring, purposes=purposes),
        strokes={style.EDGE: ~covering, style.COVER: covering},
    )


def _verdict(verdict: Verdict, graphs: Graphs) -> Scene:
    system, obstacles = verdict._system, verdict._obstacles
    driver, unreachable = style.DILATION_DRIVER, style.UNREACHABLE
    if verdict._side.sensing:
        driver = driver._replace(label="reads the dilation")
        unreachable = unreachable._replace(label="seen by no output")
    marks = {
        driver: obstacles.dilation_drivers[obstacles.dilation_drivers < len(system._states)],
        style.DILATION: obstacles.dilation,
        unreachable: obstacles.unreachable,
    }
    wiring = _offer(system, verdict._side)
    return Scene(system, graphs, _sentence(_finding(verdict)), wiring, marks)


def _finding(verdict: Verdict) -> str:
    """The verdict's own headline, or only counts where its lists of names would run on."""
    if len(headline := verdict._headline()) <= _LONGEST_TITLE:
        return headline
    side, obstacles, faults = verdict._side, verdict._obstacles, []
    if count := len(obstacles.unreachable):
        faults.append(f"{counted(count, 'state')} cut off from every {side.port}")
    if count := len(obstacles.dilation):
        neighbours = counted(len(obstacles.dilation_drivers), side.neighbour)
        faults.append(f"a dilation of {counted(count, 'state')} with {neighbours}")
    return f"not {side.quality}: {', and '.join(faults)}"


def _drivers(drivers: Drivers, graphs: Graphs) -> Scene:
    links = drivers._pattern
    chosen = np.ones(links.size, bool)
    wiring = Wiring(drivers._side, links.rows, links.indices, drivers.count, chosen=chosen)
    return Scene(drivers._system, graphs, drivers._headline(), wiring, {style.LINKED: links.rows})


def _roles(roles: Roles, graphs: Graphs) -> Scene:
    scene = Scene(roles._system, graphs, roles._headline(), _NO_WIRING)
    held = [roles._codes == code for code in range(len(roles._names))]
    if roles._of_edges:
        return replace(scene, strokes=dict(zip(style.EDGE_ROLES, held, strict=True)))
    return replace(scene, marks=dict(zip(style.NODE_ROLES, map(np.flatnonzero, held), strict=True)))


def _sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
