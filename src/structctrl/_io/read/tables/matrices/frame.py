"""A matrix inside margins: several rows and columns of labels, group headings and titles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from structctrl._io.read.tables.cells.headings import MAX_TITLE_ROWS
from structctrl._io.read.tables.cells.numerals import any_number, cell_value
from structctrl._io.read.tables.cells.table import Row
from structctrl._io.read.tables.matrices.labels import joined_labels

_MOST_LABEL_COLUMNS = 6
_JUDGED_COLUMNS = 30


@dataclass(frozen=True)
class Frame:
    """Where a matrix stands.

    Attributes:
        headers: The rows that together label the columns.
        label_columns: The columns that together label the rows.
        left: The first column of values.
        rows: The first rows of values.
    """

    headers: list[Row]
    label_columns: list[int]
    left: int
    rows: list[Row]


class _Level(NamedTuple):
    """A row and a column that hold the same labels."""

    position: int
    column: int
    shared: frozenset[str]
    is_text: bool


def find_frame(rows: list[Row]) -> Frame | None:
    """The frame, if labels along a row come again down a column, around a block of numbers."""
    levels = _levels(rows)
    if not levels:
        return None
    best = max(levels, key=lambda level: (level.is_text, len(level.shared)))
    header = rows[best.position]
    below = rows[best.position + 1 :]
    start = next(at for at, row in enumerate(below) if _key(row.cell(best.column)) in best.shared)
    labelled = [row for row in below[start:] if _key(row.cell(best.column)) in best.shared]
    first = next(
        at for at in range(best.column + 1, header.width) if _key(header.cells[at]) in best.shared
    )
    if not _holds_values(labelled[len(labelled) > 2 :], range(first, header.width)):
        return None
    left = first
    while left > best.column + 1 and header.cells[left - 1] and _is_values(labelled, left - 1):
        left -= 1
    top = best.position + 1
    while top < len(rows) and _is_margin(rows, top, left, best, levels):
        top += 1
    if top == len(rows):
        return None
    levels = [level for level in levels if level.position < top and level.column < left]
    headers, columns = _naming(rows[:top], left, best, levels)
    return Frame(headers, columns, left, rows[top:])


def _key(cell: str) -> str:
    """What a label is compared by, so that Fox and fox, or 1 and 1.0, are the same."""
    number = any_number(cell)
    return cell.casefold() if number is None else repr(number)


def _levels(rows: list[Row]) -> list[_Level]:
    found = []
    for position, header in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        cells = [_key(cell) for cell in header.cells[: header.width]]
        words = {cell for cell in set(cells) if cell_value(cell) is None}
        for column in range(min(_MOST_LABEL_COLUMNS, header.width - 2)):
            across = [cell for cell in cells[column + 1 :] if cell]
            down = [_key(row.cell(column)) for row in rows[position + 1 :] if row.cell(column)]
            shared = frozenset(across) & frozenset(down)
            named, is_filled = shared & words, len(down) > (len(rows) - position - 1) / 2
            if named and len(named) >= min(len(set(across)), len(set(down))) / 2:
                found.append(_Level(position, column, named, is_text=True))
            elif is_filled and _are_numbers_of_both(cells[: column + 1], across, down):
                found.append(_Level(position, column, shared, is_text=False))
    return found if any(len(level.shared) > 1 for level in found) else []


def _are_numbers_of_both(corner: list[str], across: list[str], down: list[str]) -> bool:
    """Numbers match by chance, so they must all match, once each, beside a wide free corner."""
    is_free = len(corner) > 1 or (not corner[0] and len(across) > 2)
    is_free = is_free and all(not cell or cell_value(cell) is None for cell in corner[:2])
    are_distinct = len(set(across)) == len(across) and len(set(down)) == len(down) > 1
    return are_distinct and set(down) <= set(across) and (is_free or not corner[-1])


def _is_values(rows: list[Row], column: int) -> bool:
    return sum(cell_value(row.cell(column)) is None for row in rows) <= len(rows) / 4


def _holds_values(rows: list[Row], columns: range) -> bool:
    cells = [cell for row in rows for cell in row.cells[columns.start : columns.stop] if cell]
    cells = cells[: _JUDGED_COLUMNS * len(rows)]
    return bool(cells) and sum(cell_value(cell) is None for cell in cells) <= len(cells) / 4


def _is_margin(
    rows: list[Row], position: int, left: int, best: _Level, levels: list[_Level]
) -> bool:
    """Whether a row below the header is one more row of labels, or names the label columns."""
    row = rows[position]
    label = _key(row.cell(best.column))
    if label in best.shared:
        return False
    cells = list(filter(None, row.cells[left:]))
    if any(level.position == position and level.column < left for level in levels) or not label:
        return True
    return sum(cell_value(cell) is None for cell in cells) >= len(cells) / 2


def _naming(
    above: list[Row], left: int, best: _Level, levels: list[_Level]
) -> tuple[list[Row], list[int]]:
    """The header rows and label columns that it takes to tell the states apart."""
    width = max(len(list(filter(None, above[level.position].cells[left:]))) for level in levels)
    chosen: list[_Level] = []
    for level in [best, *sorted(levels, key=lambda level: -len(level.shared))]:
        if all(level.position != each.position and level.column != each.column for each in chosen):
            chosen.append(level)
            labels = joined_labels([above[each.position].cells[left:] for each in chosen])
            if len(set(labels) - {""}) == len(list(filter(None, labels))) >= width:
                break
    chosen.sort(key=lambda level: level.column)
    return [above[level.position] for level in chosen], [level.column for level in chosen]
