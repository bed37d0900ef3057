"""What the algorithms take, and what they give back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from structctrl._base.pattern import Floats, Indices, Mask, Pattern, take_entries, take_rows

# "Optimal" means within a relative 1e-9. Half of that is left for rounding errors.
TOLERANCE = 5e-10


@dataclass(frozen=True, eq=False)
class Offer:
    """A system with candidate links.

    Attributes:
        drivers: The pattern of A. Row i lists the states that drive state i.
        links: The pattern of B. A link is known by its position among these entries.
        costs: The cost of each link.
        matrix: A with its numbers, as a `csr_array`, if a condition needs them.
        gains: The number of each link, likewise.
    """

    drivers: Pattern
    links: Pattern
    costs: Floats
    matrix: Any = None
    gains: Any = None

    def only(self, keep: Mask) -> Offer:
        """The same system with only these links."""
        gains = None if self.gains is None else self.gains[keep]
        links = take_entries(self.links, keep)
        return Offer(self.drivers, links, self.costs[keep], self.matrix, gains)

    def rows(self, states: Indices) -> tuple[Offer, Indices]:
        """Only these rows of [A B], and which link each of theirs is."""
        links, entries = take_rows(self.links, states)
        return Offer(take_rows(self.drivers, states)[0], links, self.costs[entries]), entries


@dataclass(frozen=True, eq=False)
class Answer:
    """The chosen links (or inputs), and what is proved about them.

    Attributes:
        fewest_links: For "links_then_cost", a lower bound on the number of links.
    """

    chosen: Indices
    lower_bound: float
    optimal: bool
    method: str
    interrupted: bool = False
    fewest_links: int | None = None


class Uncontrollable(Exception):
    """Even the whole offer leaves the system uncontrollable, or fails a condition."""


class NoneFound(Exception):
    """No design was found, though one may exist, as when more links can break a condition."""


class TooFewLinks(Exception):
    """No design within the limit was found. `found` links work, and `needed` are necessary."""

    def __init__(self, found: int, needed: int) -> None:
        super().__init__(found, needed)
        self.found, self.needed = found, needed


def meets(bound: float, value: float) -> bool:
    """Whether a lower bound proves that `value` is optimal."""
    return bool(value - bound <= TOLERANCE * value)
