import csv
import dataclasses
import json

import networkx as nx
import numpy as np
import pytest

import structctrl as sc
from samples import DATA
from structctrl._io.write import _WRITERS

STAR = np.array([[0, 0, 0], [1, 0, 0], [1, 0, 0]])
AWKWARD = ["=1+1", '<b a="1">&\n', "@ω,\x01"]


def star(states=("hub", "left", "right")):
    links = [("u", states[0], 1), ("v", states[1], 2), ("v", states[2], 3.5), ("w", states[2], 4)]
    return sc.System(STAR, states=states).with_inputs(links).with_outputs(links)


DESIGNS = {
    "connect": sc.connect_inputs,
    "connect_outputs": sc.connect_outputs,
    "select": lambda system: sc.select_inputs(system, costs=[1, 7, 2.5]),
    "place": lambda system: sc.place_sensors(system, costs=[1, 2, 3]),
}
each_design = pytest.mark.parametrize("name", DESIGNS)


@each_design
@pytest.mark.parametrize("states", [AWKWARD, [(0, 1), frozenset("ab"), 2.5], [7, "7", None]])
def test_a_saved_design_loads_back_and_verifies(name, states, tmp_path):
    design = DESIGNS[name](star(states))
    sc.write(design, tmp_path / "design.json")
    loaded = sc.read_design(tmp_path / "design.json", star(states))
    assert loaded.verify()
    assert (loaded.links, loaded.to_dict()) == (design.links, design.to_dict())


@each_design
def test_format_1_keeps_opening(name):
    path = DATA / "format1" / f"{name}.json"
    loaded = sc.read_design(path, star())
    assert loaded.verify()
    assert json.loads(path.read_text()).items() <= loaded.to_dict().items()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"cost": 2}, "it costs 3, not 2"),
        ({"links": [["u", "hub"]], "cost": 1}, "do not make the system controllable"),
        ({"links": [["u", "hub"], ["w", "left"]]}, "('w', 'left') is not on offer"),
    ],
)
def test_verify_catches_a_changed_design(change, reason, caplog):
    saved = sc.connect_inputs(star()).to_dict()
    assert not sc.Design.from_dict(saved | change, star()).verify()
    assert reason in caplog.text


def test_verify_goes_by_what_the_design_shows():
    design = sc.connect_inputs(star())
    assert not dataclasses.replace(design, cost=0.0).verify()
    design.links.pop()
    assert not design.verify()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "Upgrade structctrl"),
        ({"kind": "verdict"}, "no saved design"),
        ({"links": [["u", "hubb"]]}, "Did you mean 'hub'"),
        ({"links": [1]}, "pairs"),
        ({"cost": "3"}, "'cost' is missing, or of the wrong type"),
        ({"task": "place", "link_costs": [1]}, "1 numbers, not 2"),
    ],
)
def test_a_damaged_design_names_its_fault(change, message, tmp_path):
    path = tmp_path / "design.json"
    path.write_text(json.dumps(sc.connect_inputs(star()).to_dict() | change))
    with pytest.raises(sc.FormatError, match=rf"design\.json: .*{message}"):
        sc.read_design(path, star())


def test_a_truncated_design_is_an_error(tmp_path):
    path = tmp_path / "design.json"
    sc.write(sc.connect_inputs(star()), path)
    path.write_text(path.read_text()[:-20])
    with pytest.raises(sc.FormatError, match="no valid JSON"):
        sc.read_design(path, star())


@pytest.mark.parametrize("label", ["=1+1", "+a", "-a", "@a", -5])
def test_a_label_that_looks_like_a_formula_stays_text_and_reads_back(label, tmp_path):
    system, path = star([label, 1, 2]), tmp_path / "design.csv"
    sc.write(sc.connect_inputs(system), path)
    assert list(csv.reader(path.read_text().splitlines()))[:2] == [
        ["input", "state", "cost"],
        ["u", f"'{label}", "1.0"],
    ]
    (tmp_path / "star.csv").write_text(f"source,target\n{label},1\n{label},2\n")
    assert sc.connect_inputs(sc.read(tmp_path / "star.csv", links=path)).cost == 3


@pytest.mark.parametrize(("label", "cell"), [("'=x", "''=x"), ("' '+x", "'' '+x"), ("'x", "'x")])
def test_a_labels_own_apostrophe_is_told_from_the_guard(label, cell, tmp_path):
    sc.write(sc.connect_inputs(star([label, 1, 2])), tmp_path / "design.csv")
    assert list(csv.reader((tmp_path / "design.csv").read_text().splitlines()))[1][1] == cell


def test_graphml_holds_the_design_with_markup_as_text(tmp_path):
    sc.write(sc.connect_inputs(star(AWKWARD)), tmp_path / "design.graphml")
    graph = nx.read_graphml(tmp_path / "design.graphml")
    assert [node for node, actuated in graph.nodes("actuated") if actuated] == AWKWARD[:2]
    assert [edge[:2] for edge in graph.edges.data("chosen") if edge[2]] == [
        ("u", AWKWARD[0]),
        ("v", AWKWARD[1]),
    ]
    assert "@ω,\\x01" in graph


@pytest.mark.parametrize("system", [star(), sc.System(STAR, np.eye(3), np.eye(3))])
def test_graphml_reads_back_as_the_same_problem(system, tmp_path):
    sc.write(sc.connect_inputs(system), tmp_path / "design.graphml")
    again = sc.read(tmp_path / "design.graphml")
    assert again.states == system.states
    for connect in sc.connect_inputs, sc.connect_outputs:
        assert connect(again).cost == connect(system).cost


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def failing(_):
        yield "half"
        raise OSError(28, "No space left on device")

    path = tmp_path / "design.json"
    path.write_text("earlier")
    monkeypatch.setitem(_WRITERS, ".json", failing)
    with pytest.raises(sc.FormatError, match="No space left"):
        sc.write(sc.connect_inputs(star()), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")
