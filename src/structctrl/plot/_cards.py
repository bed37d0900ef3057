"""The middle of the components view: a card for each group, with the edges between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from structctrl._base.pattern import Floats, Indices, Mask, marked, ranks
from structctrl._model.labels import counted
from structctrl.plot import _curves as curves
from structctrl.plot import _style as style
from structctrl.plot._layout import lay_out, spread
from structctrl.plot._network import draw_states
from structctrl.plot._page import Page
from structctrl.plot._scene import Scene
from structctrl.plot._style import Mark
from structctrl.plot._text import listed, width_of

_LINE, _PADDING, _GAP, _ROUNDING = 14.0, 10.0, 38.0, 9.0
_INDENT = 16.0
_SMALLEST_DISC, _LARGEST_DISC = 300.0, 520.0
MOST_SKETCHED, _MOST_SKETCHED_EDGES = 4_500, 20_000
_NAMES_WIDTH, _MOST_NAME_LINES = 330.0, 3
_LANE = 48.0


class Line(NamedTuple):
    """A count, led by a mark or not; or some of the names that the count above stands for."""

    words: str
    mark: Mark | None = None
    of_names: bool = False

    @property
    def indent(self) -> float:
        return _INDENT if self.mark or self.of_names else 0


@dataclass(frozen=True, eq=False)
class Card:
    """A group's states, with a heading and some lines about them."""

    states: Indices
    heading: str
    lines: list[Line]

    @classmethod
    def of(cls, scene: Scene, group: int, members: Mask) -> Card:
        states = np.flatnonzero(members)
        components = len(np.unique(scene.condensation.of_state[states]))
        size = counted(len(states), "state")
        lines = [Line(size if components == 1 else f"{size} in {components:,} components")]
        # Beside lists of marked states, other names would be taken for marked ones.
        if not scene.has_marks:
            lines += _names(scene, states, most_lines=2)
        marks = scene.marks | scene.link_marks
        for mark, bearers in (scene.telling_halos | marks).items():
            if len(own := np.flatnonzero(members & marked(bearers, len(members)))):
                lines.append(Line(f"{mark.term}: {len(own):,}", mark))
                # Where each link has a row, the rows name the linked states.
                if mark == style.TARGET or (mark in marks and not scene.has_few_links):
                    lines += _names(scene, own, _MOST_NAME_LINES if len(marks) == 1 else 1)
        for stroke, entries in scene.strokes.items():
            if stroke != style.EDGE and (count := int(members[scene.pattern.rows[entries]].sum())):
                lines.append(Line(f"incoming {stroke.label}: {count:,}"))
        if count := int(members[scene.wiring.states[~scene.wiring.in_use]].sum()):
            lines.append(Line(f"{counted(count, 'link')} offered, not chosen"))
        name = scene.groups.names[group]
        is_whole = len(states) == np.count_nonzero(scene.groups.of_state == group)
        return cls(states, name if is_whole else f"{name}: the rest", lines)

    @property
    def size(self) -> Floats:
        widths = [width_of(self.heading, 10, bold=True)]
        widths += [width_of(line.words) + line.indent for line in self.lines]
        return np.add([max(widths), _LINE * (1 + len(self.lines))], 2 * _PADDING)

    def write(self, page: Page, x: float, top: float, align: str) -> None:
        y = top - _PADDING - _LINE / 2
        page.text(x, y, self.heading, "group-name", align=align, size=10, bold=True)
        for line in self.lines:
            y -= _LINE
            left = x if align == "left" else x - (width_of(line.words) + line.indent) / 2
            if line.mark:
                page.nodes(curves.points(left + 5, y), line.mark, min(3.6, 5 / line.mark.scale))
            name, colour = ("members", style.MUTED) if line.of_names else ("group-count", style.INK)
            page.text(left + line.indent, y, line.words, name, colour=colour)


def _names(scene: Scene, states: Indices, most_lines: int) -> list[Line]:
    """As many of the states' names as fit, those with most edges first."""
    names = map(scene.state_name, states[np.argsort(-scene.degrees[states], kind="stable")])
    width = _NAMES_WIDTH / 2 if scene.has_few_links else _NAMES_WIDTH
    return [Line(words, of_names=True) for words in listed(names, width, most_lines)]


class Stack:
    """The cards in a column, centred on x = 0 and y = 0 until `move` is called.

    A lone group that is small enough becomes a disc with a sketch of its network.

    Attributes:
        of_state: The card of each state, or -1 for one that is drawn elsewhere.
    """

    def __init__(self, scene: Scene, elsewhere: Mask) -> None:
        self._scene = scene
        groups = np.where(elsewhere, -1, scene.groups.of_state)
        present = np.unique(groups[~elsewhere])
        self.cards = [Card.of(scene, group, groups == group) for group in present]
        self.of_state = np.where(elsewhere, -1, np.searchsorted(present, groups))
        self._counts = self._count_edges()
        self._is_disc = len(self.cards) == 1 and self._can_sketch(self.cards[0])
        self.arrange(beside=0)

    def arrange(self, beside: float) -> None:
        """Size the cards. A disc grows with its states, and with the height `beside` it."""
        wanted = max(0.55 * beside, 15 * np.sqrt(np.count_nonzero(self.of_state >= 0)))
        disc = float(np.clip(wanted, _SMALLEST_DISC, _LARGEST_DISC))
        sizes = np.array([card.size for card in self.cards]).reshape(-1, 2)
        self.width = disc if self._is_disc else float(sizes[:, 0].max(initial=0))
        self._heights = np.array([disc]) if self._is_disc else sizes[:, 1]
        self._rounding = disc / 2 if self._is_disc else _ROUNDING
        column = float((self._heights + _GAP).sum() - _GAP)
        self.height = column + (2 * sizes[0, 1] if self._is_disc else 0)
        self.x = 0.0
        self.y = column / 2 - np.cumsum(self._heights + _GAP) + _GAP + self._heights / 2

    @property
    def detour_width(self) -> float:
        """The room, on the right, for the edges that pass cards by."""
        tails, heads = np.nonzero(np.triu(self._counts, 2))
        return _LANE * max(float((heads - tails).max(initial=0)) - 0.5, 0)

    def move(self, x: float, y: float) -> None:
        self.x, self.y = self.x + x, self.y + y

    def rim(self, cards: Indices, shares: Floats, side: int) -> Floats:
        """Points on the left (-1) or right (1) of cards, from -1 at the bottom to 1 at the top."""
        rise = 0.42 * shares * self._heights[cards]
        in_corner = np.maximum(np.abs(rise) - (self._heights[cards] / 2 - self._rounding), 0)
        reach = self.width / 2 - self._rounding + np.sqrt(self._rounding**2 - in_corner**2)
        return curves.points(self.x + side * (reach + 1.5), self.y[cards] + rise)

    def draw(self, page: Page) -> None:
        for card, y, height in zip(self.cards, self.y, self._heights, strict=True):
            if self._is_disc:
                page.disc(self.x, y, height / 2, "group", style.WASH)
                card.write(page, self.x, y + height / 2 + card.size[1], "center")
                self._sketch(page, card.states)
            else:
                size = np.array([self.width, height])
                page.box(np.array([self.x, y]) - size / 2, size, "group", style.WASH, _ROUNDING)
                card.write(page, self.x - self.width / 2 + _PADDING, y + height / 2, "left")
        for tail, head in zip(*np.nonzero(np.triu(self._counts, 1)), strict=True):
            self._draw_edges(page, tail, head)

    def _count_edges(self) -> Indices:
        """How many edges run from each card to each."""
        pattern, bins = self._scene.pattern, len(self.cards) + 1
        pairs = (self.of_state[pattern.indices] + 1) * bins + self.of_state[pattern.rows] + 1
        return np.bincount(pairs, minlength=bins**2).reshape(bins, bins)[1:, 1:]

    def _draw_edges(self, page: Page, tail: int, head: int) -> None:
        count, passed = int(self._counts[tail, head]), head - tail - 1
        if passed:
            share = np.array([-1, 1]) * (0.9 - 0.2 * passed)
            start, end = self.rim(np.array([tail, head]), share, side=1)
            out = np.array([_LANE * (passed - 0.3) / 0.75, 0])
            shape = np.array([[start, start + out, end + out, end]])
        else:
            start = curves.points(self.x, self.y[tail] - self._heights[tail] / 2)
            shape = curves.lines(start, start - [0, _GAP], gap=1.5)
        weight = 1 + 0.55 * np.log10(count)
        page.arrows(shape, style.EDGE, weight, head=np.sqrt(weight))
        x, y = curves.along(shape, 0.5)[0, 0]
        words, align = (f"{count:,}", "center") if passed else (counted(count, "edge"), "left")
        x += 0 if passed else 8
        page.text(x, y, words, "edge-count", align=align, colour=style.MUTED, backed=True)

    def _can_sketch(self, card: Card) -> bool:
        return len(card.states) <= MOST_SKETCHED and self._counts[0, 0] <= _MOST_SKETCHED_EDGES

    def _sketch(self, page: Page, states: Indices) -> None:
        pattern, members = self._scene.pattern, self.of_state >= 0
        inside = members[pattern.indices] & members[pattern.rows]
        tails, heads = ranks(members)[[pattern.indices[inside], pattern.rows[inside]]]
        places = lay_out(len(states), tails, heads, np.ones(len(tails)))
        places -= (places.min(axis=0) + places.max(axis=0)) / 2
        places /= np.maximum(np.abs(places).max(axis=0), np.abs(places).max() / 2 + 1e-9)
        # Pull in the corners of the square, so that the sketch fills the disc.
        places *= np.sqrt(1 - places[:, ::-1] ** 2 / 2)
        places = spread(places, 1.25 / np.sqrt(len(states)), np.ones(len(states), bool))
        places *= 0.47 * self.width / max(np.linalg.norm(places, axis=1).max(), 1)
        places += [self.x, self.y[0]]
        weight = float(np.clip(14 / np.sqrt(len(tails) + 1), 0.15, 0.5))
        lines = curves.lines(places[tails], places[heads])
        for stroke, entries in self._scene.edge_strokes.items():
            page.lines(lines[entries[inside]], stroke, weight)
        draw_states(page, self._scene, places, states, min(4, self.width / 8 / len(states) ** 0.5))
