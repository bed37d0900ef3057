"""The five graph operations, and the backend that offers some or all of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from structctrl._base.pattern import Floats, Indices, Mask, Pattern, held_entries

OPERATIONS = (
    "strong_components",
    "condensation",
    "reachability",
    "maximum_matching",
    "min_cost_matching",
)
ALL_OPERATIONS = OPERATIONS


@dataclass(frozen=True, eq=False)
class Matching:
    """A matching of rows to columns, with optional dual values.

    Attributes:
        columns: The column of each row, or -1 for an unmatched row.
        prices: A price >= 0 for each column. Prices prove that a matching is cheapest when
            each row holds an entry of least cost plus price, and unmatched columns are free.
    """

    columns: Indices
    prices: Floats | None = None

    def drowns(self, pattern: Pattern, costs: Floats, answer: Indices) -> bool:
        """Whether these prices are too high for `answer` to be trusted.

        Added to a price far above the answer's whole cost, the costs lose their last digits. A
        backend that started from the prices should then solve again without them.
        """
        highest = 0.0 if self.prices is None else self.prices.max(initial=0.0)
        return bool(highest and highest > 64 * costs[held_entries(pattern, answer)].sum())


@dataclass(frozen=True)
class Speed:
    """How fast a backend runs one operation, by the size of the pattern (rows plus entries).

    Attributes:
        seconds_per_million: Measured time for a size of a million, conversion included.
        practical_size: The size at which a call starts to take tens of seconds.
        startup_seconds: The time to import the library, which a run pays once.
    """

    seconds_per_million: float
    practical_size: float = math.inf
    startup_seconds: float = 0.0


@runtime_checkable
class Backend(Protocol):
    """A named object with any of the five operations below as methods.

    Two more attributes are optional. `requires`, a tuple of importable names that pip knows
    by the same names, lets structctrl tell whether the backend is installed without
    importing anything. `speeds`, a mapping from operation to `Speed`, lets "auto" choose it.
    """

    @property
    def name(self) -> str: ...


class StrongComponents(Protocol):
    def strong_components(self, graph: Pattern) -> Indices:
        """The strongly connected component of each node, numbered 0, 1, ... in any order."""


class Condensation(Protocol):
    def condensation(self, graph: Pattern, components: Indices) -> Pattern:
        """The graph on the strong `components`, keeping their numbers, without self-loops."""


class Reachability(Protocol):
    def reachability(self, graph: Pattern, starts: Indices) -> Mask:
        """Whether each node is one of `starts`, or on a path from one."""


class MaximumMatching(Protocol):
    def maximum_matching(self, pattern: Pattern) -> Indices:
        """The column of each row, or -1, in a matching with as many entries as possible."""


class MinCostMatching(Protocol):
    def min_cost_matching(
        self, pattern: Pattern, costs: Floats, start: Matching | None = None
    ) -> Matching | None:
        """A cheapest matching of every row, or None if no matching holds every row.

        Args:
            pattern: The bipartite graph.
            costs: A finite cost >= 0 for each entry, in the order of `pattern.indices`.
            start: A hint, which a backend may ignore and must not change: any matching on
                `pattern`, often the answer for similar costs, with its prices if it had any.
        """
