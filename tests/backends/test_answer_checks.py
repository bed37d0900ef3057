"""The core refuses a backend's malformed answer, and blames the backend."""

from types import SimpleNamespace

import numpy as np
import pytest

import structctrl as sc
from structctrl.backends import Matching, Pattern, match_with_integer_costs
from structctrl.backends._graphs import Graphs

GRAPH = Pattern.from_entries([0, 0, 1, 2], [0, 1, 1, 2], (3, 3))
ARGUMENTS = {"condensation": [np.arange(3)], "reachability": [np.array([0])]}
ARGUMENTS["min_cost_matching"] = [np.ones(GRAPH.size)]


def liar(operation, answer):
    return SimpleNamespace(name="lying", **{operation: lambda *_: answer})


@pytest.mark.parametrize(
    ("operation", "answer", "fault"),
    [
        ("strong_components", np.array([0, 1]), "one integer per row"),
        ("strong_components", np.array([0.0, 1.0, 2.0]), "one integer per row"),
        ("strong_components", np.array([0, 1, 3]), "out of range"),
        ("strong_components", np.array([0, 2, 2]), "gaps"),
        ("condensation", GRAPH, "loop-free"),
        ("condensation", Pattern.from_entries([0], [1], (2, 2)), "on the components"),
        ("condensation", None, "on the components"),
        ("reachability", np.array([0, 1]), "no mask"),
        ("reachability", np.array([False, True, False]), "includes the starts"),
        ("maximum_matching", None, "one integer per row"),
        ("maximum_matching", np.array([0, 1, -2]), "out of range"),
        ("maximum_matching", np.array([1, 1, 2]), "column twice"),
        ("maximum_matching", np.array([1, 0, 2]), "no entry"),
        ("min_cost_matching", np.arange(3), "no Matching"),
        ("min_cost_matching", Matching(np.array([1, -1, 2])), "row unmatched"),
        ("min_cost_matching", Matching(np.arange(3), np.zeros(2)), "prices"),
        ("min_cost_matching", Matching(np.arange(3), np.full(3, np.nan)), "prices"),
    ],
)
def test_malformed_answer_is_refused(operation, answer, fault):
    run = getattr(Graphs(liar(operation, answer)), operation)
    with pytest.raises(sc.BackendError, match=f"lying backend's {operation} .*{fault}"):
        run(GRAPH, *ARGUMENTS.get(operation, []))


def test_matching_that_is_not_maximum_never_becomes_a_dilation():
    chain = sc.System([[0, 0], [1, 0]], [[1], [0]])
    with pytest.raises(sc.BackendError, match="lying backend's maximum_matching"):
        sc.check_controllability(chain, backend=liar("maximum_matching", np.full(2, -1)))


def test_backends_own_exception_is_the_cause_of_a_backend_error():
    backend = SimpleNamespace(name="crashing", maximum_matching=lambda pattern: 1 / 0)
    with pytest.raises(sc.BackendError, match="crashing backend failed at maximum_m") as caught:
        sc.driver_nodes([[1]], backend=backend)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_costs_that_need_more_bits_than_a_library_has_are_refused():
    costs = np.array([0.1, 0.2, 0.3, 0.7])
    with pytest.raises(sc.BackendError, match="holds costs in 16 bits"):
        match_with_integer_costs(lambda *_: np.arange(3), GRAPH, costs, bits=16)
