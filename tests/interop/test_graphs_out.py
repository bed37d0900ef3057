"""Results as attributes of a copy of the user's graph, or of a new one."""

import random
import sys

import networkx as nx
import pytest
import rustworkx as rx

import structctrl as sc

# Node 2 is an input, with parallel links to state 0, and node 3 is an output.
PLANT = [
    (0, 1, {"weight": 7}),
    (1, 3, {"cost": 6}),
    (2, 0, {"cost": 5}),
    (2, 0, {"cost": 2}),
    (2, 1, {"cost": 3}),
]


def plant_system(graph):
    return sc.System.from_graph(graph, inputs=[2], outputs=[3])


def chosen_edges(library, graph):
    return [edge for edge in library.edges(graph) if edge[2].get("chosen")]


@pytest.mark.parametrize("directed", [True, False])
def test_design_marks_its_states_and_the_cheapest_of_parallel_links(library, directed):
    graph = library.graph(4, PLANT, directed=directed)
    marked = sc.connect_inputs(plant_system(graph)).annotate(graph)
    ((*ends, attributes),) = chosen_edges(library, marked)
    assert (set(ends), attributes) == ({0, 2}, {"cost": 2, "chosen": True})
    assert library.nodes(marked) == {
        0: {"actuated": True, "linked_to": "2"},
        1: {"actuated": False, "linked_to": ""},
        2: {},
        3: {},
    }
    assert (0, 1, {"weight": 7, "chosen": False}) in library.edges(marked)
    assert type(marked) is type(graph)


def test_sensor_design_marks_the_link_to_its_output(library):
    graph = library.graph(4, PLANT)
    marked = sc.connect_outputs(plant_system(graph)).annotate(graph)
    assert chosen_edges(library, marked) == [(1, 3, {"cost": 6, "chosen": True})]


def test_annotating_leaves_the_original_unchanged(library):
    graph = library.graph(4, PLANT)
    sc.connect_inputs(plant_system(graph)).annotate(graph)
    assert library.edges(graph) == PLANT
    assert library.nodes(graph) == {node: {} for node in range(4)}


def test_undirected_edge_gets_its_role_and_a_link_gets_none(library):
    graph = library.graph(3, [(0, 1, {}), (1, 2, {"role": "stale"})], directed=False)
    marked = sc.edge_roles(sc.System.from_graph(graph, inputs=[2])).annotate(graph)
    assert library.edges(marked) == [(0, 1, {"role": "critical"}), (1, 2, {})]


def test_graph_without_edges_is_annotated(library):
    graph = library.graph(2, [])
    marked = sc.place_actuators(graph).annotate(graph)
    assert [node["actuated"] for node in library.nodes(marked).values()] == [True, True]


def test_graph_that_lacks_a_state_is_refused(library):
    with pytest.raises(sc.InvalidSystemError, match="lacks state 2"):
        sc.driver_nodes(library.graph(3, [])).annotate(library.graph(2, []))


def test_networkx_view_becomes_a_graph_of_its_own():
    graph = nx.DiGraph(["ab", "bc"])
    view = graph.reverse(copy=False)
    marked = sc.driver_nodes(view).annotate(view)
    marked.add_edge("a", "z")
    assert marked.nodes["c"] == {"actuated": True}
    assert nx.utils.graphs_equal(graph, nx.DiGraph(["ab", "bc"]))


def test_rustworkx_holes_and_payloads_survive_annotation():
    graph = rx.PyDiGraph(attrs={"title": "tanks"})
    graph.add_nodes_from(["gone", "pump", {"volume": 3}, None])
    graph.add_edges_from([(0, 1, None), (1, 3, 1.5), (1, 2, 4), (2, 3, "pipe")])
    graph.remove_node(0)
    marked = sc.connect_inputs(sc.System.from_graph(graph, inputs=[1])).annotate(graph)
    marked.attrs["title"] = "copy"
    assert (marked[1], marked[2]["volume"], marked[3]["actuated"]) == ({"data": "pump"}, 3, False)
    assert marked.get_edge_data(1, 2) == {"data": 4, "chosen": True}
    assert (graph.nodes(), graph.attrs) == (["pump", {"volume": 3}, None], {"title": "tanks"})


def test_new_graph_has_every_attribute_on_the_right_edge(library):
    generator = random.Random(0)
    states = [f"x{number}" for number in range(8)]
    A = [[generator.random() < 0.25 for _ in states] for _ in states]
    offer = {(f"u{k}", state): generator.random() for k in range(8) for state in states[k::3]}
    system = sc.System(A, states=states).with_inputs([(*link, offer[link]) for link in offer])
    design = sc.connect_inputs(system.with_outputs([("y", "x3", 9.0)]))

    graph = design.to_graph(library.name)
    expected = {(states[j], states[i]): {} for i in range(8) for j in range(8) if A[i][j]}
    expected |= {link: {"cost": offer[link], "chosen": link in design.links} for link in offer}
    expected["x3", "y"] = {"cost": 9.0}
    assert {(tail, head): values for tail, head, values in library.edges(graph)} == expected
    roles = {label: values["structctrl_role"] for label, values in library.nodes(graph).items()}
    assert (roles["x0"], roles["u0"], roles["y"]) == ("state", "input", "output")


def test_default_input_labels_do_not_collide_with_the_states(library):
    graph = sc.connect_inputs(sc.System([[1]], [[1]])).to_graph(library.name)
    assert list(library.nodes(graph)) == [0, "input 0"]


def test_condensation_becomes_the_graph_of_components(library):
    graph = sc.condensation(nx.DiGraph(["ab", "ba", "bc"])).to_graph(library.name)
    assert [values["states"] for values in library.nodes(graph).values()] == [["a", "b"], ["c"]]
    assert library.edges(graph) == [(0, 1, {})]


def test_unknown_library_is_refused():
    with pytest.raises(sc.BackendError, match=r"Unknown graph library 'graphviz'.*igraph"):
        sc.driver_nodes([[1]]).to_graph("graphviz")


def test_missing_library_gives_the_install_command(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library.name, None)
    with pytest.raises(sc.BackendError, match=f"pip install {library.name}"):
        sc.driver_nodes([[1]]).to_graph(library.name)
