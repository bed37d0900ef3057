"""The components view: the condensation in groups, with the links that go to each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from structctrl._base.pattern import Floats
from structctrl._model.labels import counted
from structctrl.plot import _curves as curves
from structctrl.plot._cards import Stack
from structctrl.plot._page import Page, Surface
from structctrl.plot._scene import Scene
from structctrl.plot._style import BLUE
from structctrl.plot._text import amount, width_of
from structctrl.plot._wings import lone_states, wings_of
from structctrl.plot._wiring import Wiring

_FORK = 40.0


class Bundle(NamedTuple):
    """All the links in use on one card, in words."""

    card: int
    links: str


def draw_components(scene: Scene, surface: Surface) -> Axes:
    return (_with_wings if scene.has_few_links else _with_bundles)(scene, surface).finish()


def _with_wings(scene: Scene, surface: Surface) -> Page:
    stack = Stack(scene, lone_states(scene))
    wings = wings_of(scene, stack)
    stack.grow(max(wing.height for wing in wings))
    width = stack.width + stack.detour_width + sum(wing.width for wing in wings)
    height = max(stack.height, *(wing.height for wing in wings))
    page = Page(scene.title, scene.subtitle, surface, width, height)
    stack.move(wings[0].width + stack.width / 2, height / 2)
    for wing, outer in zip(wings, (0, width), strict=False):
        wing.draw(page, stack, outer, height)
    stack.draw(page)
    return page


def _with_bundles(scene: Scene, surface: Surface) -> Page:
    stack = Stack(scene, np.zeros(scene.state_count, bool))
    stack.grow(0)
    bundles = _bundles(scene.wiring, stack)
    ports = _ports_in_words(scene.wiring)
    start = width_of(ports, bold=True) + 16 if bundles else 0
    words = max((width_of(bundle.links, bold=True) + _FORK + 30 for bundle in bundles), default=0)
    end = start + words
    page = Page(
        scene.title, scene.subtitle, surface, end + stack.width + stack.detour_width, stack.height
    )
    stack.move(end + stack.width / 2, stack.height / 2)
    stack.draw(page)
    if bundles:
        # One node stands for all the ports, since a port may have links on several cards.
        heights = stack.y[[bundle.card for bundle in bundles]]
        x, y = start, (heights.min() + heights.max()) / 2
        page.nodes(curves.points(x, y), scene.wiring.port_mark, 4.5)
        page.text(x - 10, y, ports, "port-name", align="right", colour=BLUE, bold=True)
        for bundle, height in zip(bundles, heights, strict=True):
            _draw_bundle(page, scene.wiring, bundle, curves.points(x + 7, y), end, height)
    return page


def _ports_in_words(wiring: Wiring) -> str:
    ports = np.flatnonzero(wiring.busy)
    name = wiring.port_name(ports[0]) if len(ports) == 1 else ""
    return name or counted(len(ports), wiring.side.port)


def _bundles(wiring: Wiring, stack: Stack) -> list[Bundle]:
    cards, bundles = stack.of_state[wiring.states], []
    for card in np.unique(cards[wiring.in_use]).tolist():
        links = (cards == card) & wiring.in_use
        cost = "" if wiring.costs is None else f", cost {amount(wiring.costs[links].sum())}"
        bundles.append(Bundle(card, counted(int(links.sum()), "link") + cost))
    return bundles


def _draw_bundle(
    page: Page, wiring: Wiring, bundle: Bundle, port: Floats, end: float, y: float
) -> None:
    fork = curves.points(port[0, 0] + _FORK, y)
    page.text((fork[0, 0] + end) / 2 - 4, y + 10, bundle.links, "cost", align="center", bold=True)
    parts = curves.swerves(port, fork), curves.lines(fork, curves.points(end - 2, y))
    blunt, pointed = parts[::-1] if wiring.side.sensing else parts
    stroke = wiring.stroke
    page.arrows(curves.directed(pointed, backward=wiring.side.sensing), stroke, 1.2, head=1.2)
    page.lines(blunt, stroke._replace(name=f"{stroke.name}-tails"), 1.2)
