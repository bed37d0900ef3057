"""A sheet of any kind of workbook as a table."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from typing import Any

from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.columns import Column, Grid, Place
from structctrl._io.read.tables.cells.table import SAMPLE_ROWS, Row, Table, grid_of_columns
from structctrl._io.read.tables.scanning.packed import column_of_texts

_MOST_COLUMNS_AT_ONCE = 10


class Sheet(Table):
    def __init__(self, source: Source, name: str, values: Iterable[Sequence[Any]]) -> None:
        super().__init__(source)
        self.sheet = name
        self._values = list(values)

    def _filled_rows(self) -> Iterator[Row]:
        for line, values in enumerate(self._values, 1):
            if any(cells := list(map(as_text, values))):
                yield Row(line, cells)

    def grid(self, first_line: int, places: Sequence[Place]) -> Grid:
        """As for any table, but a long sheet becomes text one distinct value at a time."""
        rows = self._values[max(first_line - 1, 0) :]
        width = max(map(len, rows), default=0)
        if len(rows) < SAMPLE_ROWS or width > _MOST_COLUMNS_AT_ONCE:
            return super().grid(first_line, places)
        columns = [
            _column([row[at] if at < len(row) else "" for row in rows]) for at in range(width)
        ]
        return grid_of_columns(columns, self.margin, max(first_line, 1), places)


def _column(values: list[Any]) -> Column:
    types = set(map(type, values))
    # As keys, True and 1 are the same.
    if bool in types:
        return Column.of(list(map(as_text, values)))
    return (column_of_texts(values) if types == {str} else Column.of(values)).mapped(as_text)


def as_text(value: Any) -> str:
    """A cell's value as a user would type it."""
    if isinstance(value, str):
        text = (
            value if value.isascii() else unicodedata.normalize("NFC", value).replace("\xa0", " ")
        )
        return text.strip()
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, date) and not isinstance(value, datetime):
        return str(datetime.combine(value, time()))
    return str(value)
