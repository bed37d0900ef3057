"""A matrix written out as a table, with or without labels."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from structctrl._base.pattern import Floats, offsets
from structctrl._io.read.names import labels_from
from structctrl._io.read.network import Network
from structctrl._io.read.options import spelled
from structctrl._io.read.tables.edge_layout import below_titles
from structctrl._io.read.tables.numerals import any_number
from structctrl._io.read.tables.table import Row, Table
from structctrl._io.read.wording import quoted
from structctrl._model.labels import counted

_WORDS = {"": 0.0, "-": 0.0, "false": 0.0, "true": 1.0}
_JUDGED_COLUMNS = 20


@dataclass(frozen=True)
class MatrixLayout:
    """How a table reads as a matrix, judged by its first rows.

    Attributes:
        header: The row of column labels, with a corner cell if the rows have labels.
        rows: The first rows below it.
        size: The number of columns of values.
    """

    header: Row | None
    rows: list[Row]
    has_row_labels: bool
    size: int

    @property
    def column_labels(self) -> list[str]:
        columns = range(self.has_row_labels, self.has_row_labels + self.size)
        return [self.header.cell(column) for column in columns] if self.header else []

    @property
    def is_square(self) -> bool:
        return len(self.rows) == self.size

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, but for a few faulty cells that fill no column."""
        columns = range(self.has_row_labels, min(self.has_row_labels + self.size, _JUDGED_COLUMNS))
        faults = [sum(_value(row.cell(at)) is None for row in self.rows) for at in columns]
        cells = len(self.rows) * len(columns)
        return max(faults, default=0) < len(self.rows) and sum(faults) <= cells / 4

    @property
    def has_matching_labels(self) -> bool:
        """Whether the rows are labelled as the columns are, which no edge list's would be."""
        if not (self.header and self.has_row_labels and self.rows):
            return False
        labels = [row.cells[0] for row in self.rows]
        is_subset = len(set(labels)) == len(labels) and set(labels) <= set(self.column_labels)
        is_two_edges = self.size == 1 and bool(self.header.cells[0])
        return is_subset and self.is_numeric and not is_two_edges


def matrix_layout(table: Table) -> MatrixLayout:
    rows = below_titles(table.sample)
    first, rest = rows[0], rows[1:]
    width = max(row.width for row in rows)
    headings, starts = first.cells[: first.width], [row.cells[0] for row in rest]
    if rest and all(starts) and _labels_both_axes(headings, starts):
        if headings[0] and all(row.width == len(headings) + 1 for row in rest):
            # R, and any table split at white space, has no corner cell.
            return MatrixLayout(Row(first.line, ["", *headings]), rest, True, len(headings))
        # Under a number in the corner, rows and columns match by chance.
        if not headings[0] or (_value(headings[0]) is None and set(starts) <= set(headings[1:])):
            return MatrixLayout(first, rest, True, width - 1)
    has_row_labels = bool(rest) and all(starts) and _is_mostly_text(starts)
    size = width - has_row_labels
    counts_columns = len(rest) == width > 2 and headings == [str(at) for at in range(width)]
    if counts_columns or _is_mostly_text(headings[has_row_labels:]):
        return MatrixLayout(first, rest, has_row_labels, size)
    return MatrixLayout(None, rows, has_row_labels, size)


def _labels_both_axes(headings: list[str], starts: list[str]) -> bool:
    """Whether the first row has an empty corner, or distinct names that the first column shares."""
    if not headings[0]:
        return all(headings[1:])
    is_distinct = len(set(headings[1:])) == len(headings) - 1 and len(set(starts)) == len(starts)
    return is_distinct and len(headings) > 1 and set(starts) <= set(headings)


def _is_mostly_text(cells: list[str]) -> bool:
    return sum(_value(cell) is None for cell in cells) > len(cells) / 2


def read_matrix(table: Table, layout: MatrixLayout) -> Network:
    if not layout.rows:
        raise table.source.truncated("the header has no rows below it")
    rows, columns, values = [], [], []
    for row in table.rows(layout.rows[0].line):
        numbers = _numbers(table, layout, row)
        rows.append(Row(row.line, row.cells[:1]))
        columns.append(np.flatnonzero(numbers))
        values.append(numbers[columns[-1]])
    _check_square(table, layout, rows)
    starts = offsets(np.array([len(filled) for filled in columns]))
    entries = np.concatenate(values), np.concatenate(columns), starts
    matrix = sparse.csr_array(entries, shape=(layout.size, layout.size))
    if not layout.header and not layout.has_row_labels:
        return Network("a plain matrix", matrix, "state")
    names, order = _states(table, layout, rows)
    return Network("a labelled matrix", matrix[:, order], "adjacency", labels_from(names))


def _value(cell: str) -> float | None:
    return _WORDS[cell.lower()] if cell.lower() in _WORDS else any_number(cell)


def _numbers(table: Table, layout: MatrixLayout, row: Row) -> Floats:
    cells = row.cells[layout.has_row_labels :]
    is_short = len(cells) < layout.size and table.sheet is None
    if is_short or any(cells[layout.size :]):
        cause = f"this row has {counted(len(cells), 'value')}, but the matrix has {layout.size:,}"
        raise table.source.error(f"{cause} columns. It may be truncated.", row.line)
    # A row has few distinct cells, mostly zeros, so each is parsed once.
    values = {cell: _value(cell) for cell in set(cells)}
    if None in values.values():
        column, cell = next((at, cell) for at, cell in enumerate(cells) if values[cell] is None)
        place = column + 1 + layout.has_row_labels + table.margin
        raise table.source.error(f"{quoted(cell)} in column {place} is not a number.", row.line)
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))


def _check_square(table: Table, layout: MatrixLayout, rows: list[Row]) -> None:
    if len(rows) == layout.size:
        return
    shape = f"{counted(len(rows), 'row')} and {counted(layout.size, 'column')}"
    doubt = " It may be truncated." if len(rows) < layout.size else ""
    raise table.source.error(
        f"a matrix must be square, but this one has {shape}.{doubt} "
        f"If it is an edge list, pass {spelled('format', 'edgelist')}.",
        rows[min(layout.size, len(rows) - 1)].line,
    )


def _states(table: Table, layout: MatrixLayout, rows: list[Row]) -> tuple[list[str], list[int]]:
    """The names of the states in the order of the rows, and the column of each."""
    in_order = list(range(layout.size))
    across = [Row(layout.header.line, [name]) for name in layout.column_labels if layout.header]
    down = rows if layout.has_row_labels else []
    row_names, column_names = _distinct(table, down, "row"), _distinct(table, across, "column")
    if not row_names or not column_names:
        return row_names or column_names, in_order
    column_of = {name: column for column, name in enumerate(column_names)}
    if all(name in column_of for name in row_names):
        return row_names, [column_of[name] for name in row_names]
    if _counts_up(row_names):
        return column_names, in_order
    if _counts_up(column_names) or column_names == [_as_r_writes(name) for name in row_names]:
        return row_names, in_order
    stray = next(row for row in rows if row.cells[0] not in column_of)
    raise table.source.error(
        f"the row {quoted(stray.cells[0])} has no column of that name. "
        "Rows and columns must carry the same labels.",
        stray.line,
    )


def _distinct(table: Table, labelled: list[Row], noun: str) -> list[str]:
    names: dict[str, None] = {}
    for line, (name,) in labelled:
        if not name or name in names:
            fault = f"two {noun}s are labelled {quoted(name)}" if name else f"a {noun} has no label"
            raise table.source.error(f"{fault}.", line)
        names[name] = None
    return list(names)


def _counts_up(names: list[str]) -> bool:
    """Whether these are the default labels of pandas or R."""
    defaults = ((0, ""), (1, ""), (1, "V"))
    return any(
        names == [f"{prefix}{start + step}" for step in range(len(names))]
        for start, prefix in defaults
    )


def _as_r_writes(name: str) -> str:
    """A name after R has made it a valid column name."""
    valid = "".join(letter if letter.isalnum() or letter == "_" else "." for letter in name)
    return valid if name[0].isalpha() or name[0] == "." else f"X{valid}"
