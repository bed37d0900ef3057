"""A result's table as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable

from structctrl._model.records.base import ResultRecord

# A label's own apostrophes count, so that taking one off always gives the label back.
_FORMULA = re.compile(r"[' ]*[=+\-@\t\r]")


def as_csv(result: ResultRecord) -> Iterable[str]:
    table, buffer = result.table(slice(None)), io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, table))
    writer.writerows(zip(*(map(_cell, column) for column in table.values()), strict=True))
    text = buffer.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return "" if text.isascii() else codecs.BOM_UTF8.decode(), text


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, float) and math.isfinite(value):
        return text
    # The apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{text}" if _FORMULA.match(text) else text
