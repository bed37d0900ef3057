"""Cytoscape's simple interaction format: a source, an interaction, and any number of targets.

None of the graph libraries reads it. Every line reads from left to right.
"""

from __future__ import annotations

from structctrl._io.read.names import labels_from
from structctrl._io.read.network import Network, from_edges
from structctrl._io.read.source import Source
from structctrl._io.read.tables.delimited import split_words
from structctrl._io.read.tables.kinds import table_kind
from structctrl._io.read.wording import listed

name = "sif"


def recognises(source: Source) -> bool:
    return source.once(table_kind) == name


def read(source: Source) -> Network:
    lines = [(number, line.strip()) for number, line in source.lines()]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#")]
    # By the format's own rule, names may hold spaces exactly when the file has tabs.
    has_tabs = any("\t" in line for _, line in lines)
    position: dict[str, int] = {}
    sources, targets = [], []
    for number, line in lines[1:] if source.options.header else lines:
        cells = _split_at_tabs(line) if has_tabs else split_words(line)
        if len(cells) == 2:
            cause = f"the line {listed(cells)} has a source and an interaction but no target"
            raise source.truncated(cause, number)
        driver = position.setdefault(cells[0], len(position))
        for driven in filter(None, cells[2:]):
            sources.append(driver)
            targets.append(position.setdefault(driven, len(position)))
    return from_edges("a SIF network", labels_from(list(position)), sources, targets)


def _split_at_tabs(line: str) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split("\t")]
