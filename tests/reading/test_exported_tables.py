"""Tables laid out as databases, R, pandas and papers on grids lay them out."""

import io
import random

import numpy as np
import pytest

import structctrl as sc

RING = [(f"G{at}", f"G{(at + step) % 9}") for at in range(9) for step in (1, 3)]
FEEDER = [(1 if bus == 12 else bus - 1, bus) for bus in range(2, 20)]


def rows(template, edges=RING):
    numbered = enumerate(edges, 1)
    return "".join(template.format(s=s, t=t, n=n, odd=2 * n + 1) + "\n" for n, (s, t) in numbered)


@pytest.mark.parametrize(
    "template",
    ["{s}\t{s[1]}07\t{t}\t{t[1]}07", "{s}\tactivates\t{t}\t0.{n}", "{s} pp {t} KEGG"],
)
def test_columns_after_the_target_are_no_further_targets(files, template):
    assert files.clean_edges(rows(template, RING[:10])) == set(RING[:10])


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("TF,Target,Source", "{s},{t},KEGG"),
        ("from,to,source", "{s},{t},paper {n}"),
        ("Source,regulator,target", "KEGG,{s},{t}"),
    ],
)
def test_source_of_the_data_is_no_source_of_an_edge(files, header, template):
    assert files.clean_edges(f"{header}\n{rows(template)}") == set(RING)


def test_source_of_the_data_is_known_by_its_place_where_no_name_is_shared(files):
    text = "TF,Target,Source\na,x,KEGG\nb,y,KEGG\n"
    assert files.clean_edges(text) == {("a", "x"), ("b", "y")}


def test_sending_and_receiving_buses_are_the_ends(files):
    text = "Branch No.,Sending bus,Receiving bus,R\n" + rows("{n},{s},{t},0.5", FEEDER)
    assert files.clean_edges(text) == set(FEEDER)


def test_line_numbers_are_doubted_in_a_feeder_and_in_a_long_list(files):
    chance = random.Random(0)
    mesh = sorted(chance.sample(range(1, 400), 2) for _ in range(1000))
    for edges in (FEEDER, mesh):
        assert "columns=(2, 3)" in files.doubt(rows("{n} {s} {t} 0.5", edges))


@pytest.mark.parametrize("units", ["-,-,pu", "[-],[-],[pu]", "Bus,Bus,(p.u.)", "---,--,:-:"])
def test_units_or_a_rule_under_the_header_are_no_edge(files, units):
    assert files.clean_edges(f"from,to,r\n{units}\n" + rows("{s},{t},0.5", FEEDER)) == set(FEEDER)


@pytest.mark.parametrize("first", [("[Ca]", "[Ca]"), ("bus", "bus"), ("+", "-")])
def test_odd_names_under_the_header_are_an_edge(files, first):
    assert files.edges("from,to\n" + rows("{s},{t}", [first, *RING])) == {first, *RING}


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("From Bus   To Bus   R   X", "{s}  {t}  0.5  0.1"),
        ("Line No.  From bus  To bus  R (pu)", "{n}  {s}  {t}  0.5"),
    ],
)
def test_headings_may_hold_the_spaces_that_part_the_cells(files, header, template):
    assert files.clean_edges(f"{header}\n{rows(template, FEEDER)}") == set(FEEDER)


def test_headings_that_cannot_be_matched_with_the_columns_are_refused(files):
    text = "From which   To which   R\n" + rows("{s}  {t}  0.5", FEEDER)
    assert "5 words, but the rows have 3 cells" in files.refusal(text)
    assert files.clean_edges(text, columns=(1, 2)) == set(FEEDER)


@pytest.mark.parametrize("header", ["from\tto", "TF\tgene"])
@pytest.mark.parametrize("name", ["{odd}", "{s}_{t}"])
def test_row_names_from_r_need_not_count_from_one(files, header, name):
    assert files.clean_edges(f"{header}\n" + rows(name + "\t{s}\t{t}")) == set(RING)


@pytest.mark.parametrize("closing", ['a 5" pipe', "none"])
def test_lone_quotation_mark_between_tabs_swallows_no_rows(files, closing):
    text = f'from\tto\tnote\na\tb\t"It binds\nb\tc\tsure\nc\td\t{closing}\n'
    assert files.clean_edges(text) == {("a", "b"), ("b", "c"), ("c", "d")}


def test_quoted_line_break_between_tabs_stays_in_its_cell(files):
    assert files.clean_edges('from\tto\tnote\na\tb\t"It\nbinds"\n') == {("a", "b")}


def test_counts_on_the_first_line_are_doubted(files):
    edges = [(int(s[1]), int(t[1])) for s, t in RING]
    text = "9 18\n" + rows("{s} {t}", edges)
    assert "header=True" in files.doubt(text)
    assert files.clean_edges(text, header=True) == set(edges)


def test_dense_network_with_a_column_of_marks_keeps_its_edges(files):
    edges = [(s, t) for s in "abcde" for t in "abcde" if abs(ord(s) - ord(t)) == 1]
    edges += [("a", "e"), ("e", "a")]
    text = "".join(f"{s},{t},{int(s != 'c')}\n" for s, t in edges)
    assert files.clean_edges("source,target,is_stimulation\n" + text) == set(edges)


def test_footnotes_are_no_edges_and_no_links(files):
    notes = ",\nSource: a survey of 1998,\n* not yet confirmed,\n"
    links = io.StringIO("input,state\nu,G1\n" + notes)
    loaded = files.load("from,to\n" + rows("{s},{t}") + notes, links=links)
    assert (files.edges_of(loaded.system), loaded.system.inputs) == (set(RING), ("u",))
    assert "a remark on line 21" in " ".join(loaded.notes)
    assert "has no target" in files.refusal("from,to\na,b\n\nNew York\n")


@pytest.mark.parametrize("header", ["gene,TF", "child,parent"])
def test_driver_may_stand_second(files, header):
    assert files.clean_edges(f"{header}\n" + rows("{t},{s}")) == set(RING)


@pytest.mark.parametrize(
    "others", ["valid_from,valid_to", "p_from_mw,p_to_mw", "Distance from source,Time to repair"]
)
def test_from_and_to_in_other_headings_name_no_ends(files, others):
    text = f"bus0,bus1,{others}\n" + rows("{s},{t},{n},{odd}")
    assert files.clean_edges(text, undirected=False) == set(RING)


def test_arrows_are_no_targets(files):
    assert files.clean_edges("a -> x\nb -| y\n") == {("a", "x"), ("b", "y")}


def test_printed_tuples_are_refused(files):
    assert "program code" in files.refusal(rows("({s}, {t})", FEEDER))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("from,to,x\n" + rows("{s},{t},0.5") + "\nStation,Load,V\nG1,20,1\n", "line 21 may head"),
        ("from,to\n" + rows("{s},{t}", FEEDER * 20) + "Bus,Load\n1,20\n", "'Bus', 'Load'"),
        ("from,to\n" + rows("{s},{t}") + "G1,NA\nG2,NA\nYFG1,G2\n", "'NA' was taken for one"),
        ("from,to\n" + rows("{s},{t}") + "G1,-\n-,G2\nYFG1,G2\n", "'-' was taken for one"),
        ("TF,targets\na,b;c\nb,c;d;e\nc,d\n", "'b;c' was taken for one"),
        ("19 19 18\n" + rows("{s} {t} 0.5", FEEDER), "may count the nodes"),
    ],
    ids=["second table", "second table far down", "NA", "dash", "lists", "sizes of a matrix"],
)
def test_rows_that_are_no_plain_edges_are_doubted(files, text, doubt):
    assert doubt in files.doubt(text)


def test_namibia_is_a_country_and_a_comma_may_be_part_of_a_name(files):
    assert len(files.clean_edges("from,to\nNA,ZA\nBW,NA\n")) == 2
    assert len(files.clean_edges("from\tto\nParis\tParis, Texas\nRome\tRome, Ohio\n")) == 2


def matrix_text(entry, zero, size, delimiter=","):
    chain = np.where(np.eye(size, k=-1), entry, zero)
    return "".join(delimiter.join(row) + "\n" for row in chain)


@pytest.mark.parametrize("size", [3, 12, 210])
@pytest.mark.parametrize(("entry", "zero"), [("*", "0"), ("k1", "0"), ("1-2.5i", "0+0i")])
def test_matrix_of_symbols_is_no_edge_list(files, entry, zero, size):
    refusal = files.refusal(matrix_text(entry, zero, size))
    assert "though the table looks like a matrix" in refusal


@pytest.mark.parametrize(("entry", "zero"), [("0,5", "0,0"), ("-1.5D+00", "0.0D+00")])
def test_matrix_with_decimal_commas_or_from_fortran(files, entry, zero):
    assert files.clean_edges(matrix_text(entry, zero, 4, " ")) == {(0, 1), (1, 2), (2, 3)}


@pytest.mark.parametrize("size", [4, 210])
@pytest.mark.parametrize("first", [0, 101])
def test_numbers_may_label_just_the_columns(files, size, first):
    buses = range(first, first + size)
    text = ",".join(map(str, buses)) + "\n" + matrix_text("1", "0", size)
    assert files.clean_edges(text) == {(bus + 1, bus) for bus in buses[:-1]}


def test_blank_rows_or_columns_around_a_matrix_of_blanks_are_a_doubt(files):
    assert "Write 0 in its blank cells" in files.doubt(matrix_text("0.5", "", 5))


def test_entries_among_blanks_are_no_labels(files):
    lines = [",,2,3,,", ",,,,4,", "2,1,,1,,", ",,,,,5", "3,,1,,,", ",,,,,6"]
    assert files.read("\n".join(lines) + "\n").A.nnz == 10


def test_labels_beside_a_corner_of_zero_are_a_doubt(files):
    body = enumerate(matrix_text("1", "0", 9).splitlines(keepends=True), 1)
    text = "0,1,2,3,4,5,6,7,8,9\n" + "".join(f"{bus},{line}" for bus, line in body)
    assert "first row and column" in files.doubt(text)
    assert len(files.clean_edges(text, format="matrix")) == 26


def test_words_among_states_numbered_from_zero_are_no_symbols(files):
    text = "id,0,1,2,3\n0,NA,1,0,0\n1,0,NA,0,0\n2,0,0,NA,0\n3,0,0,0,NA\n"
    assert files.clean_edges(text) == {(0, 1)}
    assert files.clean_edges("0,1,up\n1,0,up\n1,0,down\n") == {(0, 1), (1, 0)}


def test_record_numbers_that_match_gene_numbers_by_chance_are_a_doubt(files):
    text = "OID;GENEID_TF;SYMBOL_TF;GENEID_TG;SYMBOL_TG\n" + rows("{n};{s[1]};{s};{t[1]};{t}")
    assert "'OID' only counts the rows" in files.doubt(text)


@pytest.fixture
def offer(files):
    """The links that two buses need, their cost, and the doubts."""

    def read(text, **options):
        loaded = files.load(
            "1 1\n2 2\n5 1\n", format="edgelist", links=io.StringIO(text), **options
        )
        system = loaded.system
        return system.inputs, sc.connect_inputs(system).cost, " ".join(loaded.doubts)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Device,Bus,Max output,Cost\nu,5,100,3\nv,2,50,4\n",
        "Actuator,Bus,Output (MW),Cost\nu,5,100,3\nv,2,50,4\n",
        "Actuator type,Actuator ID,Node,Cost\npump,u,5,3\npump,v,2,4\n",
        "Device,Bus,State,Cost\nu,5,Ohio,3\nv,2,Iowa,4\n",
        "Drug,Target name,Target ID,Price\nu,Alpha,5,3\nv,Beta,2,4\n",
        '"input" "state" "cost"\n"1" "u" 5 3\n"2" "v" 2 4\n',
    ],
)
def test_links_are_found_among_other_columns(offer, text):
    assert offer(text) == (("u", "v"), 7, "")


def test_round_thousands_between_semicolons_are_a_doubt(offer):
    assert "'12.000' was read as 12, not 12000" in offer("input;bus;cost\nu;5;12.000\nv;2;8\n")[2]


@pytest.mark.parametrize("heading", ["PubMed ID", "PMID", "Year"])
def test_identifiers_as_costs_are_a_doubt(offer, heading):
    text = f"Drug,Target,{heading}\nu,5,1999\nv,2,2001\n"
    assert "cost_column" in offer(text)[2]
    assert offer(text, cost_column=heading)[1:] == (4000, "")


def test_states_counted_from_one_are_not_to_be_skipped(files):
    matrix, links = matrix_text("0.5", "0", 4), "input,state\nu,1\nv,4\n"
    refusal = files.refusal(matrix, links=io.StringIO(links))
    assert refusal.endswith("they count from 0, not from 1.")
    assert "count from 0" in files.doubt(matrix, links=io.StringIO(links), skip_unknown=True)
