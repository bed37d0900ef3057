"""The sheets of an OpenDocument workbook.

A cell may ask to be repeated any number of times. calamine and odfpy allocate that before it can
be counted, and calamine reads an error cell as a blank.
"""

from __future__ import annotations

from collections.abc import Mapping

from structctrl._io.read.archive import zip_member
from structctrl._io.read.source import Source
from structctrl._io.read.tables.containers.sheet import Sheet, as_text
from structctrl._io.read.xml_reader import XmlReader

_CELLS = ("table-cell", "covered-table-cell")
_MANIFEST = "META-INF/manifest.xml"
_MOST_SPACES = 100


def read_sheets(source: Source, sizes: Mapping[str, int]) -> list[Sheet]:
    source.check_unpacked(sizes["content.xml"] + sizes.get(_MANIFEST, 0), is_text=True)
    if _MANIFEST in sizes and b"encryption-data" in zip_member(source, _MANIFEST):
        raise source.error("this workbook is protected by a password. Save it without one.")
    content = _Content(source)
    content.parse(zip_member(source, "content.xml"))
    if not content.sheets:
        raise source.error("this OpenDocument file is no spreadsheet.")
    return [Sheet(source, name, rows) for name, rows in content.sheets.items()]


class _Content(XmlReader):
    """Blank cells and rows are only counted until something follows them."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.parser.CharacterDataHandler = self._add_text
        self.sheets: dict[str, list[list[str]]] = {}
        self._rows: list[list[str]] = []
        self._row: list[str] = []
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        self._row_repeats = self._blank_rows = self._blank_cells = self._count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._text = attributes, []
        elif tag == "table-row":
            self._row, self._blank_cells = [], 0
            self._row_repeats = self._number(attributes, "number-rows-repeated")
        elif tag == "table" and self.path[-2:-1] == ["spreadsheet"]:
            self._rows, self._blank_rows = self.sheets.setdefault(attributes.get("name", ""), []), 0
        elif tag == "s":
            self._add_text(" " * min(self._number(attributes, "c"), _MOST_SPACES))
        elif tag in ("p", "line-break") and self._text:
            self._add_text("\n")

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            repeats = self._number(self._cell, "number-columns-repeated")
            if text := self._value():
                self._spend(self._blank_cells + repeats)
                self._row += [""] * self._blank_cells + [text] * repeats
            self._blank_cells = 0 if text else self._blank_cells + repeats
        elif tag == "table-row":
            if self._row:
                self._spend(self._blank_rows + (self._row_repeats - 1) * len(self._row))
                self._rows += [[]] * self._blank_rows + [self._row] * self._row_repeats
            self._blank_rows = 0 if self._row else self._blank_rows + self._row_repeats

    def _value(self) -> str:
        cell, shown = self._cell, "".join(self._text).strip()
        if cell.get("value-type") == "error":
            return shown
        if "date-value" in cell:
            day, _, time = cell["date-value"].partition("T")
            return f"{day} {time or '00:00:00'}"
        if "boolean-value" in cell:
            return cell["boolean-value"].capitalize()
        if "value" in cell:
            try:
                return as_text(float(cell["value"]))
            except ValueError:
                return shown
        return shown or ("" if "value-type" in cell or self._text else cell.get("formula", ""))

    def _add_text(self, text: str) -> None:
        if "p" in self.path and "annotation" not in self.path:
            self._text.append(text)

    def _number(self, attributes: dict[str, str], name: str) -> int:
        text = attributes.get(name, "1")
        if not (text.isascii() and text.isdigit() and len(text) < 19):
            raise self.source.error(f"damaged ODS workbook (its {name} is no count).")
        return int(text)

    def _spend(self, cells: int) -> None:
        self._count += cells
        self.source.check_cells(self._count)
