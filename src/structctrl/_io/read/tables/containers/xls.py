"""The sheets of an Excel 97 workbook, through xlrd, which unlike calamine keeps error cells."""

from __future__ import annotations

import io
from typing import Any

from structctrl._base.errors import FormatError
from structctrl._base.optional import require
from structctrl._io.read.source import Source
from structctrl._io.read.tables.containers.sheet import Sheet

# A compound document, or the first record of a bare sheet from Excel 2, 3 or 4.
SIGNATURES = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_sheets(source: Source) -> list[Sheet]:
    if _ENCRYPTED in source.data:
        raise source.error("this workbook is protected by a password. Save it without one.")
    xlrd = require("xlrd", f"Reading the workbook {source.name}", error=FormatError)
    with source.parsing("Excel 97 workbook"):
        book = xlrd.open_workbook(
            file_contents=source.data, logfile=io.StringIO(), ragged_rows=True
        )
        sheets = sorted(book.sheets(), key=lambda sheet: sheet.visibility)
        source.check_cells(sum(sheet.row_len(at) for sheet in sheets for at in range(sheet.nrows)))

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 10**6:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        return [
            Sheet(source, sheet.name, (list(map(value, row)) for row in sheet)) for sheet in sheets
        ]
