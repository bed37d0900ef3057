import io

import pytest

import structctrl as sc

ARC_AND_EDGE = {("a", "b"), ("b", "c"), ("c", "b")}
VERTICES = '*Vertices 3\n1 "a" 0.1 0.2\n2 "b"\n3 c\n'


def graphml(body, default="directed", keys=""):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


@pytest.mark.parametrize(
    "text",
    [
        VERTICES + "*Arcs\n1 2 0\n*Edges\n2 3 1.5 c Blue\n",
        "% note\n*Network x\n" + VERTICES + "*arcslist\n1 2\n3\n*EDGESLIST\n2 3\n",
        VERTICES + "*Matrix\n0 1 0\n0 0 0.5\n0 1 0\n",
        VERTICES + '*Arcs :7 "likes"\n1 2\n*Edges :9 "knows"\n2 3\n',
        VERTICES + "*Arcs 1\n1 2\n*Edges 1\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
        "*Vertices 3\nc c\nb b\na a\n*Arcs 3\na b 1\nb c 1\nc b 1\n",
        "*Vertices 3\n0 a\n900 c\n7 b\n*Arcs\n0 7\n*Edges\n7 900\n",
    ],
)
def test_pajek_sections(files, text):
    assert files.edges(text) == ARC_AND_EDGE


def test_pajek_vertices_need_not_be_listed(files):
    assert files.read("*Vertices 4\n*Arcs\n1 2\n").states == (1, 2, 3, 4)
    assert files.read("*Vertices 3\n*Arcs\n0 2\n").states == (0, 1, 2)
    assert files.read("*Vertices 3\n2 b\n*Arcs\n1 3\n").states == ("1", "b", "3")


def test_pajek_repeated_labels_stay_apart(files):
    assert files.read("*Vertices 3\n1 x\n2 x\n3 y\n*Arcs\n").states == ("x (1)", "x (2)", "y")


def test_pajek_two_mode_matrix_joins_the_modes(files):
    assert files.edges("*Vertices 3 1\n*Matrix\n0 1\n") == {(1, 3), (3, 1)}


def test_pajek_project_does_not_merge_its_networks(files):
    text = "*Network a\n*Vertices 2\n*Arcs\n1 2\n*Network b\n*Arcs\n2 1\n"
    assert files.edges(text) == {(1, 2)}
    assert "another starts on line 5" in files.doubt(text)


def test_gml_tolerates_what_real_files_hold(files):
    text = """Creator "x [y]" # a comment
    graph [ directed 1
      node [ id 1 label "Z&#252;rich &amp; more" graphics [ x 1.5e3 label "other" ] ]
      node [ id 2 label "twin" ] node [ id 3 label "twin" ] node [ id 4 ]
      edge [ source 1 target 2 ] edge [ target 2 source 1 ] ]"""
    system = files.read(text)
    assert system.states == ("Zürich & more", "twin (2)", "twin (3)", "4")
    assert files.edges_of(system) == {("Zürich & more", "twin (2)")}


def test_gml_is_undirected_unless_it_says_otherwise(files):
    text = "graph[node[id 5]node[id 6]edge[source 5 target 6]]"
    assert files.edges(text) == {(5, 6), (6, 5)}


@pytest.mark.parametrize("default", ["directed 1", ""])
def test_gml_edges_of_a_mixed_graph_from_gephi_have_their_own_direction(files, default):
    nodes = "".join(f'node [ id "{name}" ] ' for name in "abc")
    edges = 'edge [ source "a" target "b" directed 1 ] edge [ source "b" target "c" directed 0 ]'
    assert files.clean_edges(f"graph [ {default} {nodes} {edges} ]") == ARC_AND_EDGE


def test_gml_frames_from_yed_are_no_states_unless_they_have_edges(files):
    nodes = "node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] node [ id 2 isGroup 1 ] node [ id 3 ]"
    assert files.read(f"graph [ {nodes} edge [ source 1 target 2 ] ]").states == (1, 2, 3)


@pytest.mark.parametrize(
    "text", ["graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", "% sym\n1 2\n"]
)
def test_directed_option_is_a_doubt_where_the_file_has_undirected_edges(files, text):
    assert files.edges(text, undirected=False) == {(1, 2), (2, 1)}
    assert "--directed" in files.doubt(text, undirected=False)


def test_graphml_edges_may_override_the_default_direction(files):
    body = '<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>'
    assert files.edges(graphml(body, "undirected")) == ARC_AND_EDGE


def test_yed_nodes_take_their_labels_and_frames_are_no_states(files):
    node = '<node id="{}"><data key="d"><y:NodeLabel>{}<y:M/></y:NodeLabel></data></node>'
    inner = node.format("n0::n0", "pump") + node.format("n0::n1", "tank")
    body = f'<node id="n0"><graph>{inner}</graph></node><edge source="n0::n0" target="n0::n1"/>'
    assert files.read(graphml(body)).states == ("pump", "tank")


def test_graphml_roles_give_inputs_and_outputs(files):
    keys = '<key id="r" attr.name="structctrl_role"/><key id="c" attr.name="cost"/>'
    roles = {"x": "state", "y": "state", "u": "input", "z": "output"}
    body = "".join(f'<node id="{n}"><data key="r">{r}</data></node>' for n, r in roles.items())
    body += '<edge source="x" target="y"/><edge source="y" target="z"/>'
    body += '<edge source="u" target="x"><data key="c">2.5</data></edge>'
    body += '<edge source="u" target="y"><data key="c">inf</data></edge>'
    system = files.read(graphml(body, keys=keys))
    assert (system.states, system.inputs, system.outputs) == (("x", "y"), ("u",), ("z",))
    assert (system.B.toarray().tolist(), system.C.toarray().tolist()) == ([[1], [0]], [[0, 1]])


def test_graphml_honours_its_declared_encoding(files):
    text = '<?xml version="1.0" encoding="windows-1251"?>' + graphml('<node id="насос"/>')
    assert files.read(text.encode("cp1251")).states == ("насос",)


def test_text_that_is_decoded_already_is_not_decoded_as_its_xml_declares():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + graphml('<node id="Zürich"/>')
    assert sc.read(io.StringIO(text)).states == ("Zürich",)


@pytest.mark.parametrize("name", ["network.sif", "network"])
def test_sif_has_several_targets_and_lone_nodes(files, name):
    system = files.read("a pp b c\nlone\nb pd c\n", name)
    assert system.states == ("a", "b", "c", "lone")
    assert files.edges_of(system) == {("a", "b"), ("a", "c"), ("b", "c")}


def test_note_on_sif_says_how_protein_interactions_run_both_ways(files):
    text = "a pd b\nb pp c\n"
    assert "--undirected interaction=pp" in " ".join(files.load(text, "network.sif").notes)
    assert files.clean_edges(text, "network.sif", undirected="interaction=pp") == ARC_AND_EDGE


def test_sif_names_hold_spaces_when_tabs_part_them(files):
    system = files.read("big pump\tfeeds\tsmall tank\nspare part\n", "network.sif")
    assert system.states == ("big pump", "small tank", "spare part")


@pytest.mark.parametrize(
    ("text", "columns"), [("a pp b 0.5\nb pp c 2\n", (1, 3)), ("a b 1\nb c -1\n", (1, 2))]
)
def test_weights_in_a_sif_file_are_a_doubt(files, text, columns):
    assert "--columns {},{}".format(*columns) in files.doubt(text, "network.sif")
    assert files.clean_edges(text, "network.sif", columns=columns) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize("text", ["1 pp 2\n2 pp 3 4\n", "a pp b\nb pp 7157\na pp c\n"])
def test_numbered_genes_in_a_sif_file_are_no_weights(files, text):
    assert len(files.clean_edges(text, "network.sif")) == 3


def test_sif_line_that_lacks_the_tabs_of_the_others_is_a_doubt(files):
    assert "'b pp c'" in files.doubt("a\tpp\tb\nb pp c\nc\tpp\td\n", "network.sif")
    assert files.clean_edges("a\tpp\tb\none spare part\n", "network.sif") == {("a", "b")}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VERTICES, "no *Arcs"),
        (VERTICES + "*Arcs 2\n1 2\n", "line 5: it declares 2 arcs but has 1"),
        (VERTICES + "*Arcs\n1 2\n3", "line 7: this edge has only one end"),
        (VERTICES + "*Arcs\n1 4\n", "line 6: vertex '4' is not among"),
        (VERTICES + "*Matrix\n0 1 0\n", "3 values, not 3 by 3"),
        ("*Vertices 99999999999\n*Arcs\n", "the limit is"),
        ("graph [\nnode [ id 1 ]\n", "line 1: the 'graph' block never closes"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: the target '2'"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes have the id '1'"),
        ("graph [" + " a [" * 1000, "nested past the limit"),
        ("<graphml>" + "<a>" * 1000, "nested past the limit"),
        (graphml('<node id="a"/>')[:-12], "truncated XML"),
        ('\n\n<?xml version="1.0"?>\n' + graphml("<node/>"), "line 4: this node has no id"),
        ("\n\n" + graphml("</node>"), "line 3: damaged"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (graphml(""), "no states"),
        ('<!DOCTYPE graphml [<!ENTITY e "x">]>' + graphml('<node id="&e;"/>'), "XML entity"),
    ],
)
def test_damaged_graphs_are_refused(files, text, cause):
    assert cause in files.refusal(text)


def test_other_xml_is_not_read_as_graphml(files):
    assert "'gexf', not GraphML" in files.refusal('<?xml version="1.0"?><gexf/>', format="graphml")


def test_sif_line_without_a_target_is_refused(files):
    assert "line 2: the line 'b', 'pp'" in files.refusal("a pp b\nb pp", "network.sif")
