"""What the search asks of a condition, and what a condition can ask about the task."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from structctrl._algorithms.search.cover import CoverRows
from structctrl._algorithms.search.problem import Problem
from structctrl._algorithms.structure.kernel import Kernel
from structctrl._algorithms.structure.offer import Offer, Uncontrollable
from structctrl._algorithms.structure.sources import Sources
from structctrl._base.pattern import Floats, Indices, Pattern, take_rows
from structctrl.backends._graphs import Graphs


class Condition(ABC):
    """Something that a design must satisfy, beyond matching every row of [A B]."""

    @abstractmethod
    def rows(self, catalogue: Catalogue) -> CoverRows:
        """The cover rows that are known at the start. Every valid design meets them."""

    @abstractmethod
    def obstacle(self, kept: Offer, graphs: Graphs) -> object | None:
        """Why these links fail the condition, or None if they meet it."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The items that a design may buy, and the structure that all conditions share.

    Attributes:
        offer: The system and its links.
        costs: The cost of each item.
        item_of_link: The item that brings each link, or None if each link is an item.
        graphs: The backends.
    """

    offer: Offer
    costs: Floats
    item_of_link: Indices | None
    graphs: Graphs

    @classmethod
    def of_links(cls, offer: Offer, graphs: Graphs) -> Catalogue:
        return cls(offer, offer.costs, None, graphs)

    @classmethod
    def of_inputs(cls, offer: Offer, costs: Floats, graphs: Graphs) -> Catalogue:
        return cls(offer, costs, offer.links.indices, graphs)

    @cached_property
    def sources(self) -> Sources:
        return Sources.of(self.offer.drivers, self.graphs)

    @cached_property
    def matching(self) -> Indices:
        """A maximum matching of A."""
        return self.graphs.maximum_matching(self.offer.drivers)

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel.of(self.offer, self.matching, self.graphs)

    def items_entering(self, groups: Indices, states: Indices, count: int) -> Pattern:
        """For each of `count` groups of states, the items with a link to one of them.

        State `states[k]` is in group `groups[k]`, and may be in others too.
        """
        entering, links = take_rows(self.offer.links, states)
        shape = count, len(self.costs)
        return Pattern.from_entries(groups[entering.rows], self._items(links), shape)

    def problem(self, conditions: Sequence[Condition]) -> Problem:
        """The problem with the rows that the conditions know at the start."""
        covers = CoverRows.stacked([each.rows(self) for each in conditions], len(self.costs))
        if (covers.lengths < covers.demands).any():
            raise Uncontrollable
        return Problem(self.kernel, self._items(self.kernel.links), self.costs, covers)

    def _items(self, links: Indices) -> Indices:
        """The item of each link; -1 stays -1."""
        return links if self.item_of_link is None else np.append(self.item_of_link, -1)[links]
