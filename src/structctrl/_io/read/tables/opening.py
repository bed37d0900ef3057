"""The tables in a file: one for text, one per sheet for a workbook."""

from __future__ import annotations

from structctrl._io.read.archive import is_archive
from structctrl._io.read.source import Source
from structctrl._io.read.tables.delimited import DelimitedText
from structctrl._io.read.tables.table import Table


def open_tables(source: Source) -> list[Table]:
    """The tables that have any rows. There is at least one."""
    if is_archive(source):
        from structctrl._io.read.tables.workbook import read_sheets

        tables = read_sheets(source)
    else:
        tables = [DelimitedText(source)]
    filled = [table for table in tables if table.sample]
    if not filled:
        raise source.error("it has no rows: it is empty but for comments and blank lines.")
    return filled
