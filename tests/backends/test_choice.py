"""The ways to choose a backend, and which of them wins."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from types import SimpleNamespace

import pytest

import structctrl as sc
import structctrl_igraph
import structctrl_scipy
from structctrl.backends import Speed
from structctrl.backends._choice import by_speed
from structctrl.backends._protocols import OPERATIONS

FORK = sc.System([[0, 0, 0], [1, 0, 0], [1, 0, 0]], [[1, 0], [0, 1], [1, 1]])
GRAPH_LIBRARIES = ["networkx", "igraph", "rustworkx"]


def chosen(backend=None):
    """The backends that run the maximum matching and the reachability of a check."""
    used = sc.check_controllability(FORK, backend=backend).backends
    return used["maximum_matching"], used["reachability"]


@pytest.mark.parametrize(
    ("backend", "expected"),
    [
        (None, ("scipy", "scipy")),
        ("auto", ("scipy", "scipy")),
        ("rustworkx", ("rustworkx", "rustworkx")),
        (structctrl_igraph.backend, ("igraph", "igraph")),
        ({"reachability": "networkx"}, ("scipy", "networkx")),
        ({"maximum_matching": structctrl_igraph.backend}, ("igraph", "scipy")),
        ("maximum_matching=igraph, reachability = networkx", ("igraph", "networkx")),
    ],
)
def test_argument_context_and_environment_take_the_same_choices(backend, expected, monkeypatch):
    assert chosen(backend) == expected
    with sc.use_backend(backend):
        assert chosen() == expected
    if isinstance(backend, str):
        monkeypatch.setenv("STRUCTCTRL_BACKEND", backend)
        assert chosen() == expected


def test_argument_beats_context_which_beats_environment(monkeypatch):
    monkeypatch.setenv("STRUCTCTRL_BACKEND", "networkx")
    with sc.use_backend("igraph"):
        assert chosen("rustworkx") == ("rustworkx", "rustworkx")
        assert chosen("auto") == ("scipy", "scipy")
        assert chosen() == ("igraph", "igraph")
    assert chosen() == ("networkx", "networkx")


def test_operation_that_a_mapping_omits_falls_to_the_next_way(monkeypatch):
    monkeypatch.setenv("STRUCTCTRL_BACKEND", "networkx")
    assert chosen({"reachability": "rustworkx"}) == ("networkx", "rustworkx")
    with sc.use_backend("igraph"):
        assert chosen({"reachability": "rustworkx"}) == ("igraph", "rustworkx")


def test_blocks_nest_and_an_error_restores_the_outer_choice():
    with sc.use_backend("igraph"):
        with sc.use_backend({"reachability": "networkx"}):
            assert chosen() == ("igraph", "networkx")
        with pytest.raises(sc.InvalidSystemError), sc.use_backend("rustworkx"):
            sc.System([[1, 2]])
        assert chosen() == ("igraph", "igraph")


def test_each_thread_has_its_own_choice():
    all_inside = Barrier(len(GRAPH_LIBRARIES), timeout=60)

    def choose(name):
        with sc.use_backend(name):
            all_inside.wait()
            used = chosen()[0]
            all_inside.wait()
            return used

    with ThreadPoolExecutor(len(GRAPH_LIBRARIES)) as pool:
        assert list(pool.map(choose, GRAPH_LIBRARIES)) == GRAPH_LIBRARIES


def test_missing_operation_is_filled_in_and_shown():
    partial = SimpleNamespace(name="partial", reachability=structctrl_scipy.backend.reachability)
    assert chosen(partial) == ("scipy", "partial")


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("size", [1, 10**3, 10**5, 10**7, 10**9])
def test_auto_prefers_scipy_to_every_graph_library_even_once_imported(operation, size):
    order = [backend.name for backend in by_speed(operation, size, size, started=GRAPH_LIBRARIES)]
    assert order.index("scipy") < min(map(order.index, GRAPH_LIBRARIES))


def test_auto_pays_for_numba_only_on_a_large_instance():
    assert by_speed("min_cost_matching", 10**3, 10**3, started=())[0].name == "scipy"
    assert by_speed("min_cost_matching", 10**8, 10**8, started=())[0].name == "numba"


def test_backend_warns_only_past_its_practical_size_and_names_a_faster_one():
    def practical_to(size):
        matcher, speeds = structctrl_scipy.backend.maximum_matching, Speed(1e3, size)
        return SimpleNamespace(
            name="slow", maximum_matching=matcher, speeds={"maximum_matching": speeds}
        )

    with pytest.warns(RuntimeWarning, match="slow backend is slow at maximum_matching.*scipy"):
        assert chosen(practical_to(2))[0] == "slow"
    with warnings.catch_warnings(action="error"):
        assert chosen(practical_to(100))[0] == "slow"


@pytest.mark.parametrize(
    ("backend", "message"),
    [
        ("igarph", "Unknown backend 'igarph'. Choose from: auto, igraph, networkx"),
        ({"matching": "scipy"}, "Unknown operation 'matching'.*maximum_matching"),
        ("reachability=nope", "Unknown backend 'nope'"),
        (3, "3 is no backend"),
        (SimpleNamespace(name="idle"), "is no backend"),
    ],
)
def test_bad_choice_is_refused_with_its_cause(backend, message):
    with pytest.raises(sc.BackendError, match=message):
        chosen(backend)


def test_bad_environment_variable_is_named_unless_it_is_overridden(monkeypatch):
    monkeypatch.setenv("STRUCTCTRL_BACKEND", "nope")
    with pytest.raises(sc.BackendError, match="STRUCTCTRL_BACKEND: Unknown backend 'nope'"):
        chosen()
    assert chosen("igraph") == ("igraph", "igraph")
