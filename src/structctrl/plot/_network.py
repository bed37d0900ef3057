"""The network view: every state, edge and link."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Floats, Indices, marked
from structctrl.plot import _curves as curves
from structctrl.plot import _style as style
from structctrl.plot._lettering import Lettering
from structctrl.plot._page import Page, Surface
from structctrl.plot._placement import Placement
from structctrl.plot._scene import Scene

_MOST_SHAPES = 300_000
_MOST_NAMES = 70
_MOST_COSTS = 200
_FULL_RADIUS = 6.5


def draw_network(scene: Scene, surface: Surface, pos: Mapping[Any, Any] | None) -> Axes:
    shapes = scene.state_count + scene.pattern.size + len(scene.wiring.states)
    if shapes > _MOST_SHAPES:
        raise InvalidSystemError(
            f"The network view draws at most {_MOST_SHAPES:,} states, edges and links, not "
            f'{shapes:,}. Choose the view "components" or "pattern", without pos.'
        )
    places = Placement.of(scene, pos)
    radius = places.radius
    page = Page(scene, surface, places.size[0], places.size[1], places.to_data)
    edges, links = _edge_curves(scene, places.states, radius), _link_curves(scene, places, radius)

    for mark, states in scene.halos.items():
        page.nodes(places.states[states], mark, radius, layer=1)
    draw_states(page, scene, places.states, np.arange(scene.state_count), radius)
    _draw_edges(page, scene, edges, radius)
    _draw_wiring(page, scene, places.ports, links, radius)

    nodes, lines = np.vstack([places.states, places.ports]), [links[scene.wiring.in_use], edges]
    _write(Lettering(page, places.size, nodes, radius, np.vstack(lines)), scene, places, links)
    return page.finish()


def draw_states(page: Page, scene: Scene, places: Floats, states: Indices, radius: float) -> None:
    """Draw `states` at `places`, each with its marks, or plain if it has none."""
    plain = np.ones(len(states), bool)
    for mark, bearers in scene.marks.items():
        bears = marked(bearers, scene.state_count)[states]
        page.nodes(places[bears], mark, radius, layer=3.5)
        if mark.fill != "none":
            plain &= ~bears
    page.nodes(places[plain], style.STATE, radius)


def _edge_curves(scene: Scene, places: Floats, radius: float) -> Floats:
    """A curve for each entry of A. Opposite edges bow apart, and loops face open space."""
    tails, heads, count = scene.pattern.indices, scene.pattern.rows, np.int64(scene.state_count)
    mutual = np.isin(tails * count + heads, heads * count + tails)
    shapes = curves.lines(places[tails], places[heads], 1.45 * radius, np.where(mutual, 0.13, 0.04))
    is_loop = tails == heads
    directions = curves.unit(places[heads] - places[tails]) * ~is_loop[:, None]
    outward = np.tile([0.0, 0.3], (len(places), 1))
    np.add.at(outward, heads, directions)
    np.add.at(outward, tails, -directions)
    looped = tails[is_loop]
    shapes[is_loop] = curves.loops(places[looped], curves.unit(outward[looped]), 1.1 * radius)
    return shapes


def _link_curves(scene: Scene, places: Placement, radius: float) -> Floats:
    wiring = scene.wiring
    ends = places.ports[wiring.ports], places.states[wiring.states]
    shapes = curves.lines(*ends, 1.5 * radius, np.where(wiring.in_use, 0, 0.1))
    return curves.directed(shapes, backward=wiring.side.sensing)


def _draw_edges(page: Page, scene: Scene, edges: Floats, radius: float) -> None:
    weight = _weight(radius)
    if scene.both_ends:
        components = scene.condensation._of_state
        tails, heads = scene.pattern.indices, scene.pattern.rows
        inside = (components[tails] == components[heads]) & (tails != heads)
        page.lines(edges[inside], style.COMPONENT, radius / 3)
    for stroke, entries in (scene.strokes or {style.EDGE: np.ones(len(edges), bool)}).items():
        page.arrows(edges[entries], stroke, weight, head=weight)


def _draw_wiring(page: Page, scene: Scene, ports: Floats, links: Floats, radius: float) -> None:
    wiring, weight = scene.wiring, _weight(radius)
    busy = marked(wiring.ports[wiring.in_use], wiring.port_count)
    page.nodes(ports[busy], wiring.port_mark, radius)
    page.nodes(ports[~busy], style.IDLE_PORT._replace(label=f"unused {wiring.side.port}"), radius)
    page.arrows(links[wiring.in_use], wiring.stroke, weight, head=weight)
    page.arrows(links[~wiring.in_use], style.OFFERED, weight, head=weight)


def _weight(radius: float) -> float:
    return float(np.sqrt(radius / _FULL_RADIUS))


def _write(lettering: Lettering, scene: Scene, places: Placement, links: Floats) -> None:
    wiring = scene.wiring
    in_use = np.flatnonzero(wiring.in_use)
    if len(in_use) <= _MOST_COSTS:
        for link in in_use:
            lettering.upon(links[link], wiring.link_note(link), "cost")
    ports = (
        np.unique(wiring.ports[in_use])
        if wiring.port_count > _MOST_NAMES
        else range(wiring.port_count)
    )
    if len(ports) <= _MOST_NAMES:
        for port in ports:
            lettering.beside(places.ports[port], wiring.port_name(port), "port-name", bold=True)
    for state in _worth_naming(scene):
        lettering.beside(places.states[state], scene.state_name(state), "state-name")


def _worth_naming(scene: Scene) -> list[int]:
    """The states of each mark, the rarest first, and then all others, while they are few."""
    named: dict[int, None] = {}
    for states in *sorted(scene.marks.values(), key=len), np.arange(scene.state_count):
        if len(more := named | dict.fromkeys(states.tolist())) <= _MOST_NAMES:
            named = more
    return list(named)
