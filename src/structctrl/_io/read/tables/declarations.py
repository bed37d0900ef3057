"""What the comments of a SNAP or KONECT edge list declare."""

from __future__ import annotations

import re
from dataclasses import dataclass

from structctrl._io.read.tables.table import Table

_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\b")
_KONECT_COUNTS = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})\s*$")
_SNAP_COUNTS = re.compile(r"Nodes:\s*(\d{1,18})\W+Edges:\s*(\d{1,18})", re.IGNORECASE)
_SNAP_UNDIRECTED = re.compile(r"^[#%]\s*undirected\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Declared:
    """What the comments above the edges say."""

    undirected: bool = False
    bipartite: bool = False
    nodes: int = 0
    edges: int = 0


def declares_edges(table: Table) -> bool:
    """Whether the comments are those of a SNAP or KONECT edge list."""
    return declared_in(table) != Declared() or any(map(_KONECT_KIND.match, table.comments))


def declared_in(table: Table) -> Declared:
    comments = "\n".join(table.comments)
    if kind := _KONECT_KIND.match(comments):
        counts = _KONECT_COUNTS.match("".join(table.comments[1:2]))
        edges, nodes = (int(counts[1]), int(counts[2])) if counts else (0, 0)
        return Declared(kind[1] != "asym", kind[1] == "bip", nodes, edges)
    counts = _SNAP_COUNTS.search(comments)
    nodes, edges = (int(counts[1]), int(counts[2])) if counts else (0, 0)
    return Declared(bool(_SNAP_UNDIRECTED.search(comments)), False, nodes, edges)
