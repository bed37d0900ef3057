"""Names and costs placed so that none covers a node or another text."""

from __future__ import annotations

import numpy as np

from structctrl._base.pattern import Floats, Indices
from structctrl.plot import _curves as curves
from structctrl.plot._page import Page
from structctrl.plot._style import BLUE, INK
from structctrl.plot._text import width_of

_SIDES = np.array([[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]], float)
_SHARES_OF_A_LINK = [0.45, 0.55, 0.35, 0.65, 0.25, 0.75]
_MOST_LINES_AVOIDED = 2_000


class Lettering:
    """Texts go first come, first served. One that finds no free spot is left out."""

    def __init__(
        self,
        page: Page,
        size: Floats,
        nodes: Floats,
        radius: float,
        lines: Floats,
        corner: Floats | float = 0,
    ) -> None:
        self._page, self._corner, self._size, self._radius = page, corner, size, radius
        self._text_size = float(np.clip(4.5 + radius, 7, 10))
        self._nodes = nodes
        self._centres, self._halves = nodes, np.full(nodes.shape, 1.2 * radius)
        samples = curves.along(lines[:_MOST_LINES_AVOIDED], np.linspace(0, 1, 24))
        ink = samples.reshape(-1, 2)
        self._ink = ink[np.argsort(ink[:, 0])]

    def beside(self, node: Floats, words: str, name: str, colour: str = INK) -> bool:
        """Write by a node, and say whether there was room."""
        half = self._half(words, bold=colour == BLUE)
        clearance = (2.3 * self._radius + 1.5) * curves.unit(_SIDES)
        spots = self._free(node + clearance + _SIDES * half, half)
        spots = self._clearest_first(spots, half)
        spots = spots[np.argsort(self._rivals(spots, half, node), kind="stable")]
        self._write(spots, half, words, name, colour)
        return bool(len(spots))

    def upon(self, link: Floats, words: str, name: str) -> None:
        half = self._half(words, bold=True)
        on_line = curves.along(link[None], _SHARES_OF_A_LINK)[0]
        off_line = self._clearest_first(on_line[0] + _SIDES * (half + 3), half)
        # On a short link, the text would hide the whole arrow.
        has_room = (np.abs(link[3] - link[0]) > 2 * half + 28).any()
        spots = np.vstack([on_line, off_line]) if has_room else off_line
        self._write(self._free(spots, half), half, words, name, BLUE)

    def _half(self, words: str, bold: bool) -> Floats:
        width = width_of(words, self._text_size, bold=bold)
        return np.array([width / 2 + 2, self._text_size / 2 + 1.5])

    def _clearest_first(self, spots: Floats, half: Floats) -> Floats:
        if not len(spots):
            return spots
        span = spots[:, 0].min() - half[0] - 1, spots[:, 0].max() + half[0] + 1
        near = self._ink[slice(*np.searchsorted(self._ink[:, 0], span))]
        crossings = (np.abs(spots[:, None] - near) < half + 1).all(axis=2).sum(axis=1)
        return spots[np.argsort(crossings, kind="stable")]

    def _rivals(self, spots: Floats, half: Floats, node: Floats) -> Indices:
        """For each spot, how many nodes stand as near to it as the one that it would name."""
        gaps = np.abs(spots[:, None] - np.vstack([node, self._nodes])) - half
        distances = np.linalg.norm(np.maximum(gaps, 0), axis=2)
        return np.asarray((distances < distances[:, :1] + self._radius).sum(axis=1))

    def _free(self, spots: Floats, half: Floats) -> Floats:
        clashes = (np.abs(spots[:, None] - self._centres) < half + self._halves).all(axis=2)
        on_page = ((spots >= self._corner + half) & (spots <= self._size - half)).all(axis=1)
        return np.asarray(spots[on_page & ~clashes.any(axis=1)])

    def _write(self, spots: Floats, half: Floats, words: str, name: str, colour: str) -> None:
        if not words or not len(spots):
            return
        self._centres = np.vstack([self._centres, spots[0]])
        self._halves = np.vstack([self._halves, half])
        bold, size = colour == BLUE, self._text_size
        x, y = spots[0]
        self._page.text(
            x, y, words, name, align="center", colour=colour, size=size, bold=bold, backed=True
        )
