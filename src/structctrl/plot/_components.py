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
from structctrl.plot._style import BLUE, MUTED
from structctrl.plot._text import amount, listed, short_name, width_of
from structctrl.plot._wings import lone_states, wings_of
from structctrl.plot._wiring import Wiring

_FORK = 40.0
_NAMES_WIDTH, _MOST_NAME_LINES, _LINE = 130.0, 8, 14.0


class Bundle(NamedTuple):
    """All the links in use on one card, in words."""

    card: int
    links: str


def draw_components(scene: Scene, surface: Surface) -> Axes:
    return (_with_wings if scene.has_few_links else _with_bundles)(scene, surface).finish()


def _with_wings(scene: Scene, surface: Surface) -> Page:
    stack = Stack(scene, lone_states(scene))
    wings = wings_of(scene, stack)
    stack.arrange(beside=max(wing.height for wing in wings))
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
    wiring = scene.wiring
    if not (bundles := _bundles(wiring, stack)):
        return _page_with(scene, surface, stack, left=0)
    # One node stands for all the ports, since a port may have links on several cards.
    heights = stack.y[[bundle.card for bundle in bundles]] + stack.height / 2
    y = (heights.min() + heights.max()) / 2
    heading, *names = _ports_in_words(wiring, most_lines=min(_MOST_NAME_LINES, int(y / _LINE)))
    x = max([width_of(heading, bold=True), *map(width_of, names)]) + 16
    end = x + max(width_of(bundle.links, bold=True) for bundle in bundles) + _FORK + 30
    page = _page_with(scene, surface, stack, left=end)
    page.nodes(curves.points(x, y), wiring.port_mark, 4.5)
    page.text(x - 10, y, heading, "port-name", align="right", colour=BLUE, bold=True)
    for line, words in enumerate(names, 1):
        page.text(x - 10, y - line * _LINE, words, "port-members", align="right", colour=MUTED)
    for bundle, height in zip(bundles, heights, strict=True):
        _draw_bundle(page, wiring, bundle, curves.points(x + 7, y), end, height)
    return page


def _page_with(scene: Scene, surface: Surface, stack: Stack, left: float) -> Page:
    width = left + stack.width + stack.detour_width
    page = Page(scene.title, scene.subtitle, surface, width, stack.height)
    stack.move(left + stack.width / 2, stack.height / 2)
    stack.draw(page)
    return page


def _ports_in_words(wiring: Wiring, most_lines: int) -> list[str]:
    """The name of the one port in use; or their number, and then lines of their names."""
    ports = np.flatnonzero(wiring.busy)
    number = counted(len(ports), wiring.side.port)
    if not wiring.is_named:
        return [number]
    if len(ports) == 1:
        return [wiring.port_name(ports[0])]
    names = map(short_name, map(wiring.port_label, ports.tolist()))
    return [number, *listed(names, _NAMES_WIDTH, most_lines)]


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
