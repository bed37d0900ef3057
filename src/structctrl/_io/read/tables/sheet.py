"""A sheet of any kind of workbook as a table."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from typing import Any

from structctrl._io.read.source import Source
from structctrl._io.read.tables.table import Row, Table


class Sheet(Table):
    def __init__(self, source: Source, name: str, values: Iterable[Sequence[Any]]) -> None:
        super().__init__(source)
        self.sheet = name
        self._values = list(values)

    def _filled_rows(self) -> Iterator[Row]:
        for line, values in enumerate(self._values, 1):
            if any(cells := list(map(as_text, values))):
                yield Row(line, cells)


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
