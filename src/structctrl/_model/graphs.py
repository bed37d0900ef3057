"""Users' graphs, through the adapters that plugins register."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from structctrl._base.errors import BackendError, InvalidSystemError
from structctrl._base.pattern import Indices, Mask, Pattern, marked, ranks
from structctrl._model.labels import Labels
from structctrl._model.links import Links
from structctrl._model.matrices import Matrix
from structctrl._model.sides import INPUTS, OUTPUTS, Side
from structctrl.backends._adapters import GraphAdapter
from structctrl.backends._registry import missing_libraries, registry


def find_adapter(graph: object) -> GraphAdapter | None:
    return next((each for each in registry().adapters.values() if each.accepts(graph)), None)


def adapter_for(graph: object) -> GraphAdapter:
    if adapter := find_adapter(graph):
        return adapter
    raise InvalidSystemError(
        f"A {type(graph).__name__} is no graph of a known library ({_libraries()})."
    )


def adapter_named(library: str) -> GraphAdapter:
    if library not in registry().adapters:
        raise BackendError(f"Unknown graph library {library!r}. Choose from: {_libraries()}.")
    adapter = registry().adapters[library]
    if missing := " ".join(missing_libraries(adapter)):
        raise BackendError(f"Such a graph needs {missing}. Install it with: pip install {missing}")
    return adapter


def split_graph(
    graph: Any, inputs: Iterable[Hashable], outputs: Iterable[Hashable], cost: str
) -> tuple[Matrix, Labels, dict[Side, Links]]:
    """The state matrix, the states, and the links on both sides that a graph holds."""
    adapter = adapter_for(graph)
    data = adapter.read(graph)
    nodes = Labels(data.nodes, None, "node")
    ports = {
        INPUTS: nodes.positions(inputs, "inputs"),
        OUTPUTS: nodes.positions(outputs, "outputs"),
    }
    is_input, is_output = (marked(ports[side], len(nodes)) for side in (INPUTS, OUTPUTS))
    if (both := is_input & is_output).any():
        raise InvalidSystemError(f"Node {nodes[int(both.argmax())]!r} is an input and an output.")
    is_state = ~is_input & ~is_output
    state_of = ranks(is_state)
    states = nodes.some(np.flatnonzero(is_state), "state")

    tails, heads = data.tails, data.heads
    edges = np.arange(len(tails))
    if data.directed:
        _refuse_edges(is_input[heads] | is_output[tails], nodes, tails, heads)
    else:
        tails, heads, edges = np.append(tails, heads), np.append(heads, tails), np.tile(edges, 2)

    inner = is_state[tails] & is_state[heads]
    shape = len(states), len(states)
    drivers = Pattern.from_entries(state_of[heads[inner]], state_of[tails[inner]], shape)

    values = [] if is_state.all() else adapter.edge_values(graph, cost)
    links = {}
    for side, port_end, state_end in ((INPUTS, tails, heads), (OUTPUTS, heads, tails)):
        port_of = np.full(len(nodes), -1)
        port_of[ports[side]] = np.arange(len(ports[side]))
        linking = np.flatnonzero((port_of[port_end] >= 0) & is_state[state_end])
        costs = [1.0 if values[edge] is None else values[edge] for edge in edges[linking].tolist()]
        labels = nodes.some(ports[side], side.port)
        rows, columns = state_of[state_end[linking]], port_of[port_end[linking]]
        links[side] = Links.from_entries(rows, columns, costs, states, labels, cheapest=True)
    return Matrix.of_ones(drivers), states, links


def _refuse_edges(wrong: Mask, nodes: Labels, tails: Indices, heads: Indices) -> None:
    if wrong.any():
        edge = wrong.argmax()
        raise InvalidSystemError(
            f"The edge {nodes[tails[edge]]!r} -> {nodes[heads[edge]]!r} enters an input or leaves "
            "an output. Edges run from inputs to states, and from states to outputs."
        )


def _libraries() -> str:
    return ", ".join(sorted(registry().adapters))
