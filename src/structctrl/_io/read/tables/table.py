"""A table: rows of trimmed text cells, each with its line number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from structctrl._io.read.source import Source

# Enough rows to tell a table's layout by, without reading all of a large one.
SAMPLE_ROWS = 200
SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


class Table(ABC):
    """Delimited text, or one sheet of a workbook.

    Attributes:
        sheet: The name of the sheet; None for text.
        delimiter: What parts the cells of text, where " " is any white space; None for a sheet.
        comments: The comment lines above the first row.
    """

    sheet: str | None = None
    delimiter: str | None = None
    comments: Sequence[str] = ()

    def __init__(self, source: Source) -> None:
        self.source = source

    @abstractmethod
    def _filled_rows(self) -> Iterator[Row]:
        """Every row that is neither blank nor a comment."""

    @cached_property
    def margin(self) -> int:
        """The number of empty columns to the left of the table."""
        rows = islice(self._filled_rows(), SAMPLE_ROWS)
        return min((row.cells.index(next(filter(None, row.cells))) for row in rows), default=0)

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        """The rows from `first_line` on, without the margin."""
        margin = self.margin
        for row in self._filled_rows():
            if row.line >= first_line:
                yield Row(row.line, row.cells[margin:]) if margin else row

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    def announce(self) -> None:
        """Note which sheet is being read."""
        if self.sheet is not None:
            self.source.note(f"took the sheet {self.sheet!r}.")
