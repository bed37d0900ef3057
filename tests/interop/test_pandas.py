"""DataFrames and Series as matrices and costs, lined up by label."""

import pandas as pd
import pytest

import structctrl as sc

# a drives b and c. The columns are in another order than the rows.
A = pd.DataFrame([[0, 0, 0], [0, 2, 0], [0, 3, 0]], index=list("abc"), columns=list("cab"))
B = pd.DataFrame({"u": {"c": 1, "b": 1, "a": 0}, "v": {"c": 0, "b": 0, "a": 1}})
COSTS = pd.DataFrame({"v": {"a": 10}, "u": {"b": 5, "c": 3}})


def test_columns_of_a_are_lined_up_with_its_rows():
    system = sc.System(A)
    assert system.states == ("a", "b", "c")
    assert system.A.toarray().tolist() == [[0, 0, 0], [1, 0, 0], [1, 0, 0]]


def test_given_states_set_the_order():
    assert sc.System(A, states=list("cba")).A.toarray().tolist() == [[0, 0, 1], [0, 0, 1], [0] * 3]


def test_b_and_its_costs_are_lined_up_by_label():
    design = sc.connect_inputs(sc.System(A, B, input_costs=COSTS))
    assert (design.links, design.cost) == ([("v", "a"), ("u", "c")], 13)


def test_c_and_its_costs_are_lined_up_by_label():
    design = sc.connect_outputs(sc.System(A.T, C=B.T, output_costs=COSTS.T))
    assert (dict(design.links), design.cost) == ({"v": "a", "u": "c"}, 13)


def test_series_is_one_input_or_output_and_may_omit_states():
    pump = pd.Series({"b": 1}, name="pump")
    system = sc.System(A, pump, pump)
    assert (system.inputs, system.B.toarray().tolist()) == (("pump",), [[0], [1], [0]])
    assert (system.outputs, system.C.toarray().tolist()) == (("pump",), [[0, 1, 0]])


def test_series_of_costs_serves_a_lone_input():
    links, costs = pd.Series({"a": 1}, name="pump"), pd.Series({"a": 4})
    system = sc.System([[1]], links, input_costs=costs)
    assert sc.connect_inputs(system).cost == 4


def test_frame_without_labels_is_read_by_position():
    assert sc.System(A, pd.DataFrame([[1], [0], [0]])).B.toarray().tolist() == [[1], [0], [0]]


def test_integer_labels_are_labels_and_not_positions():
    system = sc.System([[0, 0], [1, 0]], pd.DataFrame([[1], [0]]), states=[1, 0])
    assert system.B.toarray().tolist() == [[0], [1]]


def test_labels_of_b_name_the_states_of_a_plain_matrix():
    assert sc.System(A.to_numpy(), B).states == ("c", "b", "a")


@pytest.mark.parametrize("dtype", [bool, "Int64", "Float64", object, pd.SparseDtype(float, 0)])
def test_any_numeric_dtype_gives_the_same_pattern(dtype):
    assert (sc.System(A.astype(dtype)).A != sc.System(A).A).nnz == 0


def test_multi_index_gives_tuples_as_labels():
    index = pd.MultiIndex.from_tuples([("bus", 1), ("bus", 2)])
    assert sc.driver_nodes(pd.DataFrame([[0, 0], [1, 0]], index, index)).states == [("bus", 1)]


def test_series_of_costs_is_lined_up_with_states_or_inputs():
    assert sc.place_actuators(A, costs=pd.Series({"c": 1, "b": 9, "a": 4})).states == ["a", "c"]
    assert sc.select_inputs(sc.System(A, B), costs=pd.Series({"v": 2, "u": 5})).cost == 7


def test_states_named_like_a_models_matrices_are_still_a_matrix():
    assert sc.driver_nodes(pd.DataFrame(0, list("ABCD"), list("ABCD"))).count == 4


def test_table_of_links_has_its_columns_in_any_order_and_case():
    links = pd.DataFrame({"Cost": [2, 3], " State": ["a", "b"], "INPUT": ["u", "v"]})
    assert sc.connect_inputs(sc.System(A).with_inputs(links)).to_frame().to_dict("list") == {
        "input": ["u", "v"],
        "state": ["a", "b"],
        "cost": [2, 3],
    }


@pytest.mark.parametrize(
    ("matrices", "message"),
    [
        ({"A": A.rename(columns={"c": "z"})}, "state 'z' is not in"),
        ({"A": A.rename(index={"c": "a"})}, "'a' is repeated"),
        ({"A": A.replace(2, float("nan"))}, "NaN"),
        ({"A": A.replace(2, "two")}, "only numbers"),
        ({"B": B.rename(index={"c": "z"})}, "B: state 'z' is not in"),
        ({"B": B, "input_costs": COSTS.drop("c")}, "input 'u' and state 'c' is NaN"),
        ({"B": B, "input_costs": COSTS.rename(columns={"u": "w"})}, "input 'w' is not in"),
        ({"B": pd.DataFrame([[1], [0]])}, "B has no state labels.*2 states.*has 3"),
    ],
)
def test_frame_that_does_not_fit_is_refused_with_the_cause(matrices, message):
    with pytest.raises(sc.InvalidSystemError, match=message):
        sc.System(**{"A": A} | matrices)
