"""Graphs of the three libraries as systems."""

from decimal import Decimal
from math import inf, nan

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx as rx

import structctrl as sc


def edges_of(system):
    driven, drivers = system.A.nonzero()
    return {(system.states[j], system.states[i]) for i, j in zip(driven, drivers, strict=True)}


def offer_of(system):
    """The cost of each link on either side, by (tail, head)."""
    return nx.get_edge_attributes(sc.node_roles(system).to_graph(), "cost")


def test_edge_runs_from_driver_to_driven(library):
    system = sc.System.from_graph(library.graph(2, [(0, 1, {})]))
    assert system.A.toarray().tolist() == [[0, 0], [1, 0]]


def test_isolated_nodes_loops_parallel_and_weightless_edges_all_count(library):
    edges = [(0, 1, {"weight": 0, "cost": nan}), (1, 1, {}), (1, 2, {}), (1, 2, {"weight": -1})]
    system = sc.System.from_graph(library.graph(4, edges))
    assert system.states == (0, 1, 2, 3)
    assert edges_of(system) == {(0, 1), (1, 1), (1, 2)}
    assert set(system.A.data) == {1}


def test_graph_without_edges_needs_a_driver_for_each_node(library):
    assert sc.driver_nodes(library.graph(3, [])).count == 3


def test_undirected_edge_counts_both_ways_but_a_link_only_one(library):
    edges = [(0, 1, {}), (0, 2, {"cost": 3}), (3, 1, {"cost": 4})]
    graph = library.graph(4, edges, directed=False)
    system = sc.System.from_graph(graph, inputs=[2], outputs=[3])
    assert edges_of(system) == {(0, 1), (1, 0)}
    assert offer_of(system) == {(2, 0): 3, (1, 3): 4}


def test_link_costs_its_cheapest_edge_or_one_and_infinity_removes_it(library):
    edges = [(0, 1, {"price": 5}), (0, 1, {"price": 2}), (0, 2, {"cost": 9})]
    edges += [(0, 3, {"price": inf}), (0, 4, {"price": 0})]
    system = sc.System.from_graph(library.graph(5, edges), inputs=[0], cost="price")
    assert offer_of(system) == {(0, 1): 2, (0, 2): 1, (0, 4): 0}


def test_inputs_keep_the_order_given(library):
    system = sc.System.from_graph(library.graph(3, [(2, 1, {})]), inputs=[2, 0])
    assert (system.inputs, system.B.toarray().tolist()) == ((2, 0), [[1, 0]])


@pytest.mark.parametrize(
    ("edges", "ports", "message"),
    [
        ([], {"inputs": [7]}, "node 7 is not in"),
        ([], {"inputs": [0, 0]}, "0 is repeated"),
        ([], {"inputs": [0], "outputs": [0]}, "an input and an output"),
        ([], {"inputs": [0, 1]}, "at least one state"),
        ([(1, 0, {})], {"inputs": [0]}, "1 -> 0 enters an input"),
        ([(1, 0, {})], {"outputs": [1]}, "leaves an output"),
        ([(0, 1, {"cost": -1})], {"inputs": [0]}, "input 0 and state 1 is negative"),
        ([(0, 1, {"cost": nan})], {"inputs": [0]}, "is NaN"),
        ([(0, 1, {"cost": "dear"})], {"inputs": [0]}, "'dear', which is no number"),
    ],
)
def test_bad_ports_or_costs_are_refused_with_the_cause(library, edges, ports, message):
    with pytest.raises(sc.InvalidSystemError, match=message):
        sc.System.from_graph(library.graph(2, edges), **ports)


def test_empty_graph_is_refused(library):
    with pytest.raises(sc.InvalidSystemError, match="at least one state"):
        sc.System.from_graph(library.graph(0, []))


def test_object_of_no_known_library_is_refused():
    with pytest.raises(sc.InvalidSystemError, match=r"dict is no graph.*networkx"):
        sc.System.from_graph({0: [1]})


def test_networkx_nodes_can_be_any_hashable():
    nodes = [(0, 1), "1", 1, frozenset("ab"), 2.5, object()]
    graph = nx.path_graph(nodes, nx.DiGraph)
    system = sc.System.from_graph(graph, inputs=[(0, 1)])
    assert system.states == tuple(nodes[1:])
    assert sc.connect_inputs(system).links == [((0, 1), "1")]


def test_networkx_views_are_read_as_they_appear():
    graph = nx.DiGraph(["ab", "bc"])
    assert edges_of(sc.System.from_graph(graph.reverse(copy=False))) == {("b", "a"), ("c", "b")}
    assert edges_of(sc.System.from_graph(graph.subgraph("bc"))) == {("b", "c")}
    assert len(edges_of(sc.System.from_graph(graph.to_undirected(as_view=True)))) == 4


def test_networkx_view_lists_its_states_in_the_same_order_on_every_run():
    # A small view iterates over a set of its nodes, and the order of strings in a set varies.
    graph = nx.path_graph([f"x{number}" for number in range(40)], nx.DiGraph)
    some = list(graph)[:15]
    assert sc.System.from_graph(graph.subgraph(some)).states == tuple(some)


def test_igraph_label_is_the_name_or_else_the_index():
    graph = igraph.Graph([(0, 1)], directed=True, vertex_attrs={"name": ["a", "b"]})
    graph.add_vertex()
    assert sc.System.from_graph(graph).states == ("a", "b", 2)


def test_igraph_name_used_twice_is_refused():
    with pytest.raises(sc.InvalidSystemError, match="'a' is repeated"):
        sc.System.from_graph(igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}))


def test_rustworkx_labels_keep_their_holes():
    graph = rx.generators.directed_path_graph(6)
    graph.remove_nodes_from([0, 3])
    system = sc.System.from_graph(graph)
    assert system.states == (1, 2, 4, 5)
    assert edges_of(system) == {(1, 2), (4, 5)}
    assert sc.condensation(graph, backend="rustworkx").components == [[1], [2], [4], [5]]


@pytest.mark.parametrize(
    ("payload", "cost"),
    [(2.5, 2.5), (np.int8(3), 3), (Decimal(4), 4), ({"cost": 0}, 0), (None, 1), ("pipe", 1)],
)
def test_rustworkx_payload_is_the_cost_or_holds_it(payload, cost):
    graph = rx.PyDiGraph()
    graph.extend_from_weighted_edge_list([(0, 1, payload)])
    design = sc.connect_inputs(sc.System.from_graph(graph, inputs=[0]))
    assert design.cost == cost
    assert offer_of(sc.System.from_graph(design.annotate(graph), inputs=[0])) == {(0, 1): cost}
