"""Reduced-cost fixing: rule out the choices that are in no better solution than the incumbent.

Any solution costs the Lagrangian bound plus a slack, never negative, at each site: each row and
column of the kernel, each item, and each cover row. The incumbent's slacks add up to its gap. So
a choice whose own slack, its reduced cost, exceeds that gap cannot lead to anything better.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from structctrl._algorithms.search.bounds.relaxation import Relaxation
from structctrl._algorithms.search.model.problem import Problem, Solution
from structctrl._base.pattern import Floats, Indices, Mask, marked

_MOST_PEELS = 20

_Values = TypeVar("_Values", Floats, Indices)


class Sites(NamedTuple, Generic[_Values]):
    """A value for each site of a problem."""

    rows: _Values
    columns: _Values
    items: _Values
    cover_rows: _Values

    @staticmethod
    def split(problem: Problem, values: _Values) -> Sites[_Values]:
        """The inverse of `np.concatenate`."""
        return Sites(*np.split(values, np.cumsum(site_counts(problem)[:-1])))


def site_counts(problem: Problem) -> tuple[int, ...]:
    return *problem.kernel.pattern.shape, len(problem.costs), len(problem.covers)


def slacks(solution: Solution, relaxation: Relaxation) -> Sites[Floats]:
    """Where a solution pays more than the bound."""
    problem, net_costs = relaxation.problem, relaxation.net_costs
    pattern = problem.kernel.pattern
    unused = ~marked(pattern.indices[solution.held], pattern.shape[1])
    unheld = solution.bought & ~problem.needed_by(solution.held)
    return Sites(
        rows=relaxation.reduced_costs[solution.held],
        columns=relaxation.assignment.prices * unused,
        items=np.maximum(net_costs, 0) * unheld - np.minimum(net_costs, 0) * ~solution.bought,
        cover_rows=relaxation.discounts * problem.covers.surplus(solution.bought),
    )


@dataclass(frozen=True, eq=False)
class Choices:
    """What a solution may still do.

    Attributes:
        entries: The entries of the kernel that rows may hold.
        spare: The items that may be bought with no row holding them.
    """

    entries: Mask
    spare: Mask

    @classmethod
    def all(cls, problem: Problem) -> Choices:
        return cls(np.ones(problem.kernel.pattern.size, bool), problem.spare)

    @classmethod
    def made_by(cls, solution: Solution, problem: Problem) -> Choices:
        held = marked(solution.held, problem.kernel.pattern.size)
        return cls(held, solution.bought & ~problem.needed_by(solution.held))

    @classmethod
    def affordable(cls, relaxation: Relaxation, allowance: Sites[Floats]) -> Choices:
        """The choices whose reduced cost is within the allowance at their site."""
        at_entries = allowance.rows[relaxation.problem.kernel.pattern.rows]
        return cls(relaxation.reduced_costs <= at_entries, relaxation.net_costs <= allowance.items)

    def __and__(self, other: Choices) -> Choices:
        return Choices(self.entries & other.entries, self.spare & other.spare)

    def __or__(self, other: Choices) -> Choices:
        return Choices(self.entries | other.entries, self.spare | other.spare)

    def __len__(self) -> int:
        return int(np.count_nonzero(self.entries) + np.count_nonzero(self.spare))

    def peeled(self, problem: Problem) -> Choices:
        """Without the entries that what is forced leaves no room for.

        A row with one entry must hold it. So must the one row that can use a column from A, as
        some best solution uses all of those.
        """
        kernel, entries = problem.kernel, np.flatnonzero(self.entries)
        row_count, column_count = kernel.pattern.shape
        for _ in range(_MOST_PEELS):
            rows, columns = kernel.pattern.rows[entries], kernel.pattern.indices[entries]
            forced = np.bincount(rows)[rows] == 1
            forced |= (np.bincount(columns)[columns] == 1) & (columns < kernel.state_columns)
            blocked = marked(columns[forced], column_count)[columns]
            blocked |= marked(rows[forced], row_count)[rows]
            if not (blocked & ~forced).any():
                break
            entries = entries[forced | ~blocked]
        return Choices(marked(entries, len(self.entries)), self.spare)
