"""The rows of a table whose columns have known roles, found by their headings."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from structctrl._base.errors import FormatError
from structctrl._io.read.source import Source
from structctrl._io.read.tables.delimited import DelimitedText
from structctrl._io.read.tables.headings import MAX_TITLE_ROWS, columns_mentioning, columns_named
from structctrl._io.read.tables.opening import open_tables
from structctrl._io.read.tables.table import Row, Table
from structctrl._io.read.wording import listed


@dataclass
class Records:
    """The rows below a header, and the column of each role that the header names."""

    table: Table
    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def texts(self, column: int, noun: str) -> list[str]:
        """The cells of a column, none of which may be blank."""
        for row in self.rows:
            if not row.cell(column):
                cause = f"the row {listed(row.cells)} has no {noun}."
                raise self.table.source.error(cause, row.line)
        return [row.cells[column] for row in self.rows]

    def other_columns(self) -> list[int]:
        """The columns that have a heading but no role."""
        headed = (column for column, heading in enumerate(self.header.cells) if heading)
        return [column for column in headed if column not in self.columns.values()]

    def header_error(self, fault: str) -> FormatError:
        cause = f"the header {listed(self.header.cells)} {fault}."
        return self.table.source.error(cause, self.header.line)


def find_records(
    source: Source,
    headings: Mapping[str, Sequence[str]],
    *,
    required: Sequence[str],
    usual_order: Sequence[str],
    is_record: Callable[[list[str]], bool],
) -> Records:
    """Find the table in a file that has the `required` roles.

    Args:
        headings: For each role, the words that may name its column, best first.
        usual_order: The roles of the columns in a table without a header.
        is_record: Whether the cells of a first row, two or more, are data in that order.
    """
    tables = open_tables(source)
    found = [records for table in tables for records in _headed(table, headings, required)]
    best = max(found, key=lambda records: len(records.columns), default=None)
    first = tables[0].sample[0]
    is_headless = 2 <= first.width <= len(usual_order) and is_record(first.cells[: first.width])
    if is_headless and (best is None or len(best.columns) < first.width):
        best = _headless(tables[0], usual_order[: first.width])
    elif best is not None:
        best.rows = _rows_below(best)
    else:
        raise source.error(
            f"no header names the columns {', '.join(usual_order)}. "
            f"The first row is {listed(first.cells)}.",
            first.line,
        )
    best.table.announce()
    _check_rows(best)
    return best


def _headed(
    table: Table, headings: Mapping[str, Sequence[str]], required: Sequence[str]
) -> list[Records]:
    """Each row near the top that could be the header, still without the rows below it."""
    rows = table.sample[:MAX_TITLE_ROWS]
    if isinstance(table, DelimitedText) and table.comments:
        commented = Row(table.sample[0].line - 1, table.split(table.comments[-1].lstrip("#% ")))
        rows = [*rows, commented] if commented.width == table.sample[0].width else rows
    candidates = [Records(table, row, _roles(row, headings), []) for row in rows if row.width > 1]
    return [records for records in candidates if records.columns.keys() >= set(required)]


def _roles(row: Row, headings: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """The column of each role. A whole heading counts before a word in one, as in "Unit cost"."""
    columns: dict[str, int] = {}
    for search in (columns_named, columns_mentioning):
        # Costs go first, for the sake of headings such as "Input cost".
        for role in sorted(headings, key=lambda role: role != "cost"):
            free = [at for at in search(row.cells, headings[role]) if at not in columns.values()]
            if free:
                columns.setdefault(role, free[0])
    return columns


def _headless(table: Table, roles: Sequence[str]) -> Records:
    table.source.note(f"there is no header, so the columns were taken as {', '.join(roles)}.")
    columns = {role: column for column, role in enumerate(roles)}
    return Records(table, Row(1, list(roles)), columns, list(table.rows()))


def _rows_below(records: Records) -> list[Row]:
    header = records.header
    for column in records.columns.values():
        if header.cells.count(header.cells[column]) > 1:
            raise records.header_error(f"has two columns named {header.cells[column]!r}")
    # Files joined end to end repeat their header.
    return [row for row in records.table.rows(header.line + 1) if row.cells != header.cells]


def _check_rows(records: Records) -> None:
    if not records.rows:
        raise records.header_error("has no rows below it")
    if records.table.sheet is not None:
        return
    for row in records.rows:
        if row.width > len(records.header.cells):
            raise records.table.source.error(
                f"the row {listed(row.cells)} has more cells than the table has columns. "
                "Put quotes around a name or number that holds the delimiter.",
                row.line,
            )
