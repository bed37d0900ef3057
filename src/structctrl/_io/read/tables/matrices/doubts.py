"""Matrices that were taken to have no labels, and whose rows or columns may be out of place."""

from __future__ import annotations

from structctrl._io.read.options import spelled
from structctrl._io.read.tables.cells.table import Table
from structctrl._io.read.tables.matrices.layout import MatrixLayout, are_rising_integers


def check_frame(table: Table, matrix: MatrixLayout) -> None:
    if matrix.headers or matrix.label_columns:
        return
    rows, confirm = matrix.rows, f"If that is right, pass {spelled('format', 'matrix')}."
    across, down = rows[0].cells[1 : len(rows)], [row.cells[0] for row in rows[1:]]
    if rows[0].cells[0] == "0" and len(down) > 3 and across == down and are_rising_integers(down):
        table.source.warn(
            f"its first row and column were taken for values. {confirm} If they are labels, "
            "empty the corner."
        )
    has_blanks = any(row.width < matrix.size or "" in row.cells[: row.width] for row in rows)
    if has_blanks and (table.margin or rows[0].line > 1):
        table.source.warn(
            f"the matrix was taken to start on line {rows[0].line}, in column {table.margin + 1}, "
            f"but blank rows or columns may belong to it. Write 0 in its blank cells. {confirm}"
        )
