"""A matrix written out as a table, with or without labels."""

from __future__ import annotations

from dataclasses import dataclass, replace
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
_HEADER_ROWS = 3


@dataclass(frozen=True)
class MatrixLayout:
    """How a table reads as a matrix, judged by its first rows.

    Attributes:
        header: The row of column labels, with a corner cell if the rows have labels.
        rows: The first rows below it.
        size: The number of columns of values.
        is_certain: Whether the rows are labelled as the columns are, as in no edge list.
    """

    header: Row | None
    rows: list[Row]
    has_row_labels: bool
    size: int
    is_certain: bool = False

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


def matrix_layout(table: Table) -> MatrixLayout:
    rows = below_titles(table.sample)
    return _named_both_ways(table, rows) or _numbered_both_ways(rows) or _by_cell_types(rows)


def _named_both_ways(table: Table, rows: list[Row]) -> MatrixLayout | None:
    """The layout if one of the first rows holds the names that label the rows below it."""
    for position, header in enumerate(rows[:_HEADER_ROWS]):
        headings, below = header.cells[: header.width], rows[position + 1 :]
        if _labels_rows(headings, below, column=0):
            # R, and any table split at white space, has no corner cell.
            has_corner = not headings[0] or any(row.width <= len(headings) for row in below)
            cells = headings if has_corner else ["", *headings]
            return MatrixLayout(Row(header.line, cells), below, True, len(cells) - 1, True)
        last = max((row.width for row in below), default=0) - 1
        if last > 1 and _labels_rows(headings, below, column=last):
            raise table.source.error(
                "a matrix needs its row labels in the first column.", header.line
            )
    return None


def _labels_rows(headings: list[str], rows: list[Row], column: int) -> bool:
    """Whether most of a column repeats the headings, beside a column of numbers."""
    names = {heading.casefold() for heading in headings if _value(heading) is None}
    labels = {row.cell(column).casefold() for row in rows}
    if len(names & labels) <= max(len(rows) / 2, 1):
        return False
    return not _is_mostly_text([row.cell(column - 1 if column else 1) for row in rows])


def _numbered_both_ways(rows: list[Row]) -> MatrixLayout | None:
    """The layout if the corner is empty, or is a word beside numbers that label the rows too."""
    header, below = rows[0], rows[1:]
    corner, *headings = header.cells[: header.width]
    labels = [row.cells[0] for row in below]
    if not below or not all(labels) or not all(headings) or not headings:
        return None
    matches = len(set(labels)) == len(labels) and set(labels) <= {corner, *headings}
    if matches and corner and all(row.width == header.width + 1 for row in below):
        header = Row(header.line, ["", corner, *headings])
    elif corner and not (matches and len(headings) > 1 and _value(corner) is None):
        return None
    layout = MatrixLayout(header, below, True, header.width - 1)
    return replace(layout, is_certain=matches and layout.is_numeric)


def _by_cell_types(rows: list[Row]) -> MatrixLayout:
    """The layout in which a first row or column of words holds labels."""
    first, rest = rows[0], rows[1:]
    width = max(row.width for row in rows)
    headings, starts = first.cells[: first.width], [row.cells[0] for row in rest]
    has_row_labels = all(starts) and _is_mostly_text(starts)
    counts_columns = len(rest) == width > 2 and headings == [str(at) for at in range(width)]
    has_header = counts_columns or _is_mostly_text(headings[has_row_labels:])
    header, body = (first, rest) if has_header else (None, rows)
    return MatrixLayout(header, body, has_row_labels, width - has_row_labels)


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
    if [name.casefold() for name in row_names] == [name.casefold() for name in column_names]:
        return row_names, in_order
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
