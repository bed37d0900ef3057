"""Some parts of a problem, as an integer program.

The program minimises not the cost but the slack above the Lagrangian bound, which differs from
it by a constant. In that form HiGHS's presolve removes far more, and runs several times faster.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from structctrl._algorithms.search.fixing import Parts
from structctrl._algorithms.search.highs import Program
from structctrl._algorithms.search.problem import Solution
from structctrl._algorithms.search.relaxation import Relaxation
from structctrl._base.pattern import Floats, Indices, Mask, Pattern, marked


@dataclass(frozen=True, eq=False)
class Piece:
    """A program whose variables say, in this order:

    whether each entry is held; whether each item is left unbought; whether each spare item is
    bought for reach alone; whether each column is unused; how many items beyond one enter each
    source component; and how much of the budget, if there is one, is unspent.

    Attributes:
        entries: The entries of the kernel that it decides.
        rows: The row of each of those.
        items: The items that it decides.
        program: The program.
        known: The variables' values in the best solution so far.
    """

    entries: Indices
    rows: Indices
    items: Indices
    program: Program
    known: Floats

    @classmethod
    def of(cls, parts: Parts, chosen: Mask, best: Solution, budget: int | None) -> Piece:
        """The piece of the `chosen` parts."""
        relaxation = parts.relaxation
        problem = relaxation.problem
        pattern, covers = problem.kernel.pattern, problem.covers
        entries = parts.entries[chosen[parts.of_row[pattern.rows[parts.entries]]]]
        items = np.flatnonzero(problem.needed_by(entries) | (parts.spare & chosen[parts.of_item]))
        spare = np.flatnonzero(parts.spare[items])
        sources = np.flatnonzero(chosen[parts.of_source])

        by_row = _membership(pattern.rows[entries])[1]
        columns, by_column = _membership(pattern.indices[entries])
        by_item = _membership(problem.items[entries], among=items)[1]
        by_spare = _membership(items[spare], among=items)[1]
        entering = covers.to_scipy()[sources][:, items]
        blocks = [
            [by_row, None, None, None, None],
            [by_column, None, None, _identity(len(columns)), None],
            [by_item, _identity(len(items)), by_spare, None, None],
            [None, entering, None, None, _identity(len(sources))],
        ]
        held, bought = marked(best.held, pattern.size)[entries] * 1.0, best.bought[items]
        unheld, surplus = (bought - by_item @ held)[spare], entering @ bought - 1
        known = [held, ~bought, unheld, 1 - by_column @ held, surplus]
        costs = _slack_costs(relaxation, items, spare, columns, sources)
        costs.insert(0, parts.reduced_costs[entries])
        if budget is not None:
            blocks = [[*row, None] for row in blocks]
            blocks.append([None, np.ones((1, len(items))), None, None, None, -_identity(1)])
            known.append([budget - best.count])
            costs.append(np.array([parts.toll]))

        matrix, values = (
            sparse.block_array(blocks, format="csr"),
            np.concatenate(known, dtype=np.float64),
        )
        most = np.full(len(values), float(len(items)))
        most[: len(entries) + len(items) + len(spare) + len(columns)] = 1
        # Every constraint is an equation, so any one solution gives the right-hand sides.
        program = Program(np.concatenate(costs), matrix, matrix @ values, most)
        return cls(entries, pattern.rows[entries], items, program, values)

    def applied_to(self, solution: Solution, values: Floats) -> Solution:
        holds, unbought, _ = np.split(values > 0, np.cumsum([len(self.entries), len(self.items)]))
        held, bought = solution.held.copy(), solution.bought.copy()
        held[self.rows[holds]], bought[self.items] = self.entries[holds], ~unbought
        return Solution(held, bought)


def _slack_costs(
    relaxation: Relaxation, items: Indices, spare: Indices, columns: Indices, sources: Indices
) -> list[Floats]:
    net_costs = relaxation.net_costs[items]
    return [
        np.maximum(-net_costs, 0.0),
        np.maximum(net_costs[spare], 0.0),
        relaxation.assignment.prices[columns],
        relaxation.discounts[sources],
    ]


def _membership(groups: Indices, among: Indices | None = None) -> tuple[Indices, sparse.csr_array]:
    """The groups, and a matrix with a row for each that marks its members. -1 is no group."""
    among = np.unique(groups) if among is None else among
    members = np.flatnonzero(groups >= 0)
    rows = np.searchsorted(among, groups[members])
    return among, Pattern.from_entries(rows, members, (len(among), len(groups))).to_scipy()


def _identity(size: int) -> sparse.csr_array:
    return sparse.eye_array(size, format="csr")
