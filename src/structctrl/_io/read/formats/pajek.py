"""Pajek networks and projects.

igraph refuses vertices that are not numbered 1 to n. NetworkX merges vertices that share a
label, drops unlisted ones, and misreads a file that has both arcs and edges.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice

import numpy as np

from structctrl._io.read.names import INTEGER, distinct_names, labels_from
from structctrl._io.read.network import Labels, Network, from_edges
from structctrl._io.read.source import Source
from structctrl._io.read.tables.delimited import split_words
from structctrl._io.read.tables.numerals import any_number
from structctrl._io.read.tables.table import Row
from structctrl._io.read.wording import quoted
from structctrl._model.labels import counted

name = "pajek"

_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
# In a project, these carry data about the vertices, under a *Vertices line of their own.
_DATA_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_HEADING = re.compile(r"\*\s*([a-z]+)(.*)", re.IGNORECASE)
_RELATION = re.compile(r"^\d+:\s")


@dataclass
class _Section:
    name: str
    line: int
    counts: list[int]
    rows: list[Row] = field(default_factory=list)


class _Vertices:
    """The vertices: those listed, then as many numbered ones as the declared count needs."""

    def __init__(self, source: Source, section: _Section, first_number: int) -> None:
        self._source = source
        self.size = max(section.counts[:1] or [len(section.rows)])
        source.check_states(self.size, section.line)
        names = self._listed(section)
        self._first_number = first_number
        self._position = {identifier: position for position, identifier in enumerate(names)}
        self._by_name = {name: position for position, name in enumerate(names.values())}
        self.labels: Labels = (
            labels_from(distinct_names(list(names.values()), list(names)))
            if names
            else np.arange(first_number, first_number + self.size)
        )

    def _listed(self, section: _Section) -> dict[str, str]:
        """The name of each identifier; nothing if the section lists no vertex."""
        names: dict[str, str] = {}
        for row in section.rows:
            if len(names) == self.size or _plain(row.cells[0]) in names:
                raise self._source.error(
                    f"vertex {quoted(row.cells[0])} is listed twice, or is one more than the "
                    f"{self.size:,} declared.",
                    row.line,
                )
            names[_plain(row.cells[0])] = row.cell(1) or row.cells[0]
        if not names or not all(map(INTEGER.fullmatch, names)):
            return names
        unlisted = (str(number) for number in count(1) if str(number) not in names)
        names |= {number: number for number in list(islice(unlisted, self.size - len(names)))}
        return {identifier: names[identifier] for identifier in sorted(names, key=int)}

    def find(self, word: str, line: int) -> int:
        position = self._position.get(word)
        if position is None:
            position = self._find_unusual(word)
        if position is None:
            raise self._source.error(f"vertex {quoted(word)} is not among the vertices.", line)
        return position

    def _find_unusual(self, word: str) -> int | None:
        number = _plain(word)
        if self._position:
            by_name = None if INTEGER.fullmatch(number) else self._by_name.get(word)
            return self._position.get(number, by_name)
        position = int(number) - self._first_number if INTEGER.fullmatch(number) else -1
        return position if 0 <= position < self.size else None


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)^[ \t]*\*vertices\b", source.head))


def read(source: Source) -> Network:
    head, *edge_sections = _first_network(source)
    uses_zero = any(
        "0" in row.cells[:2]
        for section in edge_sections
        if section.name != "matrix"
        for row in section.rows
    )
    vertices = _Vertices(source, head, first_number=0 if uses_zero else 1)
    if len(vertices.labels) < vertices.size:
        declared = f"it declares {vertices.size:,} vertices but lists {len(vertices.labels):,}"
        raise source.truncated(declared, head.line)
    first_mode = head.counts[1] if len(head.counts) > 1 and head.counts[1] < vertices.size else 0
    pairs: list[tuple[int, int]] = []
    undirected: list[bool] = []
    for section in edge_sections:
        if section.name == "matrix":
            pairs += _matrix_pairs(source, section, vertices.size, first_mode)
        else:
            pairs += _listed_pairs(source, section, vertices)
        both_ways = section.name.startswith("edges") or (section.name == "matrix" and first_mode)
        undirected += [bool(both_ways)] * (len(pairs) - len(undirected))
    sources, targets = np.array(pairs, np.int64).reshape(-1, 2).T
    return from_edges("a Pajek network", vertices.labels, sources, targets, undirected)


def _plain(identifier: str) -> str:
    """The identifier without leading zeros, or the minus sign that hides a line in drawings."""
    digits = identifier.removeprefix("-")
    return digits.lstrip("0") or "0" if digits.isdigit() else identifier


def _sections(source: Source) -> list[_Section]:
    sections: list[_Section] = []
    for number, text in source.lines():
        line = text.strip()
        if heading := _HEADING.match(line):
            counts = [int(word) for word in heading[2].split()[:2] if INTEGER.fullmatch(word)]
            is_relation = heading[2].lstrip().startswith(":") or min(counts, default=0) < 0
            sections.append(_Section(heading[1].lower(), number, [] if is_relation else counts))
        elif sections and line and not line.startswith(("%", "#", "/*")):
            sections[-1].rows.append(Row(number, split_words(_RELATION.sub("", line))))
    return sections


def _first_network(source: Source) -> list[_Section]:
    """The *Vertices section of the first network, and its sections of edges."""
    network: list[_Section] = []
    previous = ""
    for section in _sections(source):
        if section.name == "vertices" and previous not in _DATA_SECTIONS:
            if network:
                source.note(f"read the first network only; another starts on line {section.line}.")
                break
            network.append(section)
        elif section.name in _EDGE_SECTIONS and network:
            network.append(section)
        elif section.name not in ("vertices", "network", *_DATA_SECTIONS) and network:
            raise source.error(f"*{section.name} is not a known Pajek section.", section.line)
        previous = section.name
    if not network:
        raise source.error("a Pajek network needs a *Vertices line, and this file has none.")
    if len(network) == 1:
        raise source.truncated("no *Arcs, *Edges or *Matrix section follows the vertices")
    return network


def _listed_pairs(
    source: Source, section: _Section, vertices: _Vertices
) -> Iterator[tuple[int, int]]:
    is_list = section.name.endswith("list")
    if not is_list and section.counts and len(section.rows) < section.counts[0]:
        declared = f"it declares {section.counts[0]:,} {section.name} but has {len(section.rows):,}"
        raise source.truncated(declared, section.line)
    for line, words in section.rows:
        if len(words) < 2 and not is_list:
            raise source.truncated("this edge has only one end", line)
        tail = vertices.find(words[0], line)
        for word in words[1:] if is_list else words[1:2]:
            yield tail, vertices.find(word, line)


def _matrix_pairs(
    source: Source, section: _Section, size: int, first_mode: int
) -> Iterator[tuple[int, int]]:
    """The entries of a matrix. A two-mode one has the first mode down and the second across."""
    height, width = first_mode or size, size - first_mode
    found = sum(len(row.cells) for row in section.rows)
    if found != height * width:
        cause = f"the matrix has {counted(found, 'value')}, not {height:,} by {width:,}"
        raise source.error(f"{cause}. It may be truncated.", section.line)
    cells = ((row.line, cell) for row in section.rows for cell in row.cells)
    for position, (line, cell) in enumerate(cells):
        value = 0.0 if cell == "0" else any_number(cell)
        if value is None:
            raise source.error(f"{quoted(cell)} is not a number.", line)
        if value:
            yield position // width, first_mode + position % width
