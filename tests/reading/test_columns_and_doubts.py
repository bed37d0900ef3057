"""Which columns and rows are edges, and when a guess about that is passed on as a doubt."""

import itertools
import random

import pytest

CHAIN = {("a", "b"), ("b", "c"), ("c", "d")}
SYNAPSES = "pre,post,type,score\na,b,chemical,0.9\nb,c,electrical,0.5\nc,d,Chemical,0.7\n"


def rows(template, edges=CHAIN):
    return "".join(template.format(s=s, t=t, n=n) + "\n" for n, (s, t) in enumerate(sorted(edges)))


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("TYPEA,ENTITYA,TYPEB,ENTITYB,EFFECT", "protein,{s},protein,{t},up"),
        ("source_type,source_id,target_type,target_id", "gene,{s},gene,{t}"),
        ("name,from_bus,to_bus,length", "L{n},{s},{t},1.5"),
        ("line,fbus,tbus", "L{n},{s},{t}"),
        ("site,res.taxonomy,con.taxonomy", "lake,{s},{t}"),
        ("#id,start_node,end_node", "e{n},{s},{t}"),
        ("tf,confidence,gene", "{s},high,{t}"),
        ("Quelle,Ziel,weight1,weight2", "{s},{t},{n},2{n}"),
        ("SUID,name,interaction", "{n},{s} (interacts with) {t},x"),
    ],
)
def test_ends_are_found_wherever_they_stand(files, header, template):
    assert files.clean_edges(f"{header}\n{rows(template)}") == CHAIN


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("name,bus0,bus1", "L{n},{s},{t}"),
        ("#BioGRID Interaction ID\tSymbol Interactor A\tSymbol Interactor B", "{n}\t{s}\t{t}"),
        ("Entity1,Relationship,Entity2", "{s},binds,{t}"),
        ("protein1 protein2 score", "{s} {t} 90{n}"),
    ],
)
def test_twin_headings_leave_the_direction_in_doubt(files, header, template):
    text = f"{header}\n{rows(template)}"
    assert "undirected=True" in files.doubt(text)
    assert files.clean_edges(text, undirected=False) == CHAIN
    assert files.clean_edges(text, undirected=True) == CHAIN | {(t, s) for s, t in CHAIN}


def test_group_headings_units_and_a_total_are_no_edges(files):
    text = "Line,,,Size\nname,bus0,bus1,length\n,,,km\n" + rows("L{n},{s},{t},2") + "Total,,,6\n"
    loaded = files.load(text, undirected=False)
    assert (files.edges_of(loaded.system), loaded.doubts) == (CHAIN, [])
    assert "the units on line 3, the total on line 7" in loaded.notes[1]


def test_numbered_lines_are_not_taken_for_buses(files):
    text = "name,bus0,bus1\n1,1,3\n2,3,4\n3,4,2\n"
    assert files.edges(text) == {(1, 3), (3, 4), (4, 2)}


@pytest.mark.parametrize("columns", [("Von", "nach"), (3, 2), ["3", "Nach"], "von,nach"])
def test_columns_go_by_heading_or_number(files, columns):
    text = "Titel\n\nNr,Nach,Von,Wert\n" + rows("x{n},{t},{s},1.5")
    assert files.clean_edges(text, columns=columns) == CHAIN


def test_columns_that_share_no_name_point_to_those_that_do(files):
    text = rows("airline{n},id{n},{s},{t}")
    assert "--columns 3,4 (columns=(3, 4))" in files.doubt(text)
    assert files.clean_edges(text, columns=(3, 4)) == CHAIN


def test_row_numbers_without_a_header_are_doubted(files):
    ring = {(7 * at % 20, (7 * at + 3) % 20) for at in range(20)}
    text = "".join(f"{n} {s} {t}\n" for n, (s, t) in enumerate(sorted(ring, key=hash)))
    assert "columns=(2, 3)" in files.doubt(text)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("type=chemical", "a"),
        ("TYPE == 'CHEMICAL'", "ac"),
        ("type!=chemical", "bc"),
        ("type=chemical|electrical", "ab"),
        ("score>=0.7", "ac"),
        ("4<0.7", "b"),
        ("score=.50", "b"),
        (["score>0.5", "pre!=a"], "c"),
    ],
)
def test_where_keeps_the_rows_that_pass(files, where, kept):
    assert files.clean_edges(SYNAPSES, where=where) == {edge for edge in CHAIN if edge[0] in kept}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"where": "type=gap"}, "Its column holds 'chemical', 'electrical'"),
        ({"where": "kind=x"}, "Its columns are 'pre', 'post', 'type', 'score'"),
        ({"where": "__import__('os')"}, "is no test"),
        ({"where": "score>high"}, "needs a number"),
        ({"where": "type>1"}, "finds no number"),
        ({"where": len}, "A test is text"),
        ({"columns": ("pre", 5)}, "numbered 1 to 4"),
        ({"columns": (0, 1)}, "numbered 1 to 4"),
        ({"columns": (1, "pre")}, "two different columns"),
        ({"columns": ("pre",)}, "a source and a target"),
        ({"generators": "table"}, "generators does not apply"),
    ],
)
def test_faulty_options_are_refused(files, options, cause):
    assert cause in files.refusal(SYNAPSES, **options)


@pytest.mark.parametrize("options", [{"where": "1=2"}, {"columns": (1, 2)}, {"undirected": "1=2"}])
def test_options_for_rows_are_not_ignored_elsewhere(files, options):
    assert "does not apply" in files.refusal("digraph { a -> b }", **options)


def test_sif_rows_can_be_tested(files):
    text = "a pp b\nb pd c d\nlone\n"
    assert files.edges(text, where="interaction=pd") == {("b", "c"), ("b", "d")}
    assert ("b", "a") in files.edges(text, undirected="interaction=pp")


def test_undirected_keeps_a_matrix_s_numbers_from_cancelling(files):
    assert files.edges("0,0.5\n-0.5,0\n", undirected=True) == {(0, 1), (1, 0)}


@pytest.mark.parametrize("names", ["abcdefghijklmnopqrst", range(1, 21)])
@pytest.mark.parametrize("pairs", [itertools.permutations, itertools.combinations])
def test_zeros_among_all_pairs_are_absent_edges(files, names, pairs):
    every = list(pairs(names, 2))
    text = "".join(f"{s}\t{t}\t{int(at < 150)}\n" for at, (s, t) in enumerate(every))
    assert files.clean_edges(text) == set(every[:150])


def test_zeros_that_only_might_be_absent_edges_are_doubted(files):
    sparse = "".join(f"n{at},n{at + 1},{int(at < 3)}\n" for at in range(12))
    assert 'where="3!=0"' in files.doubt(sparse)
    melted = "".join(f"{s},{t},{2.5 * ((s, t) in CHAIN)}\n" for s in "abcd" for t in "abcd")
    assert "lists all pairs" in files.doubt(melted)
    assert files.edges(melted) == CHAIN
    assert len(files.clean_edges(melted, where="3>=-inf")) == 16


def test_konect_edge_stands_as_its_last_change_left_it(files):
    text = "% sym dynamic\n2 1 -1 20\n1 2 +1 10\n2 3 +1 11\n2 3 -1 12\n3 2 +1 13\n"
    assert files.clean_edges(text) == {(2, 3), (3, 2)}


def test_declared_states_that_cannot_be_named_are_a_doubt(files):
    assert "left out 1 declared state" in files.doubt("# Nodes: 3 Edges: 1\n10 20\n")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Quelle,Ziel\n" + rows("{s},{t}"), "header=True"),
        ("BRCA1,BRCA2\nTP53,MDM2\nMDM2,EP300\n", "header=False"),
        ("1,2\n2.0,3\n3,4\n4,5\n5,1\n", "no integers: '2.0'"),
        ("source,target\nTP53,a\n\uff34\uff30\uff15\uff13,b\n", "letter case or width"),
        ("source,target\nEGFR,2-Sep\nEGFR,GRB2\n", "'2-Sep'"),
        ("source,target\nEGFR,Mar-01\nEGFR,GRB2\n", "'Mar-01'"),
        ("1 2 3\n2 3\n3 1\n4 1\n", "adjacency list"),
        ("a b c\nb c a\nc a b\n", "adjacency list"),
        ("input,state,cost\nu,a,1\nu,b,2\n", "--links"),
        ("name,v_nom\nb1,220\nb2,380\nb3,220\n", "table of nodes"),
    ],
)
def test_doubts_are_named(files, text, doubt):
    assert doubt in files.load(text).doubts[-1]


@pytest.mark.parametrize("template", ["{s},{t}", "{s} {t} 0.5", "{s}\t{t}\t{w}", "{s};{t};up;{w}"])
@pytest.mark.parametrize("style", ["{}", "n{}", "GENE{}", "Lake {}"])
def test_clean_lists_raise_no_doubt(files, template, style):
    if " " in style and " " in template:
        style = style.replace(" ", "_")
    chance = random.Random(template + style)
    for _ in range(25):
        size = chance.randint(6, 40)
        pairs = {tuple(chance.sample(range(1, size), 2)) for _ in range(chance.randint(6, 60))}
        edges = [(style.format(s), style.format(t)) for s, t in pairs]
        lines = [template.format(s=s, t=t, w=chance.randint(1, 9)) for s, t in edges]
        header = template.format(s="from", t="to", w="weight").replace("0.5", "w")
        for top in ([], [header.replace("up", "effect")]):
            found = files.clean_edges("\n".join(top + lines) + "\n")
            assert {tuple(map(str, edge)) for edge in found} == set(edges)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0, 100.00, 33, 0, 0, 60.00 / case\ntitle\n\n1,'BUS 1', 138.0,3\n", "PSS/E"),
        ("title\nBUS DATA FOLLOWS 14 ITEMS\n1 Bus 1\n", "Common Data Format"),
        ("Clear\nNew Circuit.demo basekv=12\n", "OpenDSS"),
        ("[TITLE]\n[JUNCTIONS]\nj1 1\n[CONDUITS]\nc1 j1 j1\n", "SWMM"),
        ("a -> b\nb -| a\n$a: !b\n", "AEON"),
        ('<?xml version="1.0"?><graph label="x"></graph>', "XGMML"),
        ("<sbml><model><listOfReactions/></model></sbml>", "no SBML-qual model"),
        ("1 first\n2 second\n#\n1 2\n", "Trivial Graph Format"),
        ("#x.py\n# GMT Sun Jan  4 10:00:00 2026\n#\na 1\nb {}\nb 0\n", "multiline adjacency"),
        ("This is the network of pumps.\nIt was made by the city.\n", "prose"),
        ("alpha = 1\nbeta = 2\n", "settings"),
        ("name: plant\nversion: 2\n", "settings"),
        ("id,label,group\n1,pump,x\n2,tank,y\n", "table of nodes"),
        ("time,level\n1,2\n2,3\n3,1\n", "table of nodes or data"),
        ("pump 0.5\ntank 1.25\nvalve 2.5\n", "measurements"),
        ("a;b\nb;c;d\ne\n", "adjlist"),
        ('{"format": 1, "kind": "design", "links": []}', "neither a node-link graph"),
        (b"%PDF-1.7\n", "PDF"),
    ],
)
def test_text_that_is_no_edge_list_is_named(files, text, cause):
    assert cause in files.refusal(text)
