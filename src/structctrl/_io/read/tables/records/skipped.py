"""The rows under a header that are no records: units, totals, remarks, and the header again."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from structctrl._base.pattern import Indices, Mask
from structctrl._io.read.tables.cells.columns import Grid
from structctrl._io.read.tables.cells.headings import TOTAL
from structctrl._io.read.tables.cells.numerals import is_number
from structctrl._io.read.tables.cells.table import Row, Table
from structctrl._model.labels import counted

# What a row of units has in the columns of names.
_NO_NAME = re.compile(r"\W*(units?|name|id|text|label|string|n/?a)?\W*|[\[(].*[\])]", re.IGNORECASE)
_MOST_ROWS_LOOKED_AT = 1000


def skipped_rows(
    table: Table,
    header: Row,
    columns: Mapping[str, int],
    grid: Grid,
    positions: Mapping[str, Indices],
) -> Mask:
    """Which rows to skip, each kind with a note. A row whose names are known is never one."""
    unknown: Mask = np.any([found < 0 for found in positions.values()], 0)
    if not unknown.any():
        return unknown
    names = [grid[columns[role]] for role in columns if role not in ("cost", "required")]
    repeats = np.all([grid[at].among([header.cells[at]]) for at in columns.values()], 0)

    totals = unknown & np.any([column.passing(TOTAL.match) for column in names], 0)
    for role in positions:
        totals &= grid[columns[role]].passing(_is_total_or_blank)

    units = np.zeros(len(grid), bool)
    if "cost" in columns and all(_NO_NAME.fullmatch(column.cell(0)) for column in names):
        units[0] = unknown[0] and not is_number(grid[columns["cost"]].cell(0))

    remarks = unknown & table.footnotes(grid)
    is_nameless = np.all([column.among([""]) for column in names], 0) & ~units & ~remarks
    nameless = np.flatnonzero(is_nameless)[:_MOST_ROWS_LOOKED_AT]
    span = header.span(columns.values())
    for at, row in zip(nameless, table.rows_on(grid.lines[nameless]), strict=True):
        is_last_of_several = at == len(grid) - 1 > 1
        remarks[at] = not any(row.cells[span])
        totals[at] = not remarks[at] and (is_last_of_several or any(map(TOTAL.match, row.cells)))

    for rows, kind in ((units, "the units"), (totals, "the total"), (remarks, "a remark")):
        if rows.any():
            more = f", and {counted(rows.sum() - 1, 'row')} like it" if rows.sum() > 1 else ""
            table.source.note(f"skipped {kind} on line {grid.first_line(rows)}{more}.")
    skipped: Mask = (repeats & unknown) | units | totals | remarks
    return skipped


def _is_total_or_blank(cell: str) -> bool:
    return not cell.strip("-") or bool(TOTAL.match(cell))
