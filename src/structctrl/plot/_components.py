"""The components view: the condensation in groups, with the links that go to each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from structctrl._model.labels import counted
from structctrl.plot import _curves as curves
from structctrl.plot._cards import Stack
from structctrl.plot._page import Page, Surface
from structctrl.plot._scene import Scene, Wiring
from structctrl.plot._style import BLUE
from structctrl.plot._text import amount, width_of
from structctrl.plot._wings import has_wings, lone_states, wings_of


class Bundle(NamedTuple):
    """All the links in use on one card, in words."""

    card: int
    ports: str
    links: str


def draw_components(scene: Scene, surface: Surface) -> Axes:
    return (_with_wings if has_wings(scene) else _with_bundles)(scene, surface).finish()


def _with_wings(scene: Scene, surface: Surface) -> Page:
    stack = Stack(scene, lone_states(scene))
    wings = wings_of(scene, stack)
    width = stack.width + stack.detour_width + sum(wing.width for wing in wings)
    height = max(stack.height, *(wing.height for wing in wings))
    page = Page(scene, surface, width, height)
    stack.move(wings[0].width + stack.width / 2, height / 2)
    for wing, outer in zip(wings, (0, width), strict=False):
        wing.draw(page, stack, outer, height)
    stack.draw(page)
    return page


def _with_bundles(scene: Scene, surface: Surface) -> Page:
    stack = Stack(scene, np.zeros(scene.state_count, bool))
    bundles = _bundles(scene.wiring, stack)
    start = max((width_of(bundle.ports, bold=True) + 16 for bundle in bundles), default=0)
    end = start + max((width_of(bundle.links, bold=True) + 44 for bundle in bundles), default=0)
    page = Page(scene, surface, end + stack.width + stack.detour_width, stack.height)
    stack.move(end + stack.width / 2, stack.height / 2)
    stack.draw(page)
    for bundle in bundles:
        _draw_bundle(page, scene.wiring, bundle, start, end, stack.y[bundle.card])
    return page


def _bundles(wiring: Wiring, stack: Stack) -> list[Bundle]:
    cards, bundles = stack.of_state[wiring.states], []
    for card in np.unique(cards[wiring.in_use]).tolist():
        links = (cards == card) & wiring.in_use
        ports = counted(len(np.unique(wiring.ports[links])), wiring.side.port)
        cost = "" if wiring.costs is None else f", cost {amount(wiring.costs[links].sum())}"
        bundles.append(Bundle(card, ports, counted(int(links.sum()), "link") + cost))
    return bundles


def _draw_bundle(
    page: Page, wiring: Wiring, bundle: Bundle, start: float, end: float, y: float
) -> None:
    page.nodes(curves.points(start, y), wiring.port_mark, 4.5)
    page.text(start - 10, y, bundle.ports, "port-name", align="right", colour=BLUE, bold=True)
    page.text((start + end) / 2, y + 10, bundle.links, "cost", align="center", bold=True)
    arrow = curves.lines(curves.points(start + 7, y), curves.points(end - 2, y))
    page.arrows(curves.directed(arrow, backward=wiring.side.sensing), wiring.stroke, 1.4, head=1.3)
