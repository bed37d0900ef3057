import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import structctrl as sc
from structctrl.power import grid_system

A = np.array([[0, 2.0, 0], [1e-300, 0, 0], [0, -1, 0]])
B = np.array([[1.0, 0], [0, 0], [3, 4]])
FORMATS = ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"]


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", FORMATS)
def test_every_sparse_format_gives_the_dense_matrixs_system(layout, kind):
    convert = getattr(sparse, f"{layout}_{kind}")
    system = sc.System(convert(A), convert(B), convert(B.T), input_costs=convert(B))
    assert np.array_equal(system.A.toarray(), A != 0)
    assert np.array_equal(system.B.toarray(), B != 0)
    assert np.array_equal(system.C.toarray(), B.T != 0)
    assert sc.connect_inputs(system).cost == 1


def test_stored_zeros_and_block_padding_are_no_entries():
    stored = sparse.csr_array(([0.0, 5.0], [0, 1], [0, 2, 2]), shape=(2, 2))
    assert sc.System(stored).A.nnz == 1
    assert sc.System(sparse.bsr_array(np.eye(4), blocksize=(2, 2))).A.nnz == 4


def test_repeated_entries_add_up_without_wrapping_around():
    cancelling = sparse.coo_array(([1, -1], ([0, 0], [1, 1])), shape=(2, 2))
    many = sparse.coo_array((np.ones(256, np.uint8), ([0] * 256, [1] * 256)), shape=(2, 2))
    assert (sc.System(cancelling).A.nnz, sc.System(many).A.nnz) == (0, 1)


def test_the_callers_matrices_are_neither_changed_nor_kept(backend):
    # Unsorted, with a repeat and a stored zero: all that SciPy would tidy in place.
    messy = sparse.csr_array(([1.0, 0, 2, 3, 1], [1, 0, 1, 1, 0], [0, 3, 5]), shape=(2, 2))
    before = copy.deepcopy(messy)
    system = sc.System(messy, messy, messy, input_costs=messy, output_costs=messy)
    cost = sc.connect_inputs(system, backend=backend).cost
    for name in "data", "indices", "indptr":
        assert np.array_equal(getattr(messy, name), getattr(before, name))
    messy.data[:], messy.indices[:], system.A.indices[:] = 0, 0, 0
    assert system.A.toarray().tolist() == [[0, 1], [1, 1]]
    assert sc.connect_inputs(system, backend=backend).cost == cost == 1


def test_a_vector_is_one_input_or_one_output():
    system = sc.System(A, [1, 0, 0], [0, 0, 1])
    assert (system.B.shape, system.C.shape) == ((3, 1), (1, 3))


def test_a_zero_cost_is_free_inf_removes_and_a_cost_with_no_link_is_ignored():
    costs = np.array([[np.inf, np.nan], [-5, 0], [0, 7]])
    system = sc.System(np.ones((3, 3)), B, input_costs=costs)
    assert system.B.nnz == 2
    assert (sc.connect_inputs(system).links, sc.connect_inputs(system).cost) == ([(0, 2)], 0)


def test_a_sparse_cost_matrix_makes_its_missing_entries_free():
    costs = sparse.coo_array(([5.0, 9.0], ([0, 1], [0, 1])), shape=B.shape)
    assert sc.connect_inputs(sc.System(np.ones((3, 3)), B, input_costs=costs)).cost == 0


def test_with_inputs_replaces_the_offer_and_leaves_the_original():
    original = sc.System(A, B, states=["a", "b", "c"])
    changed = original.with_inputs([("v", "c", 2), ("u", "a"), ("v", "c", 2)])
    assert (changed.inputs, changed.B.nnz, original.inputs) == (("v", "u"), 2, (0, 1))
    with pytest.raises(AttributeError):
        original.states = ()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sc.System(B), r"square, but has shape \(3, 2\)"),
        (lambda: sc.System(np.zeros((0, 0))), "at least one state"),
        (lambda: sc.System(np.zeros((2, 2, 2))), "3 dimensions"),
        (lambda: sc.System(nx.path_graph(3)), "use System.from_graph"),
        (lambda: sc.System([["a"]]), "matrix of numbers"),
        (lambda: sc.System([[1, 2], [3]]), "matrix of numbers"),
        (lambda: sc.System(sparse.csr_array(([1], [7], [0, 1]), shape=(1, 1))), "no valid sparse"),
        (lambda: sc.System(A, B.T), "B has 2 rows, but A has 3 states"),
        (lambda: sc.System(A, C=B), "C has 2 columns, but A has 3 states"),
        (lambda: sc.System([[0, np.nan], [0, 0]]), r"A\[0, 1\] is NaN"),
        (lambda: sc.System(A, C=[[0, 0, np.nan]]), r"C\[0, 2\] is NaN"),
        (lambda: sc.System(A, B, input_costs=B.T), r"input_costs has shape \(2, 3\)"),
        (lambda: sc.System(A, input_costs=B), "but B is not"),
        (lambda: sc.System(A, B, input_costs=-B), "input 0 and state 0 is negative"),
        (lambda: sc.System(A, B, input_costs=B * np.nan), "is NaN"),
        (lambda: sc.System(A, B, input_costs=B * 1e300), "or inf"),
        (lambda: sc.System(A, states=["a", "b", "a"]), "'a' is repeated, at positions 0 and 2"),
        (lambda: sc.System(A, states=np.array([4, 2, 4])), "4 is repeated"),
        (lambda: sc.System(A, states=["a"]), "3 states, but 1 state label"),
        (lambda: sc.System(A, states=[[1], [2], [3]]), "hashable"),
        (lambda: sc.System(A, states=["x1", "x2", "yy"]).with_inputs([("u", "yyy")]), "mean 'yy'"),
        (lambda: sc.System(A).with_inputs([("u", 0, 1), ("u", 0, 2)]), "costs, 1 and 2"),
        (lambda: sc.System(A).with_inputs([("u", 0, "dear")]), "'dear', which is no number"),
        (lambda: sc.System(A).with_inputs(["u0"]), r"not \(input, state, cost\)"),
        (lambda: sc.connect_inputs(sc.System(A, B), objective="best"), "Unknown objective 'best'"),
        (lambda: sc.connect_inputs(sc.System(A, B), method="quick"), "Unknown method 'quick'"),
        (lambda: sc.connect_inputs(sc.System(A, B), forbidden=[9]), "forbidden: state 9"),
        (lambda: sc.connect_inputs(sc.System(A, B), forbidden="ab"), "must be a collection"),
        (lambda: sc.connect_inputs(sc.System(A, B), max_links=1.5), "whole number"),
        (lambda: sc.connect_inputs(sc.System(A, B), max_links=1, method="paper"), "no max_links"),
        (lambda: sc.connect_inputs(sc.System(A, B), time_limit=-1), "time_limit"),
        (lambda: sc.select_inputs(sc.System(A, B), costs=[1]), "2 inputs, but 1 cost"),
        (lambda: sc.place_actuators(A, costs={0: 1, 1: 1}), "state 2 has no cost"),
        (lambda: sc.place_actuators(A, costs=[1, -1, 1]), "state 1 is negative"),
        (lambda: sc.driver_nodes("network.csv"), "structctrl.read"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(sc.InvalidSystemError, match=message) as error:
        build()
    assert isinstance(error.value, ValueError)
    assert isinstance(error.value, sc.StructCtrlError)


def test_a_system_with_no_links_is_told_how_to_get_some():
    with pytest.raises(sc.InfeasibleError, match=r"with_inputs.*place_actuators"):
        sc.connect_inputs(A)


def test_systems_results_and_errors_pickle():
    system = sc.System(A, B, states=["a", "b", "c"])
    design = sc.connect_inputs(system)
    results = [design, design.explain(), sc.check_controllability(system), sc.driver_nodes(system)]
    for result in [*results, sc.edge_roles(system), sc.condensation(system)]:
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert sc.connect_inputs(pickle.loads(pickle.dumps(system))).links == design.links
    with pytest.raises(sc.InfeasibleError) as error:
        sc.place_actuators(system, forbidden=["a", "b"])
    assert pickle.loads(pickle.dumps(error.value)).verdict.unreachable == ["a", "b"]


def test_the_grid_model_of_one_generator_and_one_load():
    line, out_of_service = [7, 3, *[0] * 8, 1], [7, 9, *[0] * 8, 0]
    system = grid_system({"bus": [[7, 2], [3, 1], [9, 3]], "branch": [line, line, out_of_service]})
    edges = {(system.states[j], system.states[i]) for i, j in zip(*system.A.nonzero(), strict=True)}
    generator = "valve>frequency frequency>valve frequency>power power>frequency"
    inside = {
        7: f"{generator} valve>turbine turbine>frequency",
        3: "energy>frequency frequency>power power>frequency",
        9: "energy>frequency frequency>power power>frequency",
    }
    expected = {(state, state) for state in system.states}
    expected |= {("bus7_frequency", "bus3_power"), ("bus3_frequency", "bus7_power")}
    for bus, pairs in inside.items():
        expected |= {
            tuple(f"bus{bus}_{name}" for name in pair.split(">")) for pair in pairs.split()
        }
    assert (len(system.states), edges) == (10, expected)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"bus": [[1, 1]]}, "no 'branch' table"),
        ({"bus": [[1, 1], [1, 2]], "branch": []}, "Bus 1 is listed twice"),
        ({"bus": [[1, 1]], "branch": [[1, 5]]}, "ends at bus 5"),
    ],
)
def test_a_faulty_grid_case_names_its_cause(case, message):
    with pytest.raises(sc.InvalidSystemError, match=message):
        grid_system(case)


def test_a_series_gives_a_cost_per_state():
    costs = pd.Series({"c": 2, "a": 5}, name="cost")
    system = sc.System(np.ones((3, 3)), B, input_costs=costs, states=["a", "b", "c"])
    assert (sc.connect_inputs(system).states, sc.connect_inputs(system).cost) == (["c"], 2)


def test_a_degree_view_works_as_costs():
    graph = nx.DiGraph([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c"), ("c", "c")])
    assert sc.place_actuators(graph, costs=graph.degree).states == ["b"]
