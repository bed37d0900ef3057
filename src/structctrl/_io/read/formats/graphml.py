"""GraphML, through the expat parser.

NetworkX and igraph expand declared entities, refuse graphs that mix directed and undirected
edges or drop the difference, and fail on attributes that have no bearing on the structure.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from xml.parsers import expat

from structctrl._io.read.names import distinct_names, labels_from
from structctrl._io.read.network import Network, from_edges
from structctrl._io.read.source import Source
from structctrl._io.read.tables.numerals import parse_number
from structctrl._io.read.wording import quoted
from structctrl._model.labels import counted

name = "graphml"

_ROLE = "structctrl_role"
_ROLES = ("state", "input", "output")
_NAME_ATTRIBUTES = ("name", "label", "NodeLabel")
# The ids that igraph and yEd make up.
_GENERATED_ID = re.compile(r"n\d+(::n\d+)*")


@dataclass
class _Element:
    """A key, node or edge: its XML attributes, and its data by attribute name."""

    line: int
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)
    undirected: bool = False
    is_group: bool = False
    text: list[str] = field(default_factory=list)

    @property
    def ends(self) -> tuple[str, str]:
        return self.attributes["source"], self.attributes["target"]


class _Document:
    """The nodes and edges of a file's first graph, nested graphs included."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, _Element] = {}
        self.edges: list[_Element] = []
        self._source = source
        self._keys: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._open: list[tuple[str, _Element]] = []
        self._graph_count = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._add_text
        self._parser.EntityDeclHandler = self._refuse_entity
        try:
            self._parser.Parse(source.utf8.lstrip(), True)
        except expat.ExpatError as failure:
            cause = f"damaged or truncated XML ({expat.ErrorString(failure.code)})."
            raise source.error(cause, failure.lineno) from failure
        if self._graph_count > 1:
            source.note(f"read only the first of {self._graph_count} graphs.")

    def value(self, element: _Element, name: str) -> str | None:
        return element.data.get(name, self._defaults.get(name))

    def _refuse_entity(self, *declaration: object) -> None:
        cause = "it declares an XML entity. Entities are never expanded: write the text out."
        raise self._source.error(cause, self._parser.CurrentLineNumber)

    def _nearest(self, *tags: str) -> _Element | None:
        return next((element for tag, element in reversed(self._open) if tag in tags), None)

    def _start(self, qualified_tag: str, attributes: dict[str, str]) -> None:
        tag = qualified_tag.rpartition(":")[2]
        element = _Element(self._parser.CurrentLineNumber, attributes)
        self._source.check_nesting(len(self._open), element.line)
        parent_tag, parent = self._open[-1] if self._open else (None, element)
        self._open.append((tag, element))
        if parent_tag is None and tag != "graphml":
            raise self._source.error(f"this XML is {quoted(tag)}, not GraphML.", element.line)
        if tag == "key":
            identifier = attributes.get("id", "")
            self._keys[identifier] = attributes.get("attr.name", identifier)
        elif tag == "graph":
            self._graph_count += parent_tag == "graphml"
            parent.is_group = True
            element.undirected = attributes.get("edgedefault", "").lower() == "undirected"
        elif parent_tag == "graph" and self._graph_count == 1:
            self._add(tag, element, parent)

    def _add(self, tag: str, element: _Element, graph: _Element) -> None:
        for name in {"node": ("id",), "edge": ("source", "target")}.get(tag, ()):
            if name not in element.attributes:
                raise self._source.error(f"this {tag} has no {name}.", element.line)
        if tag == "node":
            self.nodes.setdefault(element.attributes["id"], element)
        elif tag == "edge":
            directed = element.attributes.get("directed", "").lower()
            element.undirected = directed in ("false", "0") if directed else graph.undirected
            self.edges.append(element)
        elif tag == "hyperedge":
            raise self._source.error("hyperedges have no direction to read.", element.line)

    def _add_text(self, text: str) -> None:
        tag, element = self._open[-1]
        if tag in ("data", "default", "NodeLabel"):
            element.text.append(text)

    def _end(self, qualified_tag: str) -> None:
        tag, element = self._open.pop()
        text = "".join(element.text)
        if tag == "default" and (key := self._nearest("key")):
            self._defaults[self._keys[key.attributes.get("id", "")]] = text
        elif tag in ("data", "NodeLabel") and (owner := self._nearest("node", "edge", "graph")):
            key_id = element.attributes.get("key", tag)
            owner.data.setdefault(self._keys.get(key_id, key_id), text)


def recognises(source: Source) -> bool:
    mark = r"\s*<(\?xml|!--|!DOCTYPE\s+graphml|(\w+:)?graphml)"
    return bool(re.match(mark, source.uncommented_head))


def read(source: Source) -> Network:
    document = _Document(source)
    nodes = _nodes(source, document)
    roles = {key: _role(source, document, node) for key, node in nodes.items()}
    labels: dict[str, Hashable] = {}
    for role in _ROLES:
        members = {key: node for key, node in nodes.items() if roles[key] == role}
        labels.update(zip(members, labels_from(_names(members)), strict=True))
    states = [key for key in nodes if roles[key] == "state"]
    position = {key: at for at, key in enumerate(states)}
    edges = [edge for edge in document.edges if all(end in position for end in edge.ends)]
    network = from_edges(
        "a GraphML graph",
        [labels[key] for key in states],
        [position[edge.ends[0]] for edge in edges],
        [position[edge.ends[1]] for edge in edges],
        [edge.undirected for edge in edges],
    )
    for edge in document.edges:
        tail, head = edge.ends
        if (roles[tail], roles[head]) == ("input", "state"):
            network.input_links.append((labels[tail], labels[head], _cost(source, document, edge)))
        elif (roles[tail], roles[head]) == ("state", "output"):
            network.output_links.append((labels[head], labels[tail], _cost(source, document, edge)))
        elif (roles[tail], roles[head]) != ("state", "state"):
            cause = f"an edge cannot run from {roles[tail]} to {roles[head]}."
            raise source.error(cause, edge.line)
    return network


def _role(source: Source, document: _Document, node: _Element) -> str:
    role = (document.value(node, _ROLE) or "state").strip()
    if role not in _ROLES:
        raise source.error(f"the role {quoted(role)} is not state, input or output.", node.line)
    return role


def _nodes(source: Source, document: _Document) -> dict[str, _Element]:
    """The nodes, with those that only an edge names, and without mere frames around groups."""
    ends = {end: edge.line for edge in document.edges for end in edge.ends}
    nodes = {key: node for key, node in document.nodes.items() if key in ends or not node.is_group}
    if frames := len(document.nodes) - len(nodes):
        source.note(f"left out {counted(frames, 'group node')} without edges.")
    return nodes | {key: _Element(line, {}) for key, line in ends.items() if key not in nodes}


def _names(nodes: dict[str, _Element]) -> list[str]:
    """The ids, unless a program made those up and kept the user's names in an attribute."""
    is_generated = all(
        _GENERATED_ID.fullmatch(key) or "SUID" in node.data or _ROLE in node.data
        for key, node in nodes.items()
    )
    for attribute in _NAME_ATTRIBUTES if is_generated else ():
        names = [node.data.get(attribute, "").strip() for node in nodes.values()]
        if any(names):
            filled = [name or key for name, key in zip(names, nodes, strict=True)]
            return list(distinct_names(filled, list(nodes)))
    return list(nodes)


def _cost(source: Source, document: _Document, edge: _Element) -> float:
    text = (document.value(edge, "cost") or "1").strip()
    cost = parse_number(text, ".")
    if cost is None or cost < 0:
        raise source.error(f"the cost {quoted(text)} is not a number from 0 up.", edge.line)
    return cost
