"""Boolean models, water networks, grids, and the graph formats of other programs."""

import json

import numpy as np
import pytest

from structctrl._model.faces import record_of

RULES = {("a", "a"), ("a", "b"), ("c", "b"), ("b", "c")}
ARC_AND_EDGE = {("a", "b"), ("b", "c"), ("c", "b")}
CHAIN = {("a", "b"), ("b", "c")}
WATER = "[JUNCTIONS]\n;id\n a 1\n b 1 ;low\n[tanks]\n c\n[PIPES]\n p a b\n[Pumps]\n q b c\n[END]\n"
SBML = """<sbml xmlns:q="q"><model><q:listOfQualitativeSpecies>
<q:qualitativeSpecies q:id="s1" q:name="a"/><q:qualitativeSpecies q:id="b"/>
<q:qualitativeSpecies q:id="c"/></q:listOfQualitativeSpecies><q:listOfTransitions>
<q:transition><q:listOfInputs><q:input q:id="t" q:qualitativeSpecies="s1"/></q:listOfInputs>
<q:listOfOutputs><q:output q:qualitativeSpecies="b"/></q:listOfOutputs><ci>t</ci></q:transition>
<q:transition><q:listOfOutputs><q:output q:qualitativeSpecies="c"/></q:listOfOutputs>
<math><ci> b </ci></math></q:transition></q:listOfTransitions></model></sbml>"""
GRID = """mpc.bus = [1 3; 2 2; 3 1; 4 {}];
mpc.branch = [1 2; 2 3; 3 4];
mpc.gen = [1 0 0 0 0 0 0 1; 2 0 0 0 0 0 0 {}; 3 0 0 0 0 0 0 {}];
"""


@pytest.mark.parametrize(
    "text",
    [
        "# model\nTargets,Factors\na, a\nb, (a & !c) | 0  # note\nc, b\n",
        "a, a\nb, a && ~c\nc, b\n",
        "targets, factors, probabilities\na, a, 1\nb, a, 0.5\nb, !c, 0.5\nc, b, 1\n",
        "targets, factors\na, a\nb, sumgt(a, c[-2], 1)\nc, all(b)\n",
        '"targets";"factors"\n"a";"a"\n"b";"a & !c"\n"c";"b"\n',
        "a = b = True\nc = Random\n1: a* = a\n2: b *= a AND NOT c\n2: c * = b or False\n",
        "a = a\nb = ( a AND NOT ( c ) )\nc = b\n",
        ".v 3\n.l 1 a\n.l 2 b\n.l 3 c\n# x\n.n 1 1 1\n1 1\n.n 2 2 1 3\n1- 1\n.n 3 1 2\n0 0\n",
    ],
)
def test_each_name_in_a_rule_drives_its_target(files, text):
    assert files.clean_edges(text) == RULES


def test_names_in_rules_keep_their_signs_and_their_case(files):
    text = "Ca2+c* = NF-kB and not wg\nwg* = WG\nWG* = True\n"
    assert files.clean_edges(text) == {("NF-kB", "Ca2+c"), ("wg", "Ca2+c"), ("WG", "wg")}
    assert "letter case" in files.doubt("wg* = WG\n")


def test_name_that_has_a_rule_is_no_constant(files):
    assert files.clean_edges("targets, factors\n1, 2 | 0\n2, !1\n") == {(1, 2), (2, 1)}


def test_edge_list_with_signs_in_its_names_is_no_model(files):
    assert files.edges("R&D,sales\nsales,R&D\n") == {("R&D", "sales"), ("sales", "R&D")}


def test_sbml_inputs_and_the_species_in_a_rule_drive_the_outputs(files):
    assert files.clean_edges(SBML) == CHAIN


def test_epanet_links_run_both_ways(files):
    assert files.clean_edges(WATER) == CHAIN | {("b", "a"), ("c", "b")}
    assert "cut short" in files.doubt(WATER.removesuffix("[END]\n"))


def test_gexf_edges_have_their_own_types_and_nodes_their_labels(files):
    nodes = '<node id="0" label="a"/><node id="1" label="b"><nodes><node id="c"/></nodes></node>'
    edges = '<edge source="0" target="1" type="directed"/><edge source="1" target="c"/>'
    text = f"<gexf><graph><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
    assert files.clean_edges(text) == ARC_AND_EDGE


@pytest.mark.parametrize(
    "text",
    [
        "digraph{a->b->c->b}",
        '/* x */ strict DiGraph "G 1" {\n# 1\n node [shape=box]; a:p:n -> "b" // y\n b->c; c->b }',
        'digraph { rankdir=LR; {a c} -> b [label=<<b>x</b>>, x="]"]; "" + "b" -> <c> }',
        "digraph { subgraph s { a } subgraph s { c } subgraph s {} -> b; b -> c }",
        "digraph { a, c -> b; b -> c }",
    ],
)
def test_dot_statements(files, text):
    assert files.clean_edges(text) == ARC_AND_EDGE


def test_dot_graph_is_undirected_and_other_arrows_are_a_doubt(files):
    assert files.clean_edges("graph { 1 -- 2 }") == {(1, 2), (2, 1)}
    assert "`dir` draws 1 edge" in files.doubt("digraph { edge [dir=back]; a -> b }")


@pytest.mark.parametrize("name", ["IL-6", "4EBP1", "14-3-3"])
def test_dot_name_that_falls_apart_without_quotes_is_a_doubt(files, name):
    assert "line 2" in files.doubt(f"digraph {{\n {name} -> b }}")
    assert files.clean_edges(f'digraph {{ "{name}"->b c [width=2in] }}') == {(name, "b")}


@pytest.mark.parametrize("writer", ["node_link_data", "adjacency_data", "cytoscape_data"])
@pytest.mark.parametrize("kind", ["DiGraph", "Graph", "MultiDiGraph"])
def test_json_from_networkx(files, writer, kind):
    networkx = pytest.importorskip("networkx")
    graph = getattr(networkx, kind)(sorted(CHAIN))
    graph.add_node("lone")
    text = json.dumps(getattr(networkx, writer)(graph))
    assert files.clean_edges(text) == set(networkx.DiGraph(graph).edges)
    assert files.read(text).states == ("a", "b", "c", "lone")


def test_d3_links_go_by_position_and_leave_the_direction_in_doubt(files):
    nodes, links = [{"name": name} for name in "abc"], [{"source": 0, "target": 1}, [1, 2]]
    text = json.dumps({"nodes": nodes, "links": links})
    assert "undirected=True" in files.doubt(text)
    assert files.clean_edges(text, undirected=False) == CHAIN


def test_cytoscape_nodes_take_their_names_and_frames_are_no_states(files):
    data = [{"id": "9"}, {"id": "1", "name": "a", "parent": "9"}, {"id": "2", "name": "b"}]
    text = json.dumps([{"data": each} for each in [*data, {"source": "1", "target": "2"}]])
    assert files.read(text).states == ("a", "b")


def test_json_attribute_named_source_is_no_end(files):
    nodes = [{"id": name, "source": "KEGG"} for name in "abc"]
    edges = [{"source": tail, "target": head} for tail, head in CHAIN]
    assert files.clean_edges(json.dumps([{"data": each} for each in nodes + edges])) == CHAIN
    edges = [{"from": tail, "to": head, "source": "KEGG"} for tail, head in CHAIN]
    assert files.clean_edges(json.dumps(edges)) == CHAIN


def test_adjacency_list_keeps_every_neighbour(files):
    networkx = pytest.importorskip("networkx")
    graph, path = networkx.gnm_random_graph(30, 40, seed=1, directed=True), files.folder / "g"
    networkx.write_adjlist(graph, path)
    assert files.clean_edges(path.read_bytes()) == set(graph.edges)
    assert files.edges("a: b\nb: c b\n", format="adjlist") == CHAIN | {("b", "b")}


@pytest.mark.parametrize("text", ["a b # source target\nb c\n", "a : b\nb : c\nc :\n"])
def test_remarks_and_colons_in_an_adjacency_list_are_no_states(files, text):
    assert files.read(text, "network.adjlist").states == ("a", "b", "c")


@pytest.mark.parametrize(
    ("kind", "values", "dense"),
    [
        ("psa", "", [[1, 1], [1, 0]]),
        ("RZA", "  0.0  2.0\n", [[0, -2], [2, 0]]),
        ("CHA", "  1.0  0.0\n  0.0  2.0\n", [[1, -2j], [2j, 0]]),
        ("RUA", "1.0-9-2.00\n", [[1e-9, 0], [-2, 0]]),
    ],
)
def test_harwell_boeing_kinds(files, kind, values, dense):
    text = f"title\n4 1 1 1 1\n{kind} 2 2 2 0\n(3I1) (2I1) (1P,2E5.1)\nF 1 0\n133\n12\n{values}"
    assert np.array_equal(record_of(files.read(text)).matrix.dense(), dense)


def graphml(keys, body):
    roles = {"x": "state", "y": "None", "u": "input", "z": "output"}
    nodes = "".join(f'<node id="{n}"><data key="r">{r}</data></node>' for n, r in roles.items())
    keys += '<key id="r" for="node" attr.name="structctrl_role"/>'
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}{body}</graph></graphml>'


@pytest.mark.parametrize(("domain", "cost"), [("node", 1), ("edge", 7), ("all", 7)])
def test_graphml_default_holds_only_for_its_own_domain(files, domain, cost):
    keys = f'<key id="c" for="{domain}" attr.name="cost"><default>7</default></key>'
    system = files.read(graphml(keys, '<edge source="u" target="x"/>'))
    assert [links.costs.tolist() for links in record_of(system).links.values()] == [[cost], []]


def test_graphml_links_may_be_parallel_and_written_from_either_end(files):
    edge = '<edge source="{}" target="{}"><data key="c">{}</data></edge>'
    body = edge.format("x", "u", 5) + edge.format("u", "x", 3) + edge.format("z", "y", 2)
    system = files.read(graphml('<key id="c" for="edge" attr.name="cost"/>', body))
    assert [links.costs.tolist() for links in record_of(system).links.values()] == [[3], [2]]


def test_pajek_label_from_igraph_gets_its_quotation_mark_back(files):
    assert files.read('*Vertices 1\n1 "5&#34; pipe"\n*Arcs\n').states == ('5" pipe',)


def generators_in(system):
    return [state[3] for state in system.states if state.endswith("turbine")]


def test_generators_go_by_type_or_by_the_table(files):
    text = GRID.format(4, 0, 1)
    assert generators_in(files.read(text)) == ["2"]
    assert 'generators="table"' in files.doubt(text)
    assert not files.load(text, generators="type").doubts
    by_table = files.read(text, generators="table")
    assert generators_in(by_table) == ["1", "3"]
    assert not any(state.startswith("bus4") for state in by_table.states)


def test_rules_that_differ_only_in_the_slack_bus_give_a_note(files):
    loaded = files.load(GRID.format(1, 1, 0))
    assert (loaded.doubts, 'generators="table"' in loaded.notes[1]) == ([], True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("targets, factors\na, b &\n", "line 2: 'a, b &' is no Boolean rule: it ends early"),
        ("a* = b c\n", "'c' stands where an operator should"),
        ("a* = b\nc = d\n", "line 2: 'c = d' is no Boolean rule"),
        (".v 2\n.n 1 1 2\n", "declares 2 nodes but defines 1"),
        (".v 1\n.n 1 1 2\n", "line 2: '2' is not a number from 1"),
        (".v 2\n.n 1 2 2\n", "line 2: this node does not list as many inputs"),
        (SBML.replace('Species="c"', 'Species="d"'), "line 6: the species 'd' is not declared"),
        ('<!DOCTYPE gexf [<!ENTITY e SYSTEM "other">]><gexf>&e;</gexf>', "XML entity"),
        (WATER.replace("q b c", "q b d"), "line 10: 'd' is no junction"),
        ("digraph {\n a -- b }", "line 2: DOT needs '->' here"),
        ("digraph " + "{" * 500, "nested past the limit"),
        ("[" * 100_000, "nested too deeply"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "edges": []}', "two nodes have the id '1'"),
        ('{"nodes": [1], "edges": [{"source": 1}]}', "edge 1 has no target"),
        ("t\n3 1 1 0\nPUA 2 2 2 0\n(3I2) (2I2)\n 1 2 3\n 1\n", "truncated"),
        ("t\n3 1 1 0\nPSE 2 2 2 0\n(3I2) (2I2)\n", "elemental"),
    ],
)
def test_damaged_models_are_refused(files, text, cause):
    assert cause in files.refusal(text)
