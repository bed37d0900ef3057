"""Cytoscape's simple interaction format: a source, an interaction, and any number of targets.

None of the graph libraries reads it. Every line reads from left to right.
"""

from __future__ import annotations

from collections.abc import Iterator

from structctrl._io.read.names import labels_from
from structctrl._io.read.network import Network, from_edges
from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.selection import Heads, Selection
from structctrl._io.read.tables.cells.table import Row, grid_of
from structctrl._io.read.tables.containers.delimited import split_words
from structctrl._io.read.tables.kinds import table_kind
from structctrl._io.read.wording import listed

name = "sif"

_HEADINGS = ("source", "interaction", "target")
_ENDS, _INTERACTION = (0, 2), 1
_FEW_INTERACTIONS = 8
# The interaction of a row that only names a node. No cell of a file can hold it.
_LONE = "\n"


def recognises(source: Source) -> bool:
    return source.once(table_kind) == name


def read(source: Source) -> Network:
    selection = Selection.of(Heads(source, _HEADINGS, len(_HEADINGS)))
    grid = grid_of(_rows(source), [_ENDS, *dict.fromkeys([_INTERACTION, *selection.columns])])
    grid = selection.kept(grid)
    is_edge, ends = ~grid[_INTERACTION].among([_LONE]), grid[_ENDS]
    kinds = grid[_INTERACTION].only(is_edge).texts
    if kinds and _INTERACTION not in selection.columns:
        shown = f" ({listed(kinds)})" if len(kinds) <= _FEW_INTERACTIONS else ""
        source.note(f"ignored the 'interaction'{shown}.")
    sources, targets = ends.codes[is_edge].T
    undirected = selection.both_ways(grid)[is_edge]
    return from_edges("a SIF network", labels_from(ends.texts), sources, targets, undirected)


def _rows(source: Source) -> Iterator[Row]:
    """One row for each edge, and for each node on a line of its own."""
    lines = [(number, line.strip()) for number, line in source.lines()]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    # By the format's own rule, names may hold spaces exactly when the file has tabs.
    has_tabs = any("\t" in line for _, line in lines)
    for number, line in lines[1:] if source.options.header else lines:
        cells = _split_at_tabs(line) if has_tabs else split_words(line)
        if len(cells) == 2:
            cause = f"the line {listed(cells)} has a source and an interaction but no target"
            raise source.truncated(cause, number)
        targets = list(filter(None, cells[2:]))
        yield from (Row(number, [*cells[:2], target]) for target in targets)
        if not targets:
            yield Row(number, [cells[0], _LONE, cells[0]])


def _split_at_tabs(line: str) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split("\t")]
