"""Conditions as users meet them: errors, reasons, saved files and graphs."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import structctrl as sc

PIPE = sc.System(np.eye(4, k=-1), states=list("abcd"))
LINKS = [("u", "a", 1), ("v", "a", 2), ("u", "c", 3), ("w", "c", 4), ("w", "d", 5)]
WIRED = PIPE.with_inputs(LINKS)


@pytest.mark.parametrize(
    ("call", "keywords", "words"),
    [
        (sc.connect_inputs, {"max_depth": -1}, "max_depth must be .* not -1"),
        (sc.place_actuators, {"max_depth": 1.5}, "max_depth must be .* not 1.5"),
        (sc.check_controllability, {"max_depth": True}, "max_depth must be"),
        (sc.connect_inputs, {"survive": "all"}, "Unknown survive 'all'.*link, input"),
        (sc.tradeoff, {"survive": True}, "Unknown survive True"),
        (sc.select_inputs, {"survive": "link"}, "cannot be 'link'.*Choose from: input"),
        (sc.place_sensors, {"survive": "input"}, "cannot be 'input'.*Choose from: output"),
        (sc.connect_inputs, {"required": [("v", "c")]}, r"\('v', 'c'\) is not on offer"),
        (sc.connect_inputs, {"required": [("x", "c")]}, "required: input 'x' is not in"),
        (sc.connect_inputs, {"required": ("u", "a")}, "'u' is no link"),
        (sc.connect_inputs, {"required": [("u", "c")], "forbidden": ["c"]}, "'c' is forbidden"),
        (sc.connect_inputs, {"required": [("u", "c")], "allowed": ["a"]}, "'c' is not among"),
        (sc.connect_inputs, {"required": [("u", "a"), ("w", "d")], "max_links": 1}, "2 links are"),
        (sc.connect_inputs, {"allowed": ["e"]}, "allowed: state 'e' is not in"),
        (sc.connect_inputs, {"method": "paper", "max_depth": 3}, "take no conditions"),
        (sc.connect_inputs, {"method": "paper", "required": [("u", "a")]}, "take no conditions"),
        (sc.select_inputs, {"required": ["v"], "costs": [1, np.inf, 1]}, "'v' costs inf"),
        (sc.place_actuators, {"required": ["b"], "forbidden": ["b"]}, "'b' is forbidden"),
        (sc.place_actuators, {"allowed": "ab"}, "allowed must be a collection"),
    ],
)
def test_bad_input_is_named(call, keywords, words):
    with pytest.raises(sc.InvalidSystemError, match=words):
        call(WIRED, **keywords)


@pytest.mark.parametrize(
    ("call", "keywords", "words"),
    [
        (sc.connect_inputs, {"max_depth": 0}, "state b lies 1 edge from.*raise max_depth to 1"),
        (sc.place_actuators, {"max_depth": 1, "allowed": ["a"]}, "d lies 3 edges.*Allow more"),
        (
            sc.select_inputs,
            {"survive": "input", "costs": [1, np.inf, 1]},
            "losing input u breaks it.*no input reaches states a and b.*Offer another input",
        ),
        (
            sc.connect_inputs,
            {"survive": "link", "max_depth": 2, "forbidden": ["c"]},
            r"losing the link \(w, d\) breaks it.*d lies 3 edges.*rule fewer out",
        ),
    ],
)
def test_a_task_with_no_design_names_the_fault_and_the_remedy(call, keywords, words):
    with pytest.raises(sc.InfeasibleError, match=words):
        call(WIRED, **keywords)


def test_a_verdict_lists_the_states_that_are_too_deep():
    verdict = sc.check_controllability(PIPE.with_inputs([("u", "a")]), max_depth=1)
    assert verdict.too_deep == verdict.to_dict()["too_deep"] == ["c", "d"]
    assert verdict.to_frame()["state"].tolist() == ["c", "d"]


def test_a_second_actuator_is_paid_for_and_has_its_own_label():
    design = sc.place_actuators(PIPE, costs=2.5, survive="input")
    assert (design.inputs, design.states, design.cost) == (["a", ("a", 2)], ["a"], 5)
    assert design.B.toarray()[0].tolist() == design.to_statespace().B[0].tolist() == [1, 1]


def test_a_second_actuator_never_takes_the_label_of_a_state():
    system = sc.System(np.zeros((2, 2)), states=[1, (1, 2)])
    design = sc.place_actuators(system, survive="input")
    assert len(set(design.inputs)) == 4
    assert sc.Design.from_dict(design.to_dict(), system).links == design.links


def test_a_column_marks_installed_links():
    table = pd.DataFrame(LINKS, columns=["input", "state", "cost"])
    system = PIPE.with_inputs(table.assign(Installed=[False, None, "no", "yes", 0]))
    design = sc.connect_inputs(system)
    assert design.links == [("u", "a"), ("w", "c")]
    assert sc.select_inputs(system, costs=[1, 2, 3]).inputs == ["u", "w"]
    assert sc.connect_inputs(PIPE.with_inputs(design.to_frame())).links == design.links
    with pytest.raises(sc.InvalidSystemError, match="'soon' in the column required"):
        PIPE.with_inputs(table.assign(required="soon"))


def test_self_loops_remove_dilations_and_keep_the_numbers():
    star = sc.System([[-3, 0, 0], [2, 0, 0], [5, 0, 0]])
    design = sc.place_actuators(star.with_self_loops())
    with pytest.warns(sc.NumericWarning):  # The two new self-loops are equal.
        assert design.to_statespace().A.tolist() == [[-3, 0, 0], [2, 1, 0], [5, 0, 1]]
    assert (design.cost, sc.place_actuators(star).cost) == (1, 2)


def test_an_explanation_says_which_condition_wants_a_link():
    design = sc.connect_inputs(WIRED, max_depth=1, required=[("w", "d")])
    assert list(design.explain().purposes.values()) == ["both", "depth", "required"]
    assert set(sc.connect_inputs(WIRED, survive="link").explain().purposes.values()) == {"backup"}


def test_free_links_that_do_nothing_are_not_kept():
    system = sc.System(np.eye(6, k=-1)).with_inputs([(k, k // 3, 0) for k in range(18)])
    design = sc.connect_inputs(system, max_depth=2, survive="input")
    for link in design.links:
        fewer = system.with_inputs([other for other in design.links if other != link])
        assert not sc.check_controllability(fewer, max_depth=2, survive="input")


DESIGNS = {
    "connect": lambda: sc.connect_inputs(WIRED, required=[("w", "d")], survive="link", max_depth=3),
    "select": lambda: sc.select_inputs(WIRED, required=["w"], survive="input"),
    "place": lambda: sc.place_actuators(WIRED, required=["c"], allowed=["a", "c"], survive="input"),
    "sense": lambda: sc.place_sensors(WIRED, max_depth=1, survive="output"),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_conditions_survive_saving_and_pickling(name, tmp_path):
    design = DESIGNS[name]()
    sc.write(design, tmp_path / "design.json")
    assert json.loads((tmp_path / "design.json").read_text())["format"] == 2
    for back in sc.read_design(tmp_path / "design.json", WIRED), pickle.loads(pickle.dumps(design)):
        assert back.verify()
        assert (back.to_dict(), back.links) == (design.to_dict(), design.links)


def test_a_design_with_no_condition_is_still_format_1():
    saved = sc.connect_inputs(WIRED, required=[], forbidden=["d"]).to_dict()
    assert (saved["format"], "conditions" in saved) == (1, False)


@pytest.mark.parametrize(
    ("call", "conditions", "words"),
    [
        (sc.connect_inputs, {"max_depth": 2}, "state d lies 3 edges"),
        (sc.connect_inputs, {"survive": "input"}, "losing input u breaks it"),
        (sc.connect_inputs, {"required": [["w", "d"]]}, "lacks the required link ('w', 'd')"),
        (sc.select_inputs, {"required": ["w"]}, "lacks the required input 'w'"),
        (sc.place_actuators, {"required": ["b"]}, "lacks the required state 'b'"),
        (sc.place_actuators, {"allowed": ["b"]}, "'a' has a link, but is not allowed"),
    ],
)
def test_verify_checks_each_saved_condition(call, conditions, words, caplog):
    saved = call(WIRED).to_dict() | {"format": 2, "conditions": conditions}
    assert not sc.Design.from_dict(saved, WIRED).verify()
    assert words in caplog.text


@pytest.mark.parametrize(
    ("conditions", "words"),
    [
        ({"colour": "red"}, "condition 'colour'.*Upgrade"),
        ({"max_depth": -2}, "max_depth must be"),
        ({"required": ["u"]}, "'required' must be .* pairs"),
        ({"allowed": ["z"]}, "state 'z' is not in"),
        (None, "'conditions' is missing"),
    ],
)
def test_damaged_conditions_are_refused(conditions, words):
    saved = sc.connect_inputs(WIRED).to_dict() | {"format": 2, "conditions": conditions}
    with pytest.raises(sc.FormatError, match=words):
        sc.Design.from_dict(saved, WIRED)


def marked(attributes):
    return {name for name, value in attributes.items() if value}


def test_graphs_mark_required_links_and_critical_inputs(tmp_path):
    design = sc.connect_inputs(WIRED, required=[("w", "d")])
    sc.write(design, tmp_path / "design.graphml")
    for graph in design.to_graph(), nx.read_graphml(tmp_path / "design.graphml"):
        assert marked(nx.get_edge_attributes(graph, "required")) == {("w", "d")}
        assert marked(nx.get_node_attributes(graph, "critical")) == {"u"}


def test_a_users_graph_marks_the_kinds_of_actuator():
    graph = nx.path_graph("abcd", nx.DiGraph)
    sturdy = sc.place_actuators(graph, required=["c"], survive="input").annotate(graph)
    assert marked(nx.get_node_attributes(sturdy, "second_actuator")) == {"a"}
    assert marked(nx.get_node_attributes(sturdy, "required_actuator")) == {"c"}
    frail = sc.place_actuators(graph, required=["c"]).annotate(graph)
    assert marked(nx.get_node_attributes(frail, "critical_actuator")) == {"a"}


@pytest.mark.parametrize("keyword", ["forbidden", "allowed", "required", "targets"])
def test_a_mask_is_not_taken_for_the_states_0_and_1(keyword):
    for mask in np.arange(4) > 1, [False, False, True, True]:
        with pytest.raises(sc.InvalidSystemError, match=f"{keyword}: this is a mask"):
            sc.place_actuators(np.eye(4), **{keyword: mask})
    truths = sc.System(np.eye(2), states=[False, True])
    assert sc.place_actuators(truths, targets=[True]).states == [True]


def test_unknown_names_are_counted_and_a_number_gets_no_spelling_guess():
    with pytest.raises(
        sc.InvalidSystemError, match=r"48 is not in the system, nor are 2 more.*e\.$"
    ):
        sc.place_actuators(np.eye(9), targets=[48, 49, 50])
