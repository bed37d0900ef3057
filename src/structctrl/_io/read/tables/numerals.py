"""Numbers as people and spreadsheets write them: 1.5, 1,5, 1,234.5, 1.234,5 and 1 234,5."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from structctrl._io.read.tables.table import Table
from structctrl._io.read.wording import quoted

_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' \u202f\u2019]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' \u202f\u2019]\d{3})+(,\d*)?"),
}
_NOT_DIGITS = str.maketrans("", "", ",.' \u202f\u2019")


def parse_number(text: str, mark: str) -> float | None:
    """The number that `text` is if `mark` is the decimal mark, or None."""
    text = text.replace("\N{MINUS SIGN}", "-")
    whole, _, fraction = text.partition(mark)
    if _GROUPED[mark].fullmatch(text):
        return float(f"{whole.translate(_NOT_DIGITS)}.{fraction}")
    if "_" in text or (mark == "," and "." in text):
        return None
    try:
        number = float(text.replace(mark, "."))
    except ValueError:
        return None
    return None if math.isnan(number) else number


def any_number(text: str) -> float | None:
    """The number under either decimal mark, for uses where little but zero or not matters."""
    first, second = ",." if "," in text else ".,"
    number = parse_number(text, first)
    return parse_number(text, second) if number is None else number


def is_number(text: str) -> bool:
    return any_number(text) is not None


def parse_costs(table: Table, texts: Sequence[str], lines: Sequence[int]) -> list[float]:
    """A column of costs. The other values settle what one such as 1,234 means."""
    readings = {text: (parse_number(text, "."), parse_number(text, ",")) for text in set(texts)}
    has_points = any(point is not None and comma is None for point, comma in readings.values())
    has_commas = any(comma is not None and point is None for point, comma in readings.values())
    costs = []
    for text, line in zip(texts, lines, strict=True):
        point, comma = readings[text]
        cost = comma if point is None else point
        if cost is None:
            raise table.source.error(f"the cost {quoted(text)} is not a number.", line)
        if point is not None and comma is not None and point != comma:
            mark = _decimal_mark(text, has_points, has_commas, table.delimiter)
            if mark is None:
                raise table.source.error(
                    f"the cost {quoted(text)} could be {point:g} or {comma:g}. "
                    "Write the costs with one decimal mark and no thousands separator.",
                    line,
                )
            cost = point if mark == "." else comma
        if cost < 0:
            raise table.source.error(f"the cost {quoted(text)} is negative.", line)
        costs.append(cost)
    return costs


def _decimal_mark(
    text: str, has_points: bool, has_commas: bool, delimiter: str | None
) -> str | None:
    """The decimal mark for `text`, which reads as a number under both; None if in doubt."""
    if "." in text:
        return None if has_commas else "."
    if has_points:
        return None if has_commas or delimiter == ";" else "."
    return "," if has_commas or delimiter == ";" else None
