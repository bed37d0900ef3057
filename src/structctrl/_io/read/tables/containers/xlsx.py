"""The sheets of an XLSX workbook, through openpyxl or, where that is safe, through calamine.

calamine is ten times as fast. But it reads errors and uncomputed formulas as blanks, and ends the
process if a far cell makes it allocate too much. So it gets only large sheets that are plain.
"""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

from structctrl._base.errors import FormatError
from structctrl._base.optional import require
from structctrl._io.read import limits
from structctrl._io.read.archive import zip_member
from structctrl._io.read.source import Source
from structctrl._io.read.tables.containers.sheet import Sheet
from structctrl._io.read.wording import listed

_LAST_ROW = 2**20
_LARGE_BYTES = 2**18
_ODD_MARKS = (b"<!", b't="e"', b"t='e'", b"<c>", b"_x0", b"\0")
_PREFIXED_CELL = re.compile(rb":c[ >]")
_UNCOMPUTED = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)(?!<v>[^<])")
_COLUMN = re.compile(rb'<c r="([A-Z]{1,3})[0-9]{1,7}"')
_ROW = re.compile(rb'<c r="[A-Z]{1,3}([0-9]{1,7})"')
_DECLARED_STRINGS = re.compile(rb"uniqueCount\W+(\d+)")

_Values = dict[str, list[list[Any]]]


def read_sheets(source: Source, sizes: Mapping[str, int]) -> list[Sheet]:
    if not any(name.endswith("workbook.xml") for name in sizes):
        kind = "an XLSB workbook" if "xl/workbook.bin" in sizes else f"a ZIP of {listed(sizes)}"
        raise source.error(f"this is {kind}. Save the table as XLSX or CSV.")
    source.check_unpacked(sum(sizes.values()), is_text=True)
    parts = {name: zip_member(source, name) for name in sizes}
    cells = sum(part.count(b"<c ") for part in parts.values())
    source.check_cells(cells)
    values = _by_calamine(source, parts) if sum(sizes.values()) > _LARGE_BYTES else None
    if values is None:
        values = _by_openpyxl(source, has_formulas=any(b"</f>" in part for part in parts.values()))
    return [Sheet(source, name, rows) for name, rows in values.items()]


def _by_calamine(source: Source, parts: Mapping[str, bytes]) -> _Values | None:
    """The values, or None if calamine is missing, fails, or is not to be trusted with them."""
    try:
        import python_calamine as calamine
    except ImportError:
        return None
    spans = [
        _plain_span(part) for part in parts.values() if b"sheetData" in part or b"sst" in part[:500]
    ]
    if None in spans or sum(filter(None, spans)) > limits.max_cells(source.stored_bytes):
        return None
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        sheets = [
            each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        sheets.sort(key=lambda each: each.visible != calamine.SheetVisibleEnum.Visible)
        return {
            each.name: book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            for each in sheets
        }
    except BaseException as failure:
        # A panic in Rust is no `Exception`. openpyxl will say what is wrong.
        if isinstance(failure, KeyboardInterrupt | SystemExit):
            raise
        return None


def _plain_span(xml: bytes) -> int | None:
    """The number of cells in a sheet's rectangle; None if calamine could misread it."""
    if (
        any(mark in xml for mark in _ODD_MARKS)
        or _PREFIXED_CELL.search(xml)
        or _UNCOMPUTED.search(xml)
    ):
        return None
    if any(len(count) > 9 or int(count) > len(xml) for count in _DECLARED_STRINGS.findall(xml)):
        return None
    letters, rows = _COLUMN.findall(xml), set(_ROW.findall(xml))
    if not letters or len(letters) != xml.count(b"<c "):
        return None if b"<c " in xml else 0
    last = max(set(letters), key=lambda column: (len(column), column))
    width = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(last[::-1]))
    return width * max(map(int, rows))


def _by_openpyxl(source: Source, *, has_formulas: bool) -> _Values:
    purpose = f"Reading the workbook {source.name}"
    openpyxl = require("openpyxl", purpose, error=FormatError)
    # openpyxl refuses XML entities only when this is installed.
    require("defusedxml", purpose, error=FormatError)
    with source.parsing("XLSX workbook"), warnings.catch_warnings():
        # It warns of styles and extensions that it drops, which have no bearing on values.
        warnings.simplefilter("ignore")
        values = _read_cells(openpyxl, source, computed=True)
        if has_formulas:
            _show_uncomputed(values, _read_cells(openpyxl, source, computed=False))
    return values


def _read_cells(openpyxl: Any, source: Source, *, computed: bool) -> _Values:
    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=computed)
    sheets: _Values = {}
    cell_count = 0
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        # Some programs declare a wrong range, and openpyxl would cut the sheet to it.
        sheet.reset_dimensions()
        rows = sheets[sheet.title] = []
        for cells in sheet.iter_rows():
            cell_count += len(cells)
            source.check_cells(cell_count)
            if len(rows) == _LAST_ROW:
                raise source.error(f"a sheet is past the limit of {_LAST_ROW:,} rows.")
            rows.append([_value(cell) for cell in cells])
    return sheets


def _value(cell: Any) -> Any:
    """The cell's value, where a formula that gave empty text differs from one never computed."""
    return "" if cell.value is None and cell.data_type == "str" else cell.value


def _show_uncomputed(values: _Values, formulas: _Values) -> None:
    """Put in the text of each formula that has no saved value, lest it pass for a blank."""
    for name, rows in values.items():
        for row, written in zip(rows, formulas[name], strict=True):
            row[:] = [new if old is None else old for old, new in zip(row, written, strict=True)]
