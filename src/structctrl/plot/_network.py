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
    edges, links = _edge_curves(scene, places, radius), _link_curves(scene, places, radius)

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


def _edge_curves(scene: Scene, places: Placement, radius: float) -> Floats:
    """A curve for each entry of A. Opposite edges bow apart."""
    tails, heads, count = scene.pattern.indices, scene.pattern.rows, np.int64(scene.state_count)
    bends = np.where(np.isin(tails * count + heads, heads * count + tails), 0.13, 0.04)
    shapes = curves.lines(places.states[tails], places.states[heads], 1.55 * radius, bends)
    looped = tails[tails == heads]
    outward = _open_sides(scene, places)[looped]
    shapes[tails == heads] = curves.loops(places.states[looped], outward, 1.2 * radius)
    return shapes


def _open_sides(scene: Scene, places: Placement) -> Floats:
    """For each state, the side that its edges and links leave free for a self-loop."""
    pattern, wiring = scene.pattern, scene.wiring
    plain = pattern.rows != pattern.indices
    tails, heads = pattern.indices[plain], pattern.rows[plain]
    near = np.concatenate([tails, heads, wiring.states])
    far = np.vstack([places.states[heads], places.states[tails], places.ports[wiring.ports]])
    return curves.open_sides(scene.state_count, near, far - places.states[near])


def _link_curves(scene: Scene, places: Placement, radius: float) -> Floats:
    wiring = scene.wiring
    ends = places.ports[wiring.ports], places.states[wiring.states]
    shapes = curves.lines(*ends, 1.5 * radius, np.where(wiring.in_use, 0, 0.1))
    return curves.directed(shapes, backward=wiring.side.sensing)


def _draw_edges(page: Page, scene: Scene, edges: Floats, radius: float) -> None:
    weight = _weight(radius)
    if scene.both_ends:
        components = scene.condensation.of_state
        tails, heads = scene.pattern.indices, scene.pattern.rows
        inside = (components[tails] == components[heads]) & (tails != heads)
        page.lines(edges[inside], style.COMPONENT, radius / 3)
    for stroke, entries in (scene.strokes or {style.EDGE: np.ones(len(edges), bool)}).items():
        page.arrows(edges[entries], stroke, weight, head=weight)


def _draw_wiring(page: Page, scene: Scene, ports: Floats, links: Floats, radius: float) -> None:
    wiring, busy = scene.wiring, scene.wiring.busy
    if wiring.port_count <= _MOST_NAMES:
        # A few links must stand out even among thousands of tiny states.
        radius = max(radius, _FULL_RADIUS / 2)
    weight = _weight(radius)
    page.nodes(ports[busy], wiring.port_mark, radius)
    page.nodes(ports[~busy], style.IDLE_PORT._replace(label=f"unused {wiring.side.port}"), radius)
    page.arrows(links[wiring.in_use], wiring.stroke, weight, head=weight)
    page.arrows(links[~wiring.in_use], style.OFFERED, weight, head=weight)


def _weight(radius: float) -> float:
    return float(np.sqrt(radius / _FULL_RADIUS))


def _write(lettering: Lettering, scene: Scene, places: Placement, links: Floats) -> None:
    wiring = scene.wiring
    if wiring.in_use.sum() <= _MOST_COSTS:
        for link in np.flatnonzero(wiring.in_use).tolist():
            lettering.upon(links[link], wiring.link_note(link), "cost")
    for ports, colour in (wiring.busy, style.BLUE), (~wiring.busy, style.MUTED):
        if ports.sum() <= _MOST_NAMES:
            for port in np.flatnonzero(ports).tolist():
                lettering.beside(places.ports[port], wiring.port_name(port), "port-name", colour)
    for state in _worth_naming(scene):
        lettering.beside(places.states[state], scene.state_name(state), "state-name")


def _worth_naming(scene: Scene) -> list[int]:
    """The states of each mark, the rarest first, and then all others, while they are few."""
    named: dict[int, None] = {}
    for states in *sorted(scene.marks.values(), key=len), np.arange(scene.state_count):
        if len(more := named | dict.fromkeys(states.tolist())) <= _MOST_NAMES:
            named = more
    return list(named)
