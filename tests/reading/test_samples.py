"""One tiny file for each way in which real files have been misread. The answers are model-labelled.

`plain` says what reading a file without its `options` must do: be `right`, warn or refuse with the
option that settles the doubt (`asks`), or name the ignored columns in a note (`notes`).
"""

import csv
import json
import warnings
from pathlib import Path

import pytest

import structctrl as sc
from structctrl._io.read import load

SAMPLES = Path(__file__).parent / "samples"
# Read right, but with a warning, since it might be cut short.
RECTANGULAR = {"rectangular.csv", "margins.xlsx"}
NAMED_IN_THE_DOUBT = {"letter_case.csv": "'EGFR' and 'Egfr'", "date_gene.xlsx": "2025-09-02"}
NAMED_IN_THE_NOTE = {
    "synapses.tsv": "'type' ('chemical', 'electrical'), 'synapses'",
    "send_receive.csv": "'Type' ('S', 'R'), 'Nbr'",
}


def rows_of(folder):
    lines = (folder / "expected.tsv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    return pytest.mark.parametrize("row", list(rows), ids=lambda row: row["file"])


def options_of(row):
    return json.loads(row["options"] or "{}")


def read_with_doubts(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        system = sc.read(path, **options)
    assert {each.category for each in caught} <= {sc.ReadWarning}
    return system, " ".join(str(each.message) for each in caught)


@rows_of(SAMPLES)
def test_network_gives_its_figures(row):
    system, doubts = read_with_doubts(SAMPLES / row["file"], **options_of(row))
    figures = len(system.states), system.A.nnz, sc.driver_nodes(system).count
    assert figures == (int(row["states"]), int(row["edges"]), int(row["drivers"]))
    assert bool(doubts) == (row["file"] in {*RECTANGULAR, *NAMED_IN_THE_DOUBT})


@rows_of(SAMPLES)
def test_network_without_options_is_right_or_says_why_not(row):
    _, doubts = read_with_doubts(SAMPLES / row["file"])
    assert bool(doubts) == (row["plain"] == "asks" or row["file"] in RECTANGULAR)
    if row["plain"] == "asks":
        (named,) = options_of(row) or [NAMED_IN_THE_DOUBT[row["file"]]]
        assert named in doubts
    elif row["plain"] == "notes":
        assert NAMED_IN_THE_NOTE[row["file"]] in " ".join(load(SAMPLES / row["file"]).notes)


@rows_of(SAMPLES / "links")
def test_links_give_their_cost_and_ask_where_in_doubt(row):
    network, links = SAMPLES / "links" / "network.csv", SAMPLES / "links" / row["file"]
    system, doubts = read_with_doubts(network, links=links, **options_of(row))
    assert (sc.connect_inputs(system).cost, doubts) == (int(row["cost"]), "")
    _, doubts = read_with_doubts(network, links=links)
    assert bool(doubts) == (row["plain"] == "asks")
    assert all(option in doubts for option in options_of(row))
