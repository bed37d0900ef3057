"""A matrix written out as a table, with or without labels."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from structctrl._base.pattern import Floats, offsets
from structctrl._io.read.names import labels_from
from structctrl._io.read.network import Network
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.tables.kinds import chosen_table, table_kind
from structctrl._io.read.tables.matrix_layout import MatrixLayout, cell_value, matrix_layout
from structctrl._io.read.tables.table import Row, Table
from structctrl._io.read.wording import quoted
from structctrl._model.labels import counted

name = "matrix"


def recognises(source: Source) -> bool:
    return source.once(table_kind) == name


def read(source: Source) -> Network:
    table = source.once(chosen_table)
    layout = matrix_layout(table)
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


def _numbers(table: Table, layout: MatrixLayout, row: Row) -> Floats:
    cells = row.cells[layout.has_row_labels :]
    is_short = len(cells) < layout.size and table.sheet is None
    if is_short or any(cells[layout.size :]):
        cause = f"this row has {counted(len(cells), 'value')}, but the matrix has {layout.size:,}"
        raise table.source.error(f"{cause} columns. It may be truncated.", row.line)
    # A row has few distinct cells, mostly zeros, so each is parsed once.
    values = {cell: cell_value(cell) for cell in set(cells)}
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
