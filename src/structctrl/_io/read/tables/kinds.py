"""A table in text or a workbook, which may hold an edge list, a matrix or SIF."""

from __future__ import annotations

from itertools import takewhile

from structctrl._base.errors import FormatError
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.tables.declarations import declares_edges
from structctrl._io.read.tables.edge_layout import (
    EdgeLayout,
    guessed_layout,
    has_interaction_column,
    named_layout,
)
from structctrl._io.read.tables.matrix_layout import MatrixLayout, matrix_layout
from structctrl._io.read.tables.numerals import any_number
from structctrl._io.read.tables.opening import open_tables
from structctrl._io.read.tables.table import Row, Table
from structctrl._io.read.unread import refuse_unread
from structctrl._io.read.wording import listed

_EDGE_LIST_SUFFIXES = (".edges", ".edgelist", ".ncol", ".el")
# Source, target and weight: up to this width, any table of whole numbers can be an edge list.
_USUAL_EDGE_COLUMNS = 3
_MOST_EDGE_COLUMNS = 8


def chosen_table(source: Source) -> Table:
    table = _choose_table(open_tables(source), source.options.variable)
    table.announce()
    return table


def table_kind(source: Source) -> str:
    """The name of the format that the file's table is in."""
    refuse_unread(source)
    table, header = source.once(chosen_table), source.options.header
    named = None if header is False else named_layout(table)
    if _is_sif(table, named):
        return "sif"
    if named or header is not None or declares_edges(table):
        return "edgelist"
    if table.margin and len(table.sample) == 1:
        raise source.truncated("it has a row of labels and nothing below", table.sample[0].line)
    if _is_matrix(table, matrix_layout(table)):
        return "matrix"
    _refuse_ragged(table, guessed_layout(table, None))
    return "edgelist"


def _choose_table(tables: list[Table], sheet: str | None) -> Table:
    """The sheet asked for; else one with a source and a target column; else a wide enough one."""
    if sheet is None or tables[0].sheet is None:
        return max(tables, key=_promise) if len(tables) > 1 else tables[0]
    for table in tables:
        if table.sheet == sheet:
            return table
    names = listed(str(table.sheet) for table in tables)
    raise tables[0].source.error(f"no sheet with data is named {sheet!r}. There are: {names}.")


def _promise(table: Table) -> tuple[bool, bool, bool]:
    is_wide = sum(row.width > 1 for row in table.sample) > len(table.sample) / 2
    matrix = matrix_layout(table)
    return named_layout(table) is not None, matrix.is_numeric and matrix.is_square, is_wide


def _is_sif(table: Table, named: EdgeLayout | None) -> bool:
    if table.delimiter not in (" ", "\t") or named:
        return False
    if table.source.suffix == ".sif":
        return any(row.width > 2 for row in table.sample)
    rows = table.sample
    return has_interaction_column(rows) and guessed_layout(table, None).header is None


def _is_matrix(table: Table, matrix: MatrixLayout) -> bool:
    """Whether the table is a matrix, whole or damaged. Raises where it could be either kind."""
    if matrix.is_certain:
        return True
    if not matrix.is_numeric:
        return False
    rows = matrix.rows
    if len(rows) > matrix.size:
        ends = [any_number(cell) for row in rows for cell in row.cells[:2]]
        has_coefficients = 0 in ends and any(number % 1 for number in filter(None, ends))
        is_wide_and_sparse = matrix.size > _USUAL_EDGE_COLUMNS and _is_mostly_zeros(rows)
        return not matrix.has_row_labels and (has_coefficients or is_wide_and_sparse)
    if table.source.suffix in _EDGE_LIST_SUFFIXES:
        return False
    if not _could_be_edges(matrix):
        return True
    if matrix.is_square and len({len(row.cells) for row in rows}) == 1:
        raise _ambiguous(table)
    return False


def _could_be_edges(matrix: MatrixLayout) -> bool:
    """Whether a table of numbers with no more rows than columns makes sense as edges."""
    rows = matrix.rows
    if matrix.size > _MOST_EDGE_COLUMNS:
        return False
    if matrix.header and matrix.has_row_labels:
        return not matrix.is_square and matrix.size <= _USUAL_EDGE_COLUMNS
    if matrix.has_row_labels:
        return matrix.size < _USUAL_EDGE_COLUMNS
    ends = [row.cell(column) for row in rows for column in (0, 1)]
    numbers = filter(None, map(any_number, ends))
    if not all(ends) or any(number < 0 or number % 1 for number in numbers):
        return False
    if matrix.is_square and matrix.size <= _USUAL_EDGE_COLUMNS:
        return True
    has_zeros = any(any_number(cell) == 0 for row in rows for cell in row.cells[2:])
    repeats = len({(row.cells[0], row.cells[1]) for row in rows}) < len(rows)
    return not (has_zeros and (repeats or len(set(ends)) <= 2 or _is_mostly_zeros(rows)))


def _is_mostly_zeros(rows: list[Row]) -> bool:
    """Whether the first two columns, which would be an edge's ends, are 0 half of the time."""
    return sum(any_number(cell) == 0 for row in rows for cell in row.cells[:2]) > len(rows)


def _ambiguous(table: Table) -> FormatError:
    return table.source.error(
        "this table could be an edge list or a matrix. Say which with "
        f"{spelled('format', 'edgelist')} or {spelled('format', 'matrix')}."
    )


def _is_data(cell: str) -> bool:
    """Whether the cell starts neither a comment nor one of NetworkX's attribute dictionaries."""
    return not cell.startswith(("{", "#", "%"))


def _refuse_ragged(table: Table, edges: EdgeLayout) -> None:
    """Refuse adjacency lists and unquoted names with spaces, whose edges would be cut short."""
    if edges.header or not edges.rows:
        return
    rows = [Row(row.line, list(takewhile(_is_data, row.cells[: row.width]))) for row in edges.rows]
    widths = {len(row.cells) for row in rows} - {0, 1}
    names = {cell for row in rows for cell in row.cells[:2]}
    for row in rows if len(widths) > 1 else ():
        extras = row.cells[2:]
        has_words = table.delimiter == " " and any(any_number(cell) is None for cell in extras)
        if has_words or (len(extras) > 1 and names.issuperset(extras) and len(widths) > 2):
            raise table.source.error(
                "the rows differ in length, as in an adjacency list or where names hold spaces. "
                "Write one edge per row, and quote such names. To read only the first two "
                f"cells of each row, pass {spelled('format', 'edgelist')}.",
                row.line,
            )
