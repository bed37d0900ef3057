"""The sides of the components view, where chosen links are few: a row for each, by port."""

from __future__ import annotations

import numpy as np

from structctrl._base.pattern import Floats, Indices, Mask, marked, offsets
from structctrl.plot import _curves as curves
from structctrl.plot import _style as style
from structctrl.plot._cards import Stack
from structctrl.plot._page import Page
from structctrl.plot._scene import Scene
from structctrl.plot._text import width_of

_MOST_ROWS_ON_ONE_SIDE = 24
_ROW, _PORT_GAP, _RADIUS = 14.0, 6.0, 3.0
_FORK, _STUB, _FAN = 32.0, 34.0, 54.0
_MOST_STUBS = 8
_MOST_STRETCH = 1.4


def lone_states(scene: Scene) -> Mask:
    """The linked states that are a whole source (or sink) component. They need no card."""
    wiring, components = scene.wiring, scene.condensation
    (ends,) = scene.halos.values()
    alone = components.sizes()[components.of_state] == 1
    linked = marked(wiring.states[wiring.in_use], scene.state_count)
    return np.asarray(linked & alone & marked(ends, scene.state_count))


def wings_of(scene: Scene, stack: Stack) -> list[Wing]:
    wiring = scene.wiring
    links = np.flatnonzero(wiring.in_use)
    # Ports follow the order of their cards, so that few lines cross.
    first_card = np.full(wiring.port_count, len(stack.cards))
    np.minimum.at(first_card, wiring.ports[links], stack.of_state[wiring.states[links]])
    links = links[np.lexsort((wiring.ports[links], first_card[wiring.ports[links]]))]
    # Part the rows only between two ports, so that no port is drawn twice.
    breaks = np.flatnonzero(np.diff(wiring.ports[links])) + 1
    if len(links) <= _MOST_ROWS_ON_ONE_SIDE or not len(breaks):
        return [Wing(scene, links, side=-1)]
    cut = breaks[np.abs(breaks - (len(links) + 1) // 2).argmin()]
    return [Wing(scene, links[:cut], side=-1), Wing(scene, links[cut:], side=1)]


class Wing:
    """Rows that read, from the outside in: port, link with its cost, state, edges to the cards."""

    def __init__(self, scene: Scene, links: Indices, side: int) -> None:
        wiring = scene.wiring
        self._scene, self._side, self._states = scene, side, wiring.states[links]
        is_first = np.diff(wiring.ports[links], prepend=-1) != 0
        ports, self._port_of_row = wiring.ports[links[is_first]], np.cumsum(is_first) - 1
        self._links, self._ports = links, ports
        self._port_names = [wiring.port_name(port) for port in ports.tolist()]
        self._notes = [wiring.link_note(link) for link in links]
        self._names = [scene.state_name(state) for state in self._states]

        gap = _PORT_GAP if len(ports) < len(links) else 0
        self._drops = _ROW * np.arange(len(links)) + gap * self._port_of_row
        self.height = float(self._drops[-1] + _ROW)
        # Distances from the outer edge.
        self._port = max(width_of(name, bold=True) for name in self._port_names) + 12
        self._note_width = max(width_of(note, bold=True) for note in self._notes) + 8
        self._state = self._port + _FORK + self._note_width + _STUB
        self._name_end = self._state + 14 + max(map(width_of, self._names))
        self.width = self._name_end + _FAN

    def draw(self, page: Page, stack: Stack, outer: float, height: float) -> None:
        def at(inward: float, y: Floats | float) -> Floats:
            return curves.points(outer - self._side * inward, y)

        stretch = min(height / self.height, _MOST_STRETCH)
        rows = height / 2 + stretch * (self._drops[-1] / 2 - self._drops)
        ports = np.bincount(self._port_of_row, rows) / np.bincount(self._port_of_row)
        forks, states = at(self._port + _FORK, rows), at(self._state, rows)
        self._draw_links(page, at(self._port, ports), forks, at(self._state - 7, rows))
        self._draw_offers(page, at(self._state - _STUB + 4, rows), at(self._state - 8, rows))
        for mark, bearers in (self._scene.telling_halos | self._scene.marks).items():
            page.nodes(states[np.isin(self._states, bearers)], mark, _RADIUS)
        self._draw_edges(page, stack, at(self._name_end, rows))

        outward, inward = ("right", "left")[:: -self._side]
        for (x, y), name in zip(at(self._port - 9, ports), self._port_names, strict=True):
            page.text(x, y, name, "port-name", align=outward, colour=style.BLUE, bold=True)
        for (x, y), name in zip(at(self._state + 10, rows), self._names, strict=True):
            page.text(x, y, name, "state-name", align=inward)
        notes = at(self._port + _FORK + self._note_width / 2, rows)
        for (x, y), note in zip(notes, self._notes, strict=True):
            page.text(x, y, note, "cost", align="center", bold=True)

    def _draw_links(self, page: Page, ports: Floats, forks: Floats, tips: Floats) -> None:
        """Each link in two parts, with a gap between them for its cost."""
        wiring, sensing = self._scene.wiring, self._scene.wiring.side.sensing
        inward = np.array([-self._side, 0.0])
        for mark, bearers in wiring.port_marks.items():
            page.nodes(ports[bearers[self._ports]], mark, 1.1 * _RADIUS)
        outer = curves.swerves(ports[self._port_of_row] + 5 * inward, forks)
        inner = curves.lines(forks + inward * self._note_width * any(self._notes), tips)
        pointed, blunt = (outer, inner) if sensing else (inner, outer)
        pointed = curves.directed(pointed, backward=sensing)
        for stroke, members in wiring.strokes.items():
            rows = members[self._links]
            page.arrows(pointed[rows], stroke, 0.75, head=0.85)
            page.lines(blunt[rows], stroke._replace(name=f"{stroke.name}-tails"), 0.75)

    def _draw_offers(self, page: Page, starts: Floats, tips: Floats) -> None:
        """A stub, above or below the chosen link, for each other link offered to its state."""
        wiring = self._scene.wiring
        offers = np.bincount(wiring.states[~wiring.in_use], minlength=self._scene.state_count)
        counts = np.minimum(offers[self._states], _MOST_STUBS)
        rows = np.repeat(np.arange(len(counts)), counts)
        turn = np.arange(len(rows)) - offsets(counts)[rows]
        rise = (-1) ** turn * 0.42 * _ROW * (turn // 2 + 1) / ((counts[rows] + 1) // 2)
        stubs = curves.swerves(starts[rows] + curves.points(0 * rise, rise), tips[rows])
        page.lines(stubs, style.OFFERED._replace(dashes="solid"))

    def _draw_edges(self, page: Page, stack: Stack, starts: Floats) -> None:
        """Join a lone state to the cards at the far ends of its edges, and any other to its own."""
        side = self._scene.wiring.side
        own = stack.of_state[self._states]
        joined = np.zeros((len(own), len(stack.cards) + 1), bool)
        neighbours = self._scene.system.drivers(side).to_scipy().tocsc()[:, self._states].tocoo()
        joined[neighbours.col, stack.of_state[neighbours.row]] = own[neighbours.col] < 0
        joined[np.arange(len(own)), own] = True
        cards, rows = np.nonzero(joined[:, :-1].T)
        counts = np.bincount(cards, minlength=len(stack.cards))
        turn = np.arange(len(cards)) - offsets(counts)[cards]
        ends = stack.rim(cards, 1 - (2 * turn + 1) / counts[cards], self._side)
        shapes, is_edge = curves.swerves(starts[rows], ends), own[rows] < 0
        page.arrows(curves.directed(shapes[is_edge], backward=side.sensing), style.EDGE, head=0.8)
        page.lines(shapes[~is_edge], style.MEMBERSHIP)
