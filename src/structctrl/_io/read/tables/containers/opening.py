"""The tables in a file: one for text or Parquet, and one per sheet for a workbook."""

from __future__ import annotations

from collections.abc import Sequence

from structctrl._io.read.archive import is_zip, member_sizes
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.table import Table
from structctrl._io.read.tables.containers import ods, parquet, xls, xlsx
from structctrl._io.read.tables.containers.delimited import DelimitedText
from structctrl._io.read.wording import listed


def open_tables(source: Source) -> list[Table]:
    """The tables that have any rows, with hidden sheets last. There is at least one."""
    tables: Sequence[Table]
    if is_zip(source):
        sizes = member_sizes(source)
        tables = (ods if "content.xml" in sizes else xlsx).read_sheets(source, sizes)
    elif source.data.startswith(xls.SIGNATURES):
        tables = xls.read_sheets(source)
    elif source.data.startswith(parquet.SIGNATURE):
        tables = [parquet.ParquetTable(source)]
    else:
        tables = [DelimitedText(source)]
    filled = [table for table in tables if table.sample]
    if not filled:
        raise source.error("it has no rows: it is empty but for comments and blank lines.")
    return filled


def sheet_named(tables: list[Table], name: str) -> Table:
    for plain in (str, lambda text: text.strip().casefold()):
        for table in tables:
            if plain(str(table.sheet)) == plain(str(name)):
                return table
    names = listed((str(table.sheet) for table in tables), 40)
    raise tables[0].source.error(f"no sheet with data is named {name!r}. There are: {names}.")


def warn_of_other_sheets(chosen: Table, rivals: Sequence[Table], option: str) -> None:
    if names := [str(table.sheet) for table in rivals if table is not chosen]:
        chosen.source.warn(
            f"the sheet {chosen.sheet!r} is not the only one that could be meant: there is also "
            f"{listed(names)}. Choose one, as in {spelled(option, names[0])}."
        )
