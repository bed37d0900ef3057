"""GML, the Graph Modelling Language.

NetworkX refuses missing or repeated labels, undeclared parallel edges and text that is not
ASCII. igraph needs integer ids. Both recurse without a limit.
"""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from structctrl._io.read.names import distinct_names, labels_from
from structctrl._io.read.network import Network, from_edges
from structctrl._io.read.source import Source
from structctrl._io.read.wording import quoted

name = "gml"

_TOKEN = re.compile(r'"(?:[^"\\]|\\"(?![ \t]*(?:[\n\]]|\w+ ))|\\)*+"|#.*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass
class _Block:
    """The content of one pair of brackets."""

    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list[_Block] = field(default_factory=list)

    def named(self, key: str) -> list[_Block]:
        return [block for block in self.blocks if block.key == key]


def recognises(source: Source) -> bool:
    text = source.uncommented_head
    if "[" in text and re.search(r'(?im)(^|")[ \t]*graph\s*\[', text):
        return True
    return source.suffix == ".gml" and bool(re.match(r"(?i)\s*(creator|version|graph)\b", text))


def read(source: Source) -> Network:
    graphs = _parse(source).named("graph")
    if not graphs:
        raise source.error("a GML file needs a `graph [ ... ]` block, and this one has none.")
    if len(graphs) > 1:
        source.warn(f"read the first graph only; another starts on line {graphs[1].line}.")
    nodes, edges = graphs[0].named("node"), graphs[0].named("edge")
    position = _positions(source, nodes)
    names = [node.values.get("label") or node.values.get("name") for node in nodes]
    names_or_ids = [name or identifier for name, identifier in zip(names, position, strict=True)]
    states = labels_from(distinct_names(names_or_ids, list(position)))
    sources, targets = (
        [_end(source, edge, end, position) for edge in edges] for end in ("source", "target")
    )
    undirected = graphs[0].values.get("directed", "0").lower() in ("0", "false")
    return from_edges("a GML graph", states, sources, targets, undirected)


def _positions(source: Source, nodes: list[_Block]) -> dict[str, int]:
    position: dict[str, int] = {}
    for node in nodes:
        identifier = node.values.get("id", node.values.get("label"))
        if identifier is None:
            raise source.error("this node has no id.", node.line)
        if identifier in position:
            raise source.error(f"two nodes have the id {quoted(identifier)}.", node.line)
        position[identifier] = len(position)
    return position


def _end(source: Source, edge: _Block, end: str, position: dict[str, int]) -> int:
    identifier = edge.values.get(end)
    if identifier is None:
        raise source.error(f"this edge has no {end}.", edge.line)
    if identifier not in position:
        raise source.error(f"the {end} {quoted(identifier)} is not the id of a node.", edge.line)
    return position[identifier]


def _parse(source: Source) -> _Block:
    text = source.utf8.decode()
    stack, key, line, counted_to = [_Block("", 1)], None, 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        line, counted_to = line + text.count("\n", counted_to, match.start()), match.start()
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token.lower()
        elif key is None or token in ("]", '"'):
            wanted = "a key" if key is None else f"the value of {quoted(key)}"
            raise source.error(f"expected {wanted}, not {quoted(token)}.", line)
        elif token == "[":
            stack.append(_Block(key, line))
            stack[-2].blocks.append(stack[-1])
            source.check_nesting(len(stack), line)
            key = None
        else:
            stack[-1].values.setdefault(key, _unquoted(token))
            key = None
    if len(stack) > 1:
        raise source.truncated(f"the {quoted(stack[-1].key)} block never closes", stack[-1].line)
    return stack[0]


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1].replace('\\"', '"'))
