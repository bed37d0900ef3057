"""One model for every design task: match the kernel's rows, and cover the source components.

What is paid for is an *item*: a link, or a whole input when inputs are selected. A row may hold
an entry only if its item is bought, and each self-matched source component needs a bought item
that enters it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from structctrl._algorithms.search.cost_unit import common_unit
from structctrl._algorithms.structure.kernel import Kernel
from structctrl._algorithms.structure.offer import Offer, Uncontrollable
from structctrl._algorithms.structure.sources import Sources
from structctrl._base.pattern import (
    Floats,
    Indices,
    Mask,
    Pattern,
    least_in_groups,
    marked,
    ranks,
    take_rows,
)
from structctrl.backends._graphs import Graphs

_PRUNING_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Solution:
    """The entry that each row of the kernel holds, and the items bought."""

    held: Indices
    bought: Mask

    @cached_property
    def items(self) -> Indices:
        return np.flatnonzero(self.bought)

    @property
    def count(self) -> int:
        return len(self.items)


@dataclass(frozen=True, eq=False)
class Problem:
    """A design task, reduced to its kernel.

    Attributes:
        kernel: The rows to match.
        items: The item that each entry of the kernel needs, or -1 if it is free.
        costs: The cost of each item.
        covers: For each self-matched source component, the items that enter it.
        by_input: Whether the items are inputs. Otherwise they are links.
        budget: The most items that may be bought, if there is a limit.
    """

    kernel: Kernel
    items: Indices
    costs: Floats
    covers: Pattern
    by_input: bool = False
    budget: int | None = None

    @classmethod
    def of_links(cls, offer: Offer, sources: Sources, graphs: Graphs) -> Problem:
        matching = graphs.maximum_matching(offer.drivers)
        kernel = Kernel.of(offer, matching, graphs)
        self_matched = sources.self_matched(offer.drivers, matching, graphs)
        states = sources.states_in(self_matched)
        entering, links = take_rows(offer.links, states)
        covers = Pattern.from_entries(
            ranks(self_matched)[sources.of_state[states]][entering.rows],
            links,
            (int(np.count_nonzero(self_matched)), offer.links.size),
        )
        if not np.diff(covers.indptr).all():
            raise Uncontrollable
        return cls(kernel, kernel.links, offer.costs, covers)

    def paying_per_input(self, input_of_link: Indices, costs: Floats) -> Problem:
        covers = Pattern.from_entries(
            self.covers.rows, input_of_link[self.covers.indices], (self.covers.shape[0], len(costs))
        )
        return Problem(self.kernel, np.append(input_of_link, -1)[self.items], costs, covers, True)

    def counting_items(self) -> Problem:
        return replace(self, costs=np.ones(len(self.costs)), budget=None)

    @cached_property
    def unit(self) -> float:
        """A number of which every total cost is a multiple; 0 if there is none."""
        return common_unit(self.costs)

    @cached_property
    def cheapest_cover(self) -> Indices:
        """The cheapest item into each source component."""
        return self._best_cover(self.costs)

    @cached_property
    def spare(self) -> Mask:
        """The items that may be worth buying for reach alone, with no row holding them."""
        return marked(
            self.covers.indices if self.by_input else self.cheapest_cover, len(self.costs)
        )

    @cached_property
    def is_coupled(self) -> bool:
        """Whether the matching can spare a source component's item. If not, one matching does."""
        entering = self.covers.indices
        return len(entering) > 0 and bool(self.needed_by(slice(None))[entering].any())

    def cost(self, solution: Solution) -> float:
        return float(self.costs.take(solution.items).sum())

    def is_within_budget(self, solution: Solution) -> bool:
        return self.budget is None or solution.count <= self.budget

    def per_entry(self, item_values: Floats) -> Floats:
        """Each entry's value: that of its item, or 0 if it is free."""
        return np.append(item_values, 0.0).take(self.items)

    def needed_by(self, entries: Indices | slice) -> Mask:
        """The items that these entries need."""
        return marked(self.items[entries], len(self.costs) + 1)[:-1]

    def hits(self, bought: Mask) -> Indices:
        """How many of the bought items enter each source component."""
        entering = self.covers.rows[bought[self.covers.indices]]
        return np.bincount(entering, minlength=self.covers.shape[0])

    def complete(self, held: Indices, graphs: Graphs, net_costs: Floats | None = None) -> Solution:
        """Buy what a matching of every row needs, and an item for each component that it misses.

        Args:
            held: The entry that each row holds.
            graphs: The backends.
            net_costs: The items' costs after discounts. They guide the choice among inputs.
                Among links, the cheapest is always best.
        """
        held = self.kernel.with_fewest_links(held, graphs)
        needed = self.needed_by(held)
        bought, best = needed.copy(), self.cheapest_cover
        if self.by_input and net_costs is not None:
            bought |= net_costs < 0
            best = self._best_cover(net_costs)
        bought[best[self.hits(bought) == 0]] = True
        return Solution(held, self._pruned(bought, needed) if self.by_input else bought)

    def tidied(self, solution: Solution, graphs: Graphs) -> Solution:
        """A solution that is no dearer, without the free items that this one does not need."""
        return self.complete(solution.held, graphs, -solution.bought.astype(float))

    def _best_cover(self, values: Floats) -> Indices:
        covers = self.covers
        return covers.indices[least_in_groups(covers.rows, values[covers.indices], covers.shape[0])]

    def _pruned(self, bought: Mask, needed: Mask) -> Mask:
        """Give back items whose components are all entered by others, the dearest first."""
        sources, items = self.covers.rows, self.covers.indices
        for _ in range(_PRUNING_ROUNDS):
            sole = marked(items[self.hits(bought)[sources] == 1], len(bought))
            redundant = bought & ~needed & ~sole
            if not redundant.any():
                break
            # Each component lets go of one item a round, so none is left uncovered.
            pairs = np.flatnonzero(redundant[items])
            let_go = least_in_groups(
                sources[pairs], -self.costs[items[pairs]], self.covers.shape[0]
            )
            kept = marked(items[np.delete(pairs, let_go[let_go >= 0])], len(bought))
            bought = bought & (kept | ~redundant)
        return bought
