"""A result's network as GraphML, written here so that it needs no graph library."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from structctrl._model.records.base import ResultRecord

_TYPES = {bool: "boolean", int: "long", float: "double"}
# XML cannot hold these characters at all, even as references.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_graphml(result: ResultRecord) -> Iterator[str]:
    network = result.network()
    names = [str(label) for label in network.data.nodes]
    ids = [_text(name) for name in names]
    if len(set(ids)) < len(ids) or not all(ids):
        ids = [f"n{number}" for number in range(len(ids))]
    nodes, edges = {"name": names, **network.nodes}, network.edges

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, attributes in ("node", nodes), ("edge", edges):
        for name, values in attributes.items():
            kind = _TYPES.get(type(next((v for v in values if v is not None), "")), "string")
            key = f'id="{owner}_{name}" for="{owner}"'
            yield f'<key {key} attr.name="{name}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="directed">\n'
    for number, node in enumerate(ids):
        yield f'<node id="{node}">{_data("node", nodes, number)}</node>\n'
    ends = zip(network.data.tails.tolist(), network.data.heads.tolist(), strict=True)
    for number, (tail, head) in enumerate(ends):
        data = _data("edge", edges, number)
        yield f'<edge source="{ids[tail]}" target="{ids[head]}">{data}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(owner: str, attributes: Mapping[str, Sequence[Any]], number: int) -> str:
    return "".join(
        f'<data key="{owner}_{name}">{_text(values[number])}</data>'
        for name, values in attributes.items()
        if values[number] is not None
    )


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    text = html.escape(_ILLEGAL.sub(lambda found: ascii(found[0])[1:-1], text))
    # A parser would turn these into spaces inside an attribute.
    return text.replace("\t", "&#9;").replace("\n", "&#10;").replace("\r", "&#13;")
