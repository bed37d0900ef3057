"""Files that list states, inputs or outputs, or pairs of an input or output and a state."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from structctrl._io.read.links import FIELD_WORDS, WORDS, words_for
from structctrl._io.read.names import LabelFinder
from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.headings import MAX_TITLE_ROWS, words_of
from structctrl._io.read.tables.cells.table import Row, Table
from structctrl._io.read.tables.containers.opening import warn_of_other_sheets
from structctrl._io.read.tables.containers.sheet import Sheet
from structctrl._io.read.tables.edges.end_headings import is_heading
from structctrl._io.read.tables.records.roles import Records, find_records, roles_in, tables_in


def names_from(source: Source, labels: Iterable[Hashable], noun: str) -> list[Hashable]:
    finder = LabelFinder(labels, noun)
    tables = [_as_columns(table, finder) for table in tables_in(source)]
    counts = [sum(cell in finder for row in table.sample for cell in row.cells) for table in tables]
    fitting = [table for table, count in zip(tables, counts, strict=True) if count] or tables[:1]
    fitting[0].announce()
    warn_of_other_sheets(fitting[0], fitting, "links_sheet")
    entries = _records(fitting[0], finder, noun).read({noun: finder})
    return list(dict.fromkeys(finder.labels_at(entries.positions[noun])))


def pairs_from(
    source: Source, ports: Iterable[Hashable], states: Iterable[Hashable], noun: str
) -> list[tuple[Hashable, Hashable]]:
    finders = {noun: LabelFinder(ports, noun), "state": LabelFinder(states, "state")}
    own = {noun: (*WORDS[noun], *WORDS["input"], *WORDS["output"]), "state": WORDS["state"]}
    records = find_records(
        source,
        (
            {**own, "cost": WORDS["cost"]},
            {noun: FIELD_WORDS["input"], "state": FIELD_WORDS["state"]},
        ),
        required=(noun, "state"),
        usual_order=(noun, "state", "cost"),
        is_record=lambda cells: cells[0] in finders[noun] or cells[1] in finders["state"],
    )
    entries = records.read(finders)
    columns = (finder.labels_at(entries.positions[role]) for role, finder in finders.items())
    return list(dict.fromkeys(zip(*columns, strict=True)))


def _as_columns(table: Table, finder: LabelFinder) -> Table:
    """The table, or one column if its names hold the delimiter or stand on a single line."""
    if table.delimiter is not None:
        lines = [line.strip() for _, line in table.source.lines()]
        lines = [
            line if line in finder or not line.startswith(("#", "%", "```")) else ""
            for line in lines
        ]
        rows = list(table.rows())
        by_cells = sum(any(cell in finder for cell in row.cells) for row in rows)
        if sum(line in finder for line in lines if line) >= max(by_cells, 1):
            return _Column(table, lines)
    if len(table.sample) == 1:
        return _Column(table, table.sample[0].cells)
    return table


class _Column(Sheet):
    def __init__(self, table: Table, cells: list[str]) -> None:
        super().__init__(table.source, "", ([cell] for cell in cells))
        self.sheet = table.sheet


def _records(table: Table, finder: LabelFinder, noun: str) -> Records:
    """The column under a fitting heading, or else the one with most known names."""
    rows, words = table.sample, words_for(noun)
    if not rows:
        raise table.source.error(f"it lists no {noun}.")
    width = max(row.width for row in rows)
    known = [sum(row.cell(column) in finder for row in rows) for column in range(width)]
    for row in rows[:MAX_TITLE_ROWS]:
        if any(cell in finder for cell in row.cells if cell):
            break
        column = roles_in(row, words).get(noun)
        if (
            column is not None
            and (known[column] or not any(known))
            and not _is_name(row.cells[column])
        ):
            return Records(table, Row(row.line, [*row.cells, *[""] * width]), {noun: column})
    column = known.index(max(known))
    first = rows[0].cell(column)
    if table.has_header or (first not in finder and len(rows) > 1 and _is_title(first, noun)):
        return Records(table, Row(rows[0].line, [*rows[0].cells, *[""] * width]), {noun: column})
    headings = [noun if at == column else "" for at in range(width)]
    return Records(table, Row(0, headings), {noun: column}, has_header=False)


def _is_name(cell: str) -> bool:
    """Whether a cell that mentions a heading's word is a name all the same, as bus7_power is."""
    return any(map(str.isdigit, cell))


def _is_title(cell: str, noun: str) -> bool:
    usual = {word for words in words_for(noun) for word in words[noun]}
    return is_heading(cell) or any(word[:-1] in usual for word in words_of(cell) if word[-1] == "s")
