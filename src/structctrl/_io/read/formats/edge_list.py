"""Edge lists: CSV, TSV, NCOL, and those of SNAP and KONECT with the facts in their comments.

The graph libraries' readers know nothing of headers, quoting or those comments.
"""

from __future__ import annotations

import re
from array import array
from dataclasses import dataclass

import numpy as np

from structctrl._base.pattern import Indices, Mask, ranks
from structctrl._io.read.names import INTEGER
from structctrl._io.read.network import Labels, Network, from_edges
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.tables.declarations import declared_in
from structctrl._io.read.tables.delimited import DelimitedText
from structctrl._io.read.tables.edge_layout import EdgeLayout, guessed_layout, named_layout
from structctrl._io.read.tables.headings import columns_named
from structctrl._io.read.tables.integer_columns import integer_columns
from structctrl._io.read.tables.kinds import chosen_table, table_kind
from structctrl._io.read.tables.table import SPREADSHEET_ERRORS, Row, Table
from structctrl._io.read.wording import listed, quoted
from structctrl._model.labels import counted

name = "edgelist"

_NOT_ENDS = ("weight", "cost", "value", "score")
# How pandas and numpy.savetxt write the whole numbers of a float column.
_WHOLE_FLOAT = re.compile(r"(0|[1-9][0-9]{0,14})\.0+|[0-9]\.[0-9]{6,18}e\+(0[0-9]|1[0-4])")


@dataclass(frozen=True)
class _Edges:
    """Edges between positions in `states`."""

    states: Labels
    sources: Indices
    targets: Indices
    undirected: Mask | bool = False


def recognises(source: Source) -> bool:
    return source.once(table_kind) == name


def read(source: Source) -> Network:
    table, header = source.once(chosen_table), source.options.header
    layout = (None if header is False else named_layout(table)) or guessed_layout(table, header)
    if not layout.rows:
        raise table.source.error("the header has no edges below it.")
    _check_header(table, layout)
    _check_last_line(table, layout)
    declared = declared_in(table)
    edges = _numbered_edges(table, layout) or _named_edges(table, layout)
    if len(edges.sources) < declared.edges:
        raise table.source.truncated(
            f"it declares {counted(declared.edges, 'edge')} but has {len(edges.sources):,}"
        )
    _note_layout(table, layout, edges)
    _note_stray_name(table, edges)
    if declared.bipartite:
        edges = _two_sides(table, edges)
    elif declared.nodes > len(edges.states):
        edges = _with_isolated_states(table, edges, declared.nodes)
    undirected = declared.undirected or edges.undirected
    return from_edges("an edge list", edges.states, edges.sources, edges.targets, undirected)


def _check_header(table: Table, layout: EdgeLayout) -> None:
    """Refuse a header that has a column of weights where an end should be."""
    header = layout.header
    if header and set(columns_named(header.cells, _NOT_ENDS)) & set(layout.columns):
        cause = f"the header {listed(header.cells)} needs a source and a target column."
        raise table.source.error(cause, header.line)


def _check_last_line(table: Table, layout: EdgeLayout) -> None:
    """Refuse a last line that lacks both its line end and cells that the other rows have."""
    if not isinstance(table, DelimitedText) or table.source.utf8.endswith(b"\n"):
        return
    text = table.source.utf8
    line, last = text.count(b"\n") + 1, text[text.rfind(b"\n") + 1 :].decode()
    widths = {row.width for row in layout.rows if row.line < line}
    is_row = last.strip() and not last.lstrip().startswith(("#", "%", "`"))
    if is_row and len(widths) == 1 and 1 < len(table.split(last)) < min(widths):
        raise table.source.truncated("the last line stops before its last cell", line)


def _direction_column(layout: EdgeLayout) -> int | None:
    """The column in which Gephi marks each edge as Directed or Undirected."""
    found = columns_named(layout.header.cells, ["type"]) if layout.header else []
    if found and layout.rows[0].cell(found[0]).lower() in ("directed", "undirected"):
        return found[0]
    return None


def _numbered_edges(table: Table, layout: EdgeLayout) -> _Edges | None:
    """The edges by the fast way, which is open if all their ends are plain integers."""
    if table.delimiter is None or table.margin or _direction_column(layout) is not None:
        return None
    ends = integer_columns(table.source.utf8, layout.rows[0].line, table.delimiter, layout.columns)
    return _compacted(*ends) if ends else None


def _compacted(sources: Indices, targets: Indices) -> _Edges:
    """Edges between integer labels, which become the states in rising order."""
    least, most = min(sources.min(), targets.min()), int(max(sources.max(), targets.max()))
    if least < 0 or most > 16 * len(sources):
        states, positions = np.unique(np.append(sources, targets), return_inverse=True)
        return _Edges(states, positions[: len(sources)], positions[len(sources) :])
    used = np.zeros(most + 1, bool)
    # NumPy widens indices before it uses them, which is cheap only in pieces that stay in cache.
    pieces = [
        piece
        for ends in (sources, targets)
        for piece in np.array_split(ends, 1 + len(ends) // 2**16)
    ]
    for piece in pieces:
        used[piece.astype(np.intp)] = True
    position = ranks(used)
    for piece in pieces:
        piece[:] = position.take(piece)
    return _Edges(np.flatnonzero(used), sources, targets)


def _named_edges(table: Table, layout: EdgeLayout) -> _Edges:
    source_column, target_column = layout.columns
    direction_column = _direction_column(layout)
    header = layout.header.cells if layout.header else None
    position: dict[str, int] = {}
    sources, targets, undirected = array("q"), array("q"), array("b")
    for row in table.rows(layout.rows[0].line):
        source, target = row.cell(source_column), row.cell(target_column)
        if not source or not target:
            raise _incomplete(table, row, "target" if source else "source")
        if source in SPREADSHEET_ERRORS or target in SPREADSHEET_ERRORS:
            cause = f"the row {listed(row.cells)} has a spreadsheet error in place of a name."
            raise table.source.error(cause, row.line)
        # Files joined end to end repeat their header.
        if row.cells == header:
            continue
        sources.append(position.setdefault(source, len(position)))
        targets.append(position.setdefault(target, len(position)))
        if direction_column is not None:
            undirected.append(row.cell(direction_column).lower() == "undirected")
    if not sources:
        raise table.source.error("the header has no edges below it.")
    edges = _labelled(list(position), np.asarray(sources), np.asarray(targets))
    return _Edges(edges.states, edges.sources, edges.targets, np.asarray(undirected, bool))


def _incomplete(table: Table, row: Row, end: str) -> Exception:
    return table.source.error(
        f"the row {listed(row.cells)} has no {end}. Each row of an edge list needs a source and "
        "a target; this one is truncated or is not an edge.",
        row.line,
    )


def _labelled(names: list[str], sources: Indices, targets: Indices) -> _Edges:
    """Edges between integers if each column holds only integers; else between the names."""
    if not all(INTEGER.fullmatch(name) or _is_whole_float(name) for name in names):
        return _Edges(names, sources, targets)
    is_float = np.array(["." in name for name in names])
    if any(is_float[column].any() != is_float[column].all() for column in (sources, targets)):
        return _Edges(names, sources, targets)
    numbers = np.array([int(float(name)) if "." in name else int(name) for name in names])
    return _compacted(numbers[sources], numbers[targets])


def _is_whole_float(name: str) -> bool:
    return bool(_WHOLE_FLOAT.fullmatch(name)) and float(name).is_integer()


def _two_sides(table: Table, edges: _Edges) -> _Edges:
    """KONECT numbers each side of a bipartite network from 1, so the sides need names."""
    left, sources = np.unique(edges.sources, return_inverse=True)
    right, targets = np.unique(edges.targets, return_inverse=True)
    states = [f"L{edges.states[at]}" for at in left] + [f"R{edges.states[at]}" for at in right]
    table.source.note("it is bipartite, so its sides are named L1, L2, ... and R1, R2, ...")
    return _Edges(states, sources, targets + len(left))


def _with_isolated_states(table: Table, edges: _Edges, count: int) -> _Edges:
    """Add the declared states that no edge touches, if the numbering shows which they are."""
    table.source.check_states(count)
    missing = f"{counted(count - len(edges.states), 'declared state')} without edges"
    if isinstance(edges.states, np.ndarray):
        first = min(int(edges.states[0]), 1)
        if first >= 0 and edges.states[-1] < first + count:
            table.source.note(f"kept {missing}.")
            position = edges.states - first
            states = np.arange(first, first + count)
            return _Edges(states, position[edges.sources], position[edges.targets])
    table.source.note(f"left out {missing}, whose names the file does not give.")
    return edges


def _note_stray_name(table: Table, edges: _Edges) -> None:
    """Point out a name such as 1,200 or 2.0 among integers, which may be a slip."""
    if isinstance(edges.states, np.ndarray):
        return
    strays = [name for name in map(str, edges.states) if not INTEGER.fullmatch(name)]
    if 0 < len(strays) <= len(edges.states) / 2:
        table.source.note(f"all labels are text, because these are no integers: {listed(strays)}.")


def _note_layout(table: Table, layout: EdgeLayout, edges: _Edges) -> None:
    first = layout.header or layout.rows[0]
    if first.line > table.sample[0].line:
        table.source.note(f"skipped the text above line {first.line}.")
    source, target = (quoted(first.cell(column)) for column in layout.columns)
    if layout.header:
        table.source.note(f"line {first.line} is a header: edges run from {source} to {target}.")
    elif not isinstance(edges.states, np.ndarray):
        table.source.note(
            f"found no header, so line {first.line} is an edge from {source} to {target}. "
            f"If it names the columns, pass {spelled('header', True)}."
        )
