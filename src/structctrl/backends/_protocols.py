"""The five graph operations, two for the search, and the backend that offers any of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from structctrl._base.pattern import Floats, Indices, Mask, Pattern, held_entries

OPERATIONS = (
    "strong_components",
    "condensation",
    "reachability",
    "maximum_matching",
    "min_cost_matching",
)
ALL_OPERATIONS = (*OPERATIONS, "integer_program", "cheap_covers")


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


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise costs @ x over x in {0, 1}, with lower <= matrix @ x <= upper.

    Attributes:
        costs: A finite cost for each variable. There is at least one variable.
        matrix: A `scipy.sparse.csr_array` of whole numbers.
        lower: A whole number or -inf for each row.
        upper: A whole number or inf for each row.
        start: A solution.
        gap: The search may end once its best solution is within this much of its bound.
        most_nodes: It may also end after so many nodes of branch and bound.
        presolve: False asks for a second try with as little cleverness as possible.
    """

    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats
    start: Floats
    gap: float = 0.0
    most_nodes: int | None = None
    presolve: bool = True

    def cost(self, values: Floats) -> float:
        return float((self.costs * values).sum())

    def allows(self, values: Floats) -> bool:
        """Whether `values` is a solution."""
        if values.shape != self.costs.shape or not ((values == 0) | (values == 1)).all():
            return False
        totals = self.matrix @ values
        return bool(((self.lower <= totals) & (totals <= self.upper)).all())


@dataclass(frozen=True, eq=False)
class ProgramAnswer:
    """What a solver claims about a `Program`.

    Attributes:
        values: Its best solution, if it has one.
        bound: No solution costs less.
        finished: Whether it ran to the end, and so has a solution within `gap` of `bound`.
    """

    values: Floats | None = None
    bound: float = -math.inf
    finished: bool = False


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
    """A named object with any of the operations below as methods.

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


class IntegerProgram(Protocol):
    def integer_program(self, program: Program, seconds: float) -> ProgramAnswer:
        """The best solution and bound that can be had within `seconds`, which may be infinite.

        It may be called on any thread, and should release the GIL and call `checkpoint` while it
        works. An answer that comes after `seconds` is lost.
        """


class CheapCovers(Protocol):
    def cheap_covers(
        self, rows: Pattern, demands: Indices, costs: Floats, start: Mask, seed: int
    ) -> Iterator[Mask]:
        """A local search, which yields its cheapest cover after every few milliseconds of work.

        A cover is a set of columns that holds at least `demands[i]` columns of each row i. The
        work between two yields is counted in steps, so that the same arguments give the same
        covers. The search may go on for ever, or end when it sees no hope.

        Args:
            rows: For each row, the columns that can serve it.
            demands: How many columns each row needs, from 1 up.
            costs: A finite cost > 0 for each column.
            start: A cover. None that is yielded may cost more.
            seed: Decides the random choices.
        """
