"""A result's table as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Iterable

from structctrl._model.results.base import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_csv(result: Result) -> Iterable[str]:
    table, buffer = result._table(slice(None)), io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, table))
    writer.writerows(zip(*(map(_cell, column) for column in table.values()), strict=True))
    text = buffer.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return "" if text.isascii() else codecs.BOM_UTF8.decode(), text


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    # The apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
