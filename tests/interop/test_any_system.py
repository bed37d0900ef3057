"""Every public function takes a graph, a matrix or a model in place of a system."""

import control
import numpy as np
import pandas as pd
import pytest
from scipy import signal, sparse

import structctrl as sc

A = np.array([[0, 0, 0], [2.0, 0, 0], [-1, 0, 0]])
B, C, D = np.eye(3), np.eye(3), np.zeros((3, 3))

ON_STATES_ALONE = [
    sc.check_controllability,
    sc.check_observability,
    sc.condensation,
    sc.control_centrality,
    sc.control_profile,
    sc.controllable_dimension,
    sc.driver_nodes,
    sc.edge_roles,
    sc.node_roles,
    sc.place_actuators,
    sc.place_sensors,
    sc.sensor_nodes,
]
ON_LINKS = [sc.connect_inputs, sc.connect_outputs, sc.select_inputs, sc.select_outputs]


def answer(function, given):
    result = function(given)
    return result.to_dict() if hasattr(result, "to_dict") else result


@pytest.mark.parametrize("function", ON_STATES_ALONE)
def test_graph_gives_the_answer_of_its_system(function, library):
    graph = library.graph(3, [(0, 1, {}), (0, 2, {})])
    assert answer(function, graph) == answer(function, sc.System(A))


@pytest.mark.parametrize("function", ON_STATES_ALONE)
def test_matrix_gives_the_answer_of_its_system(function):
    for matrix in (A, A.tolist(), sparse.coo_array(A), sparse.csc_matrix(A), pd.DataFrame(A)):
        assert answer(function, matrix) == answer(function, sc.System(A))


@pytest.mark.parametrize("function", ON_STATES_ALONE + ON_LINKS)
def test_model_gives_the_answer_of_its_system(function):
    assert answer(function, signal.StateSpace(A, B, C, D)) == answer(function, sc.System(A, B, C))
    names = {"states": list("abc"), "inputs": list("uvw"), "outputs": list("xyz")}
    model, system = control.ss(A, B, C, D, **names), sc.System(A, B, C, **names)
    assert answer(function, model) == answer(function, system)


@pytest.mark.parametrize("function", ON_LINKS)
def test_bare_graph_offers_no_links_to_choose_from(function, library):
    with pytest.raises(sc.StructCtrlError, match=r"(in|out)put"):
        function(library.graph(2, [(0, 1, {})]))


def test_file_name_is_pointed_to_the_reader():
    with pytest.raises(sc.InvalidSystemError, match=r"structctrl\.read"):
        sc.driver_nodes("network.csv")
