"""The components view: the condensation in groups, with the links that go to each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from structctrl._model.labels import counted
from structctrl.plot import _curves as curves
from structctrl.plot import _style as style
from structctrl.plot._cards import Stack
from structctrl.plot._page import Page, Surface
from structctrl.plot._scene import Scene, Wiring
from structctrl.plot._text import amount, width_of
from structctrl.plot._wings import has_wings, lone_states, wings_of


class Bundle(NamedTuple):
    """All the links to one card, in words. `ports` and `used` are empty if none is in use."""

    card: int
    ports: str
    used: str
    unused: str


def draw_components(scene: Scene, surface: Surface) -> Axes:
    return (_with_wings if has_wings(scene) else _with_bundles)(scene, surface).finish()


def _with_wings(scene: Scene, surface: Surface) -> Page:
    stack, wings = Stack(scene, lone_states(scene)), wings_of(scene)
    width = stack.width + stack.detour_width + sum(wing.width for wing in wings)
    height = max(stack.height, *(wing.height for wing in wings))
    page = Page(scene, surface, width, height)
    stack.move(wings[0].width + stack.width / 2, height / 2)
    for wing, outer in zip(wings, (0, width), strict=False):
        wing.draw(page, stack, outer, height / 2)
    stack.draw(page)
    return page


def _with_bundles(scene: Scene, surface: Surface) -> Page:
    stack = Stack(scene, np.zeros(scene.state_count, bool))
    bundles = _bundles(scene.wiring, stack)
    start = max((width_of(bundle.ports, bold=True) + 16 for bundle in bundles), default=0)
    notes = [note for bundle in bundles for note in (bundle.used, bundle.unused)]
    end = start + max((width_of(note, bold=True) + 44 for note in notes), default=0)
    page = Page(scene, surface, end + stack.width + stack.detour_width, stack.height)
    stack.move(end + stack.width / 2, stack.height / 2)
    stack.draw(page)
    for bundle in bundles:
        _draw_bundle(page, scene.wiring, bundle, start, end, stack.y[bundle.card])
    return page


def _bundles(wiring: Wiring, stack: Stack) -> list[Bundle]:
    cards, bundles = stack.of_state[wiring.states], []
    for card in np.unique(cards).tolist():
        used, unused = (cards == card) & wiring.in_use, (cards == card) & ~wiring.in_use
        words = ["", "", f"{unused.sum():,} not chosen" if unused.any() else ""]
        if used.any():
            cost = "" if wiring.costs is None else f", cost {amount(wiring.costs[used].sum())}"
            words[0] = counted(len(np.unique(wiring.ports[used])), wiring.side.port)
            words[1] = counted(int(used.sum()), "link") + cost
        bundles.append(Bundle(card, *words))
    return bundles


def _draw_bundle(
    page: Page, wiring: Wiring, bundle: Bundle, start: float, end: float, y: float
) -> None:
    def arrow(height: float, stroke: style.Stroke, weight: float) -> None:
        shape = curves.lines(curves.points(start + 7, height), curves.points(end - 2, height))
        page.arrows(curves.directed(shape, backward=wiring.side.sensing), stroke, weight, 1.3)

    middle = (start + end) / 2
    if bundle.used:
        page.nodes(curves.points(start, y), wiring.port_mark, 4.5)
        page.text(
            start - 10, y, bundle.ports, "port-name", align="right", colour=style.BLUE, bold=True
        )
        page.text(middle, y + 10, bundle.used, "cost", align="center", bold=True)
        arrow(y, wiring.stroke, 1.4)
    if bundle.unused:
        page.text(middle, y - 20, bundle.unused, "offer-count", align="center", colour=style.MUTED)
        arrow(y - 11, style.OFFERED, 1.4)
