"""The rows of an edge list as edges between states."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from structctrl._base.pattern import Indices, Mask, marked, ranks
from structctrl._io.read.names import INTEGER
from structctrl._io.read.network import Labels
from structctrl._io.read.options import spelled
from structctrl._io.read.tables.cells.columns import Column, Grid, Place
from structctrl._io.read.tables.cells.headings import TOTAL, recurs
from structctrl._io.read.tables.cells.numerals import is_number
from structctrl._io.read.tables.cells.selection import Selection
from structctrl._io.read.tables.cells.table import SPREADSHEET_ERRORS, Row, Table
from structctrl._io.read.tables.edges.end_columns import BOTH_ENDS
from structctrl._io.read.tables.edges.layout import EdgeLayout
from structctrl._io.read.tables.scanning.integers import integer_columns
from structctrl._io.read.wording import listed

# How pandas and numpy.savetxt write the whole numbers of a float column.
_WHOLE_FLOAT = re.compile(r"(0|[1-9][0-9]{0,14})\.0+|[0-9]\.[0-9]{6,18}e\+(0[0-9]|1[0-4])")
_NO_UNIT = re.compile(r"[\[(:]?[-=\u2013\u2014]*[\]):]?")


@dataclass(frozen=True)
class Edges:
    """Edges between positions in `states`."""

    states: Labels
    sources: Indices
    targets: Indices
    undirected: Mask | bool = False

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def is_source(self) -> Mask:
        return marked(self.sources, len(self.states))

    @cached_property
    def is_target(self) -> Mask:
        return marked(self.targets, len(self.states))

    @property
    def shared(self) -> int:
        """The number of states that stand in both columns."""
        return int(np.count_nonzero(self.is_source & self.is_target))

    def keys(self, *, reverse: bool = False) -> Indices:
        """One number for each ordered pair of states."""
        first, second = (self.targets, self.sources) if reverse else (self.sources, self.targets)
        return first.astype(np.int64) * len(self.states) + second

    def only(self, keep: Mask) -> Edges:
        """Some of the edges, between all of the states."""
        undirected = self.undirected if isinstance(self.undirected, bool) else self.undirected[keep]
        return Edges(self.states, self.sources[keep], self.targets[keep], undirected)


def numbered_edges(table: Table, layout: EdgeLayout) -> Edges | None:
    """The edges by the fastest way, which is open if all their ends are plain integers."""
    if table.delimiter is None or table.margin:
        return None
    if not all(row.cell(column).isdigit() for row in layout.rows for column in layout.columns):
        return None
    ends = integer_columns(table.source.utf8, layout.rows[0].line, table.delimiter, layout.columns)
    return _compacted(*ends) if ends else None


def named_edges(
    table: Table, layout: EdgeLayout, selection: Selection, others: Sequence[int]
) -> tuple[Edges, Grid]:
    """The edges in the rows that are selected, and the `others` columns of those rows."""
    places: list[Place] = [layout.columns, *dict.fromkeys([*others, *selection.columns])]
    grid = table.grid(layout.rows[0].line, places)
    grid = selection.kept(grid.only(~_is_no_edge(table, layout, grid)))
    if not len(grid):
        raise table.source.error("the header has no edges below it.")
    ends = grid[layout.columns]
    if layout.columns[0] == layout.columns[1]:
        ends = _split(table, grid, ends)
    if (faulty := ends.among({"", *SPREADSHEET_ERRORS})).any():
        raise _incomplete(
            table, layout, *table.rows_on([grid.first_line(faulty[:, 0] | faulty[:, 1])])
        )
    edges = _labelled(ends.texts, ends.codes[:, 0], ends.codes[:, 1])
    return replace(edges, undirected=selection.both_ways(grid)), grid


def _is_no_edge(table: Table, layout: EdgeLayout, grid: Grid) -> Mask:
    """The rows of units, totals and remarks, and the header again in files joined end to end."""
    ends, first = grid[layout.columns], layout.header or layout.rows[0]
    headings = [layout.header.cell(column) for column in layout.columns] if layout.header else []
    suspects = ends.among({"", *headings})
    suspects = suspects[:, 0] & suspects[:, 1]
    suspects[-1:] |= any(not ends.texts[code] for code in ends.codes[-1:].ravel())
    span, skipped, repeats = first.span(layout.columns), {}, []
    if _starts_with_units(layout):
        skipped[layout.rows[0].line] = "the units"
    for row in table.rows_on(grid.lines[suspects]):
        if headings and row.cells[span] == first.cells[span]:
            repeats.append(row.line)
        elif not any(row.cells[span]):
            skipped[row.line] = "a remark"
        elif row.line == grid.lines[-1] and any(map(TOTAL.fullmatch, row.cells)):
            skipped[row.line] = "the total"
    skipped |= dict.fromkeys(grid.lines[table.footnotes(grid)].tolist(), "a remark")
    if skipped:
        shown = ", ".join(f"{kind} on line {line}" for line, kind in islice(skipped.items(), 3))
        table.source.note(f"skipped {shown}{', and more' if len(skipped) > 3 else ''}.")
    return np.isin(grid.lines, [*skipped, *repeats])


def _starts_with_units(layout: EdgeLayout) -> bool:
    """Whether the row under the header gives units, the same for both ends, or is a ruled line."""
    first, *rest = layout.rows
    if not layout.header or any(map(is_number, first.cells)):
        return False
    source, target = map(first.cell, layout.columns)
    if _NO_UNIT.fullmatch(source) and _NO_UNIT.fullmatch(target):
        return True
    are_numbered = all(
        is_number(row.cell(column)) for row in rest[:-1] for column in layout.columns
    )
    return source == target and len(rest) > 2 and are_numbered and not recurs([source], rest)


def _split(table: Table, grid: Grid, names: Column) -> Column:
    """The two ends in each of Cytoscape's names for edges."""
    matches = [BOTH_ENDS.fullmatch(name) for name in names.texts]
    if None in matches:
        line = grid.first_line(names.codes[:, 0] == matches.index(None))
        raise table.source.error("this edge is not named as `source (interaction) target`.", line)
    ends = Column.of([end for match in filter(None, matches) for end in match.groups()])
    return Column(ends.texts, ends.codes.reshape(-1, 2)[names.codes[:, 0]])


def _incomplete(table: Table, layout: EdgeLayout, row: Row) -> Exception:
    source, target = map(row.cell, layout.columns)
    if source and target:
        cause = f"the row {listed(row.cells)} has a spreadsheet error in place of a name."
        return table.source.error(cause, row.line)
    blank = layout.heads(table).key(layout.columns[bool(source)])
    return table.source.error(
        f"the row {listed(row.cells)} has no {'target' if source else 'source'}. Each row of an "
        "edge list needs a source and a target; this one is truncated or is not an edge. To skip "
        f"such rows, pass {spelled('where', f'{blank}!=')}.",
        row.line,
    )


def _labelled(names: list[str], sources: Indices, targets: Indices) -> Edges:
    """Edges between integers if each column holds only integers; else between the names."""
    if not all(INTEGER.fullmatch(name) or _is_whole_float(name) for name in names):
        return Edges(names, sources, targets)
    is_float = np.array(["." in name for name in names])
    if any(is_float[column].any() != is_float[column].all() for column in (sources, targets)):
        return Edges(names, sources, targets)
    numbers = np.array([int(float(name)) if "." in name else int(name) for name in names])
    return _compacted(numbers[sources], numbers[targets])


def _is_whole_float(name: str) -> bool:
    return bool(_WHOLE_FLOAT.fullmatch(name)) and float(name).is_integer()


def _compacted(sources: Indices, targets: Indices) -> Edges:
    """Edges between integer labels, which become the states in rising order."""
    least, most = min(sources.min(), targets.min()), int(max(sources.max(), targets.max()))
    if least < 0 or most > 16 * len(sources):
        states, positions = np.unique(np.append(sources, targets), return_inverse=True)
        return Edges(states, positions[: len(sources)], positions[len(sources) :])
    used = np.zeros(most + 1, bool)
    # NumPy widens indices before it uses them, which is cheap only in pieces that stay in cache.
    pieces = [
        piece
        for ends in (sources, targets)
        for piece in np.array_split(ends, 1 + len(ends) // 2**16)
    ]
    for piece in pieces:
        used[piece.astype(np.intp)] = True
    position = ranks(used)
    for piece in pieces:
        piece[:] = position.take(piece)
    return Edges(np.flatnonzero(used), sources, targets)
