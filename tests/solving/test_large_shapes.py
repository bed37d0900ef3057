import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import structctrl as sc
from benchmarks.families import SHAPES, dense_offer, generate
from benchmarks.peers import Bipartite, scipy_matching
from structctrl.power import ieee118


def chain(states):
    return sc.System(sparse.eye_array(states, k=-1)).with_inputs(
        [("u", 0, 3), ("v", states - 1, 1)]
    )


def test_a_chain_of_100_000_states_on_the_default_backend():
    design = sc.connect_inputs(chain(100_000))
    assert (design.links, design.optimal) == ([("u", 0)], True)


def test_a_chain_of_5000_states_on_every_backend(backend):
    design = sc.connect_inputs(chain(5000), backend=backend)
    assert design.links == [("u", 0)]
    assert set(design.backends.values()) == {backend}
    assert design.verify(backend=backend)


@pytest.mark.parametrize("backend", ["scipy", "numba"])
def test_one_augmenting_path_through_100_000_states(backend):
    states = 100_001
    both_ways = sparse.eye_array(states, k=1) + sparse.eye_array(states, k=-1)
    for end in 0, states - 1:
        system = sc.System(both_ways).with_inputs([("u", end, 2), ("v", states // 2, 5)])
        assert sc.connect_inputs(system, backend=backend).links == [("u", end)]


@pytest.mark.parametrize("backend", [None, "scipy", "numba"])
def test_the_ladder_that_defeats_scipys_matcher(backend):
    ladder = generate("ladder", 120)
    assert ladder.A.shape == (121, 121)
    assert sc.node_roles(ladder.A, backend=backend).counts["redundant"] == 121
    assert sc.connect_inputs(ladder.system(), backend=backend).optimal


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "ladder"])
@pytest.mark.parametrize("costs", ["integers", "fractions", "ties"])
def test_scipy_and_numba_prove_the_same_optimum(shape, costs):
    instance = generate(shape, 1500)
    instance = {
        "integers": instance,
        "fractions": instance.fractional(),
        "ties": instance.with_costs(1),
    }[costs]
    one, other = (sc.connect_inputs(instance.system(), backend=name) for name in ("scipy", "numba"))
    assert one.optimal
    assert other.optimal
    assert one.cost == pytest.approx(other.cost, rel=1e-9)


@pytest.mark.parametrize("backend", ["scipy", "numba"])
@pytest.mark.parametrize(
    "instance", [dense_offer(300, 150), generate("few drivers", 2500).fractional()]
)
def test_the_matching_costs_what_scipys_own_solver_finds(instance, backend):
    design = sc.connect_inputs(instance.system(), method="paper", backend=backend)
    assert design.lower_bound == pytest.approx(scipy_matching(Bipartite.whole(instance))[1])


def test_ieee_118_needs_65_links_at_one_cost_on_every_backend(backend):
    system = ieee118()
    design = sc.connect_inputs(system, backend=backend)
    assert (len(system.states), system.A.nnz) == (407, 1278)
    assert len(sc.condensation(system, backend=backend).sources) == 65
    assert (len(design.links), design.optimal) == (65, True)
    assert all(state.endswith("_energy") for state in design.states)
    offered = sc.check_controllability(system).to_graph()
    cheapest = [
        min(cost or np.inf for *_, cost in offered.in_edges(state, "cost"))
        for state in design.states
    ]
    assert design.cost == pytest.approx(sum(cheapest))


@pytest.mark.parametrize("shape", SHAPES)
def test_scipy_and_numba_find_the_same_structure_in_large_graphs(shape):
    A = SHAPES[shape](60_000, np.random.default_rng(1))
    for analyse in sc.condensation, sc.node_roles:
        one, other = (analyse(A, backend=name).to_frame() for name in ("scipy", "numba"))
        assert one.equals(other)


CROWDED = {
    "product": lambda row, column: row * column,
    "sum": lambda row, column: row + column,
    "far apart": lambda row, column: np.hypot(
        row - column + 1, np.sin(40 * row) - np.cos(70 * column)
    ),
    "rounded": lambda row, column: np.ceil(10 * (row + column) ** 2),
    "wide": lambda row, column: np.where(column > 0.95, 1e12, row * column),
}


@pytest.mark.parametrize("backend", ["scipy", "numba"])
@pytest.mark.parametrize("inputs", [90, 130])
@pytest.mark.parametrize("cost", CROWDED.values(), ids=CROWDED)
def test_dense_offers_in_which_all_states_want_the_same_inputs(cost, inputs, backend):
    draw = np.random.default_rng(0)
    costs = cost(draw.random((90, 1)), draw.random((1, inputs)))
    system = sc.System(np.zeros((90, 90)), np.ones_like(costs), input_costs=costs)
    design = sc.connect_inputs(system, method="fast", backend=backend)
    assert design.optimal
    assert design.cost == pytest.approx(costs[linear_sum_assignment(costs)].sum(), rel=1e-9)
    with pytest.raises(sc.InfeasibleError):
        sc.connect_inputs(sc.System(system.A, costs[:, :80]), backend=backend)
