"""What the comments of a SNAP or KONECT edge list declare, and what that does to its edges."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from structctrl._base.pattern import Indices, marked
from structctrl._io.read.network import Labels
from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.columns import Grid
from structctrl._io.read.tables.cells.numerals import numbers_in
from structctrl._io.read.tables.cells.table import Table
from structctrl._io.read.tables.edges.ends import Edges
from structctrl._model.labels import as_list, counted

_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\b[ \t]*(\w*)", re.IGNORECASE)
_KONECT_COUNTS = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*$")
_SNAP_COUNTS = re.compile(r"Nodes:\s*(\d{1,18})\W+Edges:\s*(\d{1,18})", re.IGNORECASE)
_SNAP_UNDIRECTED = re.compile(r"^[#%]\s*undirected\b", re.IGNORECASE | re.MULTILINE)
# The columns of a dynamic KONECT network, after the two ends.
CHANGE_COLUMN, TIME_COLUMN = 2, 3


@dataclass(frozen=True)
class Declared:
    """What the comments above the edges say.

    Attributes:
        is_known: Whether they are SNAP's or KONECT's at all.
        dynamic: Whether each row adds or removes an edge.
        nodes: The number of states, or in a bipartite network of those on the left.
    """

    is_known: bool = False
    undirected: bool = False
    bipartite: bool = False
    dynamic: bool = False
    edges: int = 0
    nodes: int = 0
    right_nodes: int = 0


def declared_in(table: Table) -> Declared:
    comments = "\n".join(table.comments)
    if konect := _KONECT_KIND.match(comments):
        kind, weights = konect[1].lower(), konect[2].lower()
        counts = _KONECT_COUNTS.match("".join(table.comments[1:2]))
        sizes = map(int, counts.groups()) if counts else ()
        return Declared(True, kind != "asym", kind == "bip", weights == "dynamic", *sizes)
    counts = _SNAP_COUNTS.search(comments)
    nodes, edges = (int(counts[1]), int(counts[2])) if counts else (0, 0)
    undirected = bool(_SNAP_UNDIRECTED.search(comments))
    return Declared(bool(counts) or undirected, undirected, edges=edges, nodes=nodes)


def as_declared(source: Source, declared: Declared, edges: Edges, grid: Grid | None) -> Edges:
    """The edges with their direction, their sides, and the states that they do not touch."""
    if len(edges) < declared.edges and not source.options.where:
        raise source.truncated(
            f"it declares {counted(declared.edges, 'edge')} but has {len(edges):,}"
        )
    if declared.bipartite:
        edges = _two_sides(source, declared, edges)
    else:
        states, positions = _completed(source, edges.states, declared.nodes)
        if positions is not None:
            edges = Edges(
                states, positions[edges.sources], positions[edges.targets], edges.undirected
            )
    if declared.dynamic and grid is not None:
        edges = _at_the_end(source, edges, grid, declared.undirected)
    return replace(edges, undirected=True) if declared.undirected else edges


def _two_sides(source: Source, declared: Declared, edges: Edges) -> Edges:
    """KONECT numbers each side of a bipartite network from 1, so the sides need names."""
    source.check_states(declared.nodes + declared.right_nodes, are_named=True)
    states: list[str] = []
    ends = []
    sides = ("L", edges.sources, declared.nodes), ("R", edges.targets, declared.right_nodes)
    for letter, side, count in sides:
        used, positions = np.unique(side, return_inverse=True)
        names = edges.states
        present = names[used] if isinstance(names, np.ndarray) else [names[at] for at in used]
        labels, moved = _completed(source, present, count)
        ends.append((positions if moved is None else moved[positions]) + len(states))
        states += [f"{letter}{label}" for label in as_list(labels, letter)]
    source.note("it is bipartite, so its sides are named L1, L2, ... and R1, R2, ...")
    return Edges(states, ends[0], ends[1])


def _completed(source: Source, states: Labels, count: int) -> tuple[Labels, Indices | None]:
    """All `count` states if their numbering shows which they are, and where the given ones go."""
    if count <= len(states):
        return states, None
    source.check_states(count)
    missing = f"{counted(count - len(states), 'declared state')} without edges"
    if isinstance(states, np.ndarray):
        first = min(int(states[0]), 1)
        if first >= 0 and states[-1] < first + count:
            source.note(f"kept {missing}.")
            return np.arange(first, first + count), states - first
    source.warn(f"left out {missing}, whose names the file does not give. Each needs an input.")
    return states, None


def _at_the_end(source: Source, edges: Edges, grid: Grid, undirected: bool) -> Edges:
    """The edges whose last change added them."""
    changes, times = (numbers_in(grid[column]) for column in (CHANGE_COLUMN, TIME_COLUMN))
    if (unknown := np.abs(changes) != 1).any():
        cause = "in a dynamic network, the third cell of each row is +1 or -1."
        raise source.error(cause, grid.first_line(unknown))
    keys = np.minimum(edges.keys(), edges.keys(reverse=True)) if undirected else edges.keys()
    order = np.lexsort((np.nan_to_num(times), keys))
    last = order[np.append(np.diff(keys[order]) != 0, True)]
    removed = counted(int((changes[last] < 0).sum()), "edge")
    source.note(f"it is dynamic, and was read as it stands at the end, with {removed} removed.")
    return edges.only(marked(last, len(edges)) & (changes > 0))
