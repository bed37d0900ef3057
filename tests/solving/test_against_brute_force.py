import itertools
import random
from functools import cache

import pytest

import oracles
import samples
import structctrl as sc

SEEDS = range(42)

each_shape = pytest.mark.parametrize("shape", samples.SHAPES, ids=lambda shape: shape.__name__)


def near(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@cache
def solved(shape):
    """(sample, least cost by number of links) for each seed, feasible or not."""
    return [(sample, oracles.least_cost_by_count(*sample)) for sample in map(shape, SEEDS)]


def feasible(shape):
    found = [(sample, best) for sample, best in solved(shape) if best]
    assert len(found) >= len(SEEDS) / 3
    return found


@each_shape
def test_the_verdict_agrees_with_the_kalman_rank_and_gives_true_reasons(shape, backend):
    for whole, _ in solved(shape):
        for sample in whole, whole._replace(links=whole.links[::2]):
            verdict = sc.check_controllability(sample.system(), backend=backend)
            assert bool(verdict) == verdict.holds == sample.controlled_by(sample.links)
            assert sc.check_observability(sample.dual(), backend=backend).holds == verdict.holds
            found = oracles.reached(sample.edges, [state for _, state, _ in sample.links])
            assert set(verdict.unreachable) == set(range(sample.states)) - found
            assert bool(verdict.dilation) == oracles.has_dilation(*sample)
            drivers = {a for a, b in sample.edges if b in verdict.dilation}
            inputs = {port for port, state, _ in sample.links if state in verdict.dilation}
            assert not verdict.dilation or len(drivers) + len(inputs) < len(verdict.dilation)


@each_shape
def test_exact_finds_every_objectives_optimum(shape, backend):
    for sample, best in feasible(shape):
        cheap, sparse, both = (
            sc.connect_inputs(sample.system(), objective=objective, backend=backend)
            for objective in ("cost", "links", "links_then_cost")
        )
        assert cheap.cost == cheap.lower_bound == near(min(best.values()))
        assert len(sparse.links) == sparse.lower_bound == min(best)
        assert (len(both.links), both.cost) == (min(best), near(best[min(best)]))
        for design in cheap, sparse, both:
            assert design.optimal
            assert sample.controlled_by(design.links)


@each_shape
@pytest.mark.parametrize("method", ["fast", "paper"])
def test_approximations_keep_their_guarantees(shape, method, backend):
    for sample, best in feasible(shape):
        optima = {
            "cost": min(best.values()),
            "links": min(best),
            "links_then_cost": best[min(best)],
        }
        for objective, optimum in optima.items():
            design = sc.connect_inputs(
                sample.system(), objective=objective, method=method, backend=backend
            )
            value = len(design.links) if objective == "links" else design.cost
            assert sample.controlled_by(design.links)
            assert design.lower_bound <= optimum * (1 + 1e-9)
            assert objective == "links_then_cost" or value <= 2 * optimum * (1 + 1e-9)
            assert not design.optimal or value == near(optimum)
            assert not design.optimal or objective == "cost" or len(design.links) == min(best)


def test_fast_is_exact_for_dedicated_inputs(backend):
    for sample, _ in feasible(samples.dedicated):
        for objective in "cost", "links", "links_then_cost":
            options = {"objective": objective, "method": "fast", "backend": backend}
            assert sc.connect_inputs(sample.system(), **options).optimal


@each_shape
def test_max_links_gives_the_cheapest_that_fits_or_the_fewest_that_work(shape, backend):
    for sample, best in feasible(shape):
        for limit in range(min(best), min(best) + 3):
            design = sc.connect_inputs(sample.system(), max_links=limit, backend=backend)
            assert design.optimal
            assert len(design.links) <= limit
            assert design.cost == near(min(cost for count, cost in best.items() if count <= limit))
            assert sample.controlled_by(design.links)
        with pytest.raises(
            sc.InfeasibleError, match=f"fewest that work are {min(best)}\\."
        ) as error:
            sc.connect_inputs(sample.system(), max_links=min(best) - 1, backend=backend)
        assert error.value.fewest_links == min(best)


@pytest.mark.parametrize("method", ["exact", "fast", "paper"])
def test_an_offer_that_cannot_work_raises_with_its_verdict(method, backend):
    hopeless = [sample for shape in samples.SHAPES for sample, best in solved(shape) if not best]
    assert len(hopeless) >= 10
    for sample in hopeless:
        with pytest.raises(sc.InfeasibleError) as error:
            sc.connect_inputs(sample.system(), method=method, backend=backend)
        assert not error.value.verdict.holds
        assert error.value.verdict.reason in str(error.value)


def test_forbidden_states_take_no_link(backend):
    refused = 0
    for seed, (sample, _) in enumerate(feasible(samples.with_source_cycles)):
        barred = seed % sample.states
        allowed = [link for link in sample.links if link[1] != barred]
        if best := oracles.least_cost_by_count(sample.states, sample.edges, allowed):
            design = sc.connect_inputs(sample.system(), forbidden=[barred], backend=backend)
            assert barred not in design.states
            assert design.cost == near(min(best.values()))
            assert design.verify()
        else:
            refused += 1
            with pytest.raises(sc.InfeasibleError):
                sc.connect_inputs(sample.system(), forbidden=[barred], backend=backend)
    assert 0 < refused < len(feasible(samples.with_source_cycles))


@pytest.mark.parametrize("shape", samples.SHAPES[:3], ids=lambda shape: shape.__name__)
def test_selection_finds_the_cheapest_inputs(shape, backend):
    for sample, _ in feasible(shape):
        costs = {port: cost for port, _, cost in sample.links}
        design = sc.select_inputs(sample.system(), costs=costs, backend=backend)
        assert design.optimal
        assert design.cost == near(oracles.least_input_cost(*sample, costs))
        assert set(design.links) == {link[:2] for link in sample.links if link[0] in design.inputs}
        assert sample.controlled_by(design.links)
        assert design.verify()
        assert sc.select_outputs(sample.dual(), costs=costs, backend=backend).cost == near(
            design.cost
        )


def test_selection_solves_set_cover(backend):
    for seed in range(25):
        draw = random.Random(seed)
        links = sorted(
            {(port, state, 1) for state in range(9) for port in draw.sample(range(7), 2)}
        )
        sample = samples.Sample(9, [(state, state) for state in range(9)], links)
        costs = {port: draw.choice([1, 1, 2.5]) for port, _, _ in links}
        design = sc.select_inputs(sample.system(), costs=costs, backend=backend)
        assert (design.cost, design.optimal) == (oracles.least_input_cost(*sample, costs), True)


@pytest.mark.parametrize("shape", samples.SHAPES[:2], ids=lambda shape: shape.__name__)
def test_placement_finds_the_cheapest_states(shape, backend):
    for seed, kind in zip(SEEDS, itertools.cycle(samples.COSTS.values())):
        sample, draw = shape(seed), random.Random(seed)
        costs = [kind(draw) for _ in range(sample.states)]
        links = [(state, state, cost) for state, cost in enumerate(costs)]
        best = oracles.least_cost_by_count(sample.states, sample.edges, links)
        design = sc.place_actuators(sample.matrix(), costs=costs, backend=backend)
        assert (design.cost, design.optimal) == (near(min(best.values())), True)
        assert sample.controlled_by(design.links)
        assert design.verify()
        assert len(sc.place_sensors(sample.matrix().T, backend=backend).states) == min(best)


def test_the_reduction_needs_n_links_exactly_when_the_triples_match(backend):
    outcomes = set()
    for seed in range(40):
        triples = samples.random_triples(seed, size=4, each=2)
        sample = samples.from_triples(triples, 4)
        if sample.controlled_by(sample.links):
            matches = any(
                all(len(set(axis)) == 4 for axis in zip(*chosen, strict=True))
                for chosen in itertools.combinations(triples, 4)
            )
            design = sc.connect_inputs(sample.system(), objective="links", backend=backend)
            assert (len(design.links) == 4) == matches
            outcomes.add(matches)
    assert outcomes == {True, False}
