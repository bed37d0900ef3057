"""A structctrl backend with two operations, in plain Python."""

import numpy as np

from structctrl.backends import Backend, Indices, Mask, Pattern, checkpoint, hookimpl


class PlainBackend:
    name = "plain"

    def reachability(self, graph: Pattern, starts: Indices) -> Mask:
        reached = np.zeros(graph.shape[0], bool)
        waiting = starts.tolist()
        while waiting:
            node = waiting.pop()
            if not reached[node]:
                reached[node] = True
                waiting += columns_of(graph, node)
        return reached

    def maximum_matching(self, pattern: Pattern) -> Indices:
        column_of, row_of = [-1] * pattern.shape[0], [-1] * pattern.shape[1]
        for row in range(pattern.shape[0]):
            checkpoint()
            augment(pattern, row, column_of, row_of)
        return np.array(column_of, int)


def augment(pattern: Pattern, first: int, column_of: list[int], row_of: list[int]) -> None:
    """Search breadth first for a free column, and move each row on the way to it along."""
    wanted_by: dict[int, int] = {}
    queue = [first]
    for row in queue:
        for column in columns_of(pattern, row):
            if column in wanted_by:
                continue
            wanted_by[column] = row
            if row_of[column] < 0:
                while column >= 0:
                    row_of[column] = mover = wanted_by[column]
                    column_of[mover], column = column, column_of[mover]
                return
            queue.append(row_of[column])


def columns_of(pattern: Pattern, row: int) -> list[int]:
    return pattern.indices[pattern.indptr[row] : pattern.indptr[row + 1]].tolist()


backend = PlainBackend()


@hookimpl
def structctrl_backend() -> Backend:
    return backend
