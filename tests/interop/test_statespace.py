"""python-control and scipy.signal models, there and back."""

import control
import networkx as nx
import numpy as np
import pytest
from scipy import signal, sparse

import structctrl as sc

A = [[0, 1.5], [0, -0.2]]
B = [[0.5, 0], [3, 2]]
C = [[4, 5]]
D = [[0, 0.25]]
COSTS = [[1, 0], [9, 4]]
NAMES = {"states": ["position", "speed"], "inputs": ["motor", "fan"], "outputs": ["gauge"]}


def numbers(model):
    return [getattr(model, name).tolist() for name in "ABCD"]


def designed(model):
    return sc.connect_inputs(sc.System.from_statespace(model, input_costs=COSTS))


def test_control_model_keeps_its_labels_and_numbers_but_for_unchosen_links():
    model = control.ss(A, B, C, D, **NAMES)
    design = designed(model)
    back = design.to_statespace()
    assert design.links == [("fan", "speed")]
    assert numbers(back) == [A, [[0, 0], [0, 2]], C, D]
    assert [back.state_labels, back.input_labels, back.output_labels] == list(NAMES.values())
    assert numbers(model) == [A, B, C, D]


def test_sensor_design_zeroes_entries_of_c_alone():
    back = sc.connect_outputs(control.ss(A, B, C, D)).to_statespace()
    assert numbers(back) == [A, B, [[4, 0]], D]


@pytest.mark.parametrize("timebase", [0, 0.1, True, None])
def test_control_model_keeps_its_timebase(timebase):
    assert repr(designed(control.ss(A, B, C, D, timebase)).to_statespace().dt) == repr(timebase)


@pytest.mark.parametrize(("options", "kind"), [({}, signal.lti), ({"dt": 0.1}, signal.dlti)])
def test_scipy_model_comes_back_as_its_own_kind(options, kind):
    back = designed(signal.StateSpace(A, B, C, D, **options)).to_statespace()
    assert isinstance(back, kind)
    assert (numbers(back), back.dt) == ([A, [[0, 0], [0, 2]], C, D], options.get("dt"))


def test_model_converts_to_the_other_library():
    assert designed(signal.StateSpace(A, B, C, D)).to_statespace("control").isctime(strict=True)
    assert designed(control.ss(A, B, C, D, 0.5)).to_statespace("scipy").dt == 0.5


@pytest.mark.parametrize("library", ["control", "scipy"])
@pytest.mark.parametrize(("matrix", "links"), [(A, [[0], [2]]), (A, B), ([[-3]], [[2]])])
def test_system_without_c_becomes_a_model_without_outputs(library, matrix, links):
    back = sc.connect_inputs(sc.System(matrix, links)).to_statespace(library)
    assert back.A.tolist() == matrix
    assert (back.B.shape, back.C.shape) == (np.shape(links), (0, len(matrix)))


@pytest.mark.parametrize("library", ["control", "scipy"])
@pytest.mark.parametrize(("matrix", "links"), [(A, C), ([[-3]], [[2]])])
def test_system_without_b_becomes_a_model_that_no_input_drives(library, matrix, links):
    back = sc.connect_outputs(sc.System(matrix, C=links)).to_statespace(library)
    assert not back.B.any()
    assert (back.A.tolist(), back.C.shape) == (matrix, np.shape(links))


def test_placed_actuators_replace_the_models_inputs():
    back = sc.place_actuators(control.ss(A, B, C, D, **NAMES)).to_statespace()
    assert numbers(back) == [A, [[0], [1]], C, [[0]]]
    assert back.input_labels == ["speed"]


def test_graph_becomes_a_model_of_ones_even_with_dots_in_its_names():
    back = sc.place_actuators(nx.DiGraph([("tank.1", "tank.2")])).to_statespace()
    assert numbers(back)[:2] == [[[0, 0], [1, 0]], [[1], [0]]]
    assert (back.state_labels, back.input_labels) == (["tank.1", "tank.2"], ["tank_1"])


def test_labels_with_the_same_text_do_not_collapse():
    back = sc.place_actuators(sc.System(A, states=[1, "1"])).to_statespace()
    assert len(back.state_labels) == 2


def test_control_model_with_a_repeated_label_is_refused():
    with pytest.raises(sc.InvalidSystemError, match="2 states, but 1 state label"):
        sc.System.from_statespace(control.ss(A, B, C, D, states=["x", "x"]))


def test_complex_numbers_go_to_scipy_alone():
    design = sc.connect_inputs(sc.System([[2j]], [[1]]))
    assert design.to_statespace("scipy").A.tolist() == [[2j]]
    with pytest.raises(sc.InvalidSystemError, match="no complex models"):
        design.to_statespace()


@pytest.mark.parametrize(
    "model",
    [control.tf(1, [1, 1]), signal.TransferFunction(1, [1, 1]), signal.ZerosPolesGain([], [-1], 1)],
    ids=["control", "scipy", "zeros and poles"],
)
def test_transfer_function_is_refused_with_the_way_to_convert_it(model):
    with pytest.raises(sc.InvalidSystemError, match="Convert a transfer function"):
        sc.check_controllability(model)


def test_unknown_library_is_refused():
    with pytest.raises(sc.InvalidSystemError, match="Unknown library 'matlab'"):
        sc.place_actuators(A).to_statespace("matlab")


def test_system_too_large_for_dense_matrices_is_refused():
    design = sc.place_actuators(sparse.eye_array(20_001, k=-1), backend="scipy")
    with pytest.raises(sc.InvalidSystemError, match="limited to 20,000 states"):
        design.to_statespace()
