"""The sheets of an XLSX workbook as tables, through openpyxl."""

from __future__ import annotations

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from structctrl._base.errors import FormatError
from structctrl._base.optional import require
from structctrl._io.read import limits
from structctrl._io.read.archive import member_names
from structctrl._io.read.source import Source
from structctrl._io.read.tables.table import Row, Table
from structctrl._io.read.wording import listed

_LAST_ROW = 2**20


class Sheet(Table):
    def __init__(self, source: Source, name: str, rows: list[Row]) -> None:
        super().__init__(source)
        self.sheet = name
        self._rows = rows

    def _filled_rows(self) -> Iterator[Row]:
        return iter(self._rows)


def read_sheets(source: Source) -> list[Table]:
    """The sheets of the workbook, with hidden ones last."""
    members = member_names(source)
    if not any(name.endswith("workbook.xml") for name in members):
        raise source.error(
            f"this ZIP archive is neither XLSX nor .npz: it holds {listed(members) or 'nothing'}. "
            "Unpack it, or save the spreadsheet as XLSX or CSV."
        )
    purpose = f"Reading the workbook {source.name}"
    openpyxl = require("openpyxl", purpose, error=FormatError)
    # openpyxl refuses XML entities only when this is installed.
    require("defusedxml", purpose, error=FormatError)
    with source.parsing("XLSX workbook"), warnings.catch_warnings():
        # It warns of styles and extensions that it drops, which have no bearing on values.
        warnings.simplefilter("ignore")
        values = _read_cells(openpyxl, source, computed=True)
        if _has_formulas(source):
            _show_uncomputed(values, _read_cells(openpyxl, source, computed=False))
    return [Sheet(source, name, _filled(rows)) for name, rows in values.items()]


def _read_cells(openpyxl: Any, source: Source, *, computed: bool) -> dict[str, list[list[Any]]]:
    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=computed)
    sheets: dict[str, list[list[Any]]] = {}
    cell_count = 0
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        # Some programs declare a wrong range, and openpyxl would cut the sheet to it.
        sheet.reset_dimensions()
        rows = sheets[sheet.title] = []
        for cells in sheet.iter_rows():
            rows.append([_value(cell) for cell in cells])
            cell_count += len(cells)
            if cell_count > limits.MAX_CELLS or len(rows) > _LAST_ROW:
                raise source.error(
                    f"it is past the limit of {limits.MAX_CELLS:,} cells or {_LAST_ROW:,} rows."
                )
    return sheets


def _value(cell: Any) -> Any:
    """The cell's value, where a formula that gave empty text differs from one never computed."""
    return "" if cell.value is None and cell.data_type == "str" else cell.value


def _has_formulas(source: Source) -> bool:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(b"</f>" in archive.read(name) for name in sheets)


def _show_uncomputed(
    values: dict[str, list[list[Any]]], formulas: dict[str, list[list[Any]]]
) -> None:
    """Put in the text of each formula that has no saved value, lest it pass for a blank."""
    for name, rows in values.items():
        for row, written in zip(rows, formulas[name], strict=True):
            row[:] = [new if old is None else old for old, new in zip(row, written, strict=True)]


def _filled(values: list[list[Any]]) -> list[Row]:
    rows = (Row(line, [_text(value) for value in row]) for line, row in enumerate(values, 1))
    return [row for row in rows if any(row.cells)]


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value)).replace("\xa0", " ").strip()
