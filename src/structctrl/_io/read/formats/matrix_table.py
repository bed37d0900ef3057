"""A matrix written out as a table, with or without labels."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from structctrl._base.lazy import sparse
from structctrl._base.pattern import Floats, Indices, offsets
from structctrl._io.read.names import labels_from
from structctrl._io.read.network import Labels, Network
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.headings import words_of
from structctrl._io.read.tables.cells.numerals import cell_value, is_number
from structctrl._io.read.tables.cells.table import Row, Table
from structctrl._io.read.tables.kinds import chosen_table, table_kind
from structctrl._io.read.tables.matrices.labels import Axis, check_square, joined_labels, line_up
from structctrl._io.read.tables.matrices.layout import MatrixLayout, matrix_layout
from structctrl._io.read.wording import quoted
from structctrl._model.labels import counted

name = "matrix"

_MOST_EXTRA_ROWS = 10_000
_NOT_APPLICABLE = re.compile(r"n/?a|nan|x|[.*\u2013\u2014\\]|--+", re.IGNORECASE)
_DRIVERS = {"pre", "presynaptic", "from", "source", "sources", "sender", "origin", "regulator"}
_DRIVEN = {"post", "postsynaptic", "to", "target", "targets", "receiver", "destination"}


@dataclass
class _Body:
    """The rows of values: the cells in front of each, and its nonzero entries."""

    margins: list[Row] = field(default_factory=list)
    columns: list[Indices] = field(default_factory=list)
    values: list[Floats] = field(default_factory=list)

    def matrix(self, width: int) -> sparse.csr_array:
        starts = offsets(np.array([len(filled) for filled in self.columns]))
        entries = np.concatenate(self.values), np.concatenate(self.columns), starts
        return sparse.csr_array(entries, shape=(len(self.margins), width))


def recognises(source: Source) -> bool:
    return source.once(table_kind) == name


def read(source: Source) -> Network:
    table = source.once(chosen_table)
    layout = matrix_layout(table)
    if not layout.rows:
        raise source.truncated("the header has no rows below it")
    body = _read_body(table, layout)
    matrix, lines = body.matrix(layout.size), [row.line for row in body.margins]
    if not layout.headers and not layout.label_columns:
        check_square(source, lines, layout.size)
        return Network("a plain matrix", matrix, "state")
    levels = [[row.cell(column) for row in body.margins] for column in layout.label_columns]
    down = Axis("row", joined_labels(levels), lines)
    across = Axis("column", layout.column_labels, [layout.header_line] * layout.size)
    names, matrix = line_up(source, down, across, matrix)
    _note_layout(table, layout)
    network = Network("a labelled matrix", matrix, "adjacency", _states(layout, body, names))
    if _has_drivers_across(table, layout):
        network.doubtful_orientation = (
            "its margins say that the columns drive the rows, but it was read the other way. "
            f"To follow them, pass {spelled('orientation', 'state')}."
        )
    return network


def _read_body(table: Table, layout: MatrixLayout) -> _Body:
    body, skipped = _Body(), []
    known = {cell.casefold() for row in layout.headers for cell in row.cells[layout.left :] if cell}
    column_of = {label.casefold(): column for column, label in enumerate(layout.column_labels)}
    for row in table.rows(layout.rows[0].line):
        label = row.cell(layout.label_columns[-1]) if layout.label_columns else ""
        if (
            known
            and layout.label_columns
            and label.casefold() not in known
            and _is_remark(layout, row)
        ):
            skipped.append(row.line)
            continue
        own = column_of.get(label.casefold()) if label else None
        numbers = _numbers(table, layout, row, own)
        body.margins.append(Row(row.line, row.cells[: layout.left]))
        body.columns.append(np.flatnonzero(numbers))
        body.values.append(numbers[body.columns[-1]])
        if not layout.label_columns and len(body.margins) > layout.size + _MOST_EXTRA_ROWS:
            raise table.source.error(
                f"a matrix must be square, but this one has {counted(layout.size, 'column')} and "
                f"far more rows. If it is an edge list, pass {spelled('format', 'edgelist')}.",
                row.line,
            )
    if not body.margins:
        raise table.source.truncated("the header has no rows of numbers below it")
    if skipped:
        table.source.note(
            f"skipped {counted(len(skipped), 'row')} without numbers, from line {skipped[0]} on."
        )
    return body


def _is_remark(layout: MatrixLayout, row: Row) -> bool:
    """Whether a row with no label of a column is a heading, a remark or the header again."""
    cells = row.cells[layout.left : layout.left + layout.size]
    if cells == layout.headers[-1].cells[layout.left : layout.left + layout.size]:
        return True
    return all(not cell or cell_value(cell) is None for cell in set(cells))


def _numbers(table: Table, layout: MatrixLayout, row: Row, diagonal: int | None) -> Floats:
    cells, beyond = (
        row.cells[layout.left :][part] for part in (slice(layout.size), slice(layout.size, None))
    )
    is_short = len(cells) < layout.size and table.sheet is None
    # Words beside a labelled matrix are remarks, and so is anything past an empty column.
    spills = (
        bool(beyond and beyond[0])
        and cell_value(beyond[0]) is not None
        and beyond[0] not in row.cells[: layout.left]
    )
    if is_short or (spills if layout.headers else any(beyond)):
        found = counted(len(cells) + len(beyond), "value")
        cause = f"this row has {found}, but the matrix has {layout.size:,} columns."
        raise table.source.error(f"{cause} It may be truncated.", row.line)
    if (
        diagonal is not None
        and diagonal < len(cells)
        and _NOT_APPLICABLE.fullmatch(cells[diagonal])
    ):
        cells[diagonal] = ""
    for column in layout.gaps:
        if column < len(cells) and cell_value(cells[column]) is None:
            cells[column] = ""
    # A row has few distinct cells, mostly zeros, so each is parsed once.
    values = {cell: cell_value(cell) for cell in set(cells)}
    if None in values.values():
        column, cell = next((at, cell) for at, cell in enumerate(cells) if values[cell] is None)
        place = column + 1 + layout.left + table.margin
        raise table.source.error(f"{quoted(cell)} in column {place} is not a number.", row.line)
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))


def _states(layout: MatrixLayout, body: _Body, labels: list[str]) -> Labels:
    """The labels, or in place of mere numbers the names that stand beside them."""
    if all(map(is_number, labels)) and len(labels) == len(body.margins):
        for column in range(layout.left):
            names = [row.cell(column) for row in body.margins]
            if len(set(names)) == len(names) and all(cell_value(each) is None for each in names):
                return names
    return labels_from(labels)


def _note_layout(table: Table, layout: MatrixLayout) -> None:
    if layout.left > 1 or layout.header_line > table.sample[0].line or len(layout.headers) > 1:
        lines = ", ".join(str(header.line) for header in layout.headers) or "none"
        columns = ", ".join(str(at + 1 + table.margin) for at in layout.label_columns) or "none"
        table.source.note(
            f"took the labels from line {lines} and column {columns}, and the values from line "
            f"{layout.rows[0].line} and column {layout.left + 1 + table.margin} on. The other "
            "cells around them were not read as labels or values."
        )


def _has_drivers_across(table: Table, layout: MatrixLayout) -> bool:
    """Whether a heading such as "Pre" stands above the columns, and "Post" beside the rows."""
    above = [row for row in table.sample if row.line < layout.header_line]
    across = {"".join(words_of(cell)) for row in above for cell in set(row.cells[layout.left :])}
    margin = set(range(layout.left)) - set(layout.label_columns)
    down = {"".join(words_of(row.cell(column))) for row in layout.rows for column in margin}
    return bool(across & _DRIVERS and down & _DRIVEN)
