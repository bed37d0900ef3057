"""Every task, objective and combination of conditions, against brute force."""

import os
import random
from itertools import product

import pytest
from definitions import critical, depth, is_valid, least_cost_by_count, redundant, works

import structctrl as sc
from samples import COSTS

# Set this to some hundreds for a long run.
SEEDS = int(os.environ.get("STRUCTCTRL_SEEDS", "4"))
DEPTHS = [None, 0, 1, 2]


def combinations(losses):
    pairs = list(product(DEPTHS, losses))
    return pytest.mark.parametrize(("max_depth", "survive"), pairs)


def cases(max_depth, survive, count=SEEDS):
    """Other systems for each combination, each with a random source and a side."""
    for number in range(count):
        seed = f"{max_depth} {survive} {number}"
        yield redundant(seed), random.Random(seed), number % 3 == 2


def on_side(sample, sensing, max_depth, survive):
    survive = "output" if sensing and survive == "input" else survive
    return sample.dual() if sensing else sample.system(), {
        "max_depth": max_depth,
        "survive": survive,
    }


def some(draw, things, most=2):
    return draw.sample(list(things), min(draw.choice([0, 0, 1, most]), len(things)))


def restricted(sample, draw):
    """Keywords, and the items and required ones that they leave."""
    barred = some(draw, range(1, sample.states), 1)
    links = [link for link in sample.links if link[1] not in barred]
    required = some(draw, range(len(links)))
    keywords = {"required": [links[k][:2] for k in required]}
    if draw.random() < 0.5:
        keywords["forbidden"] = barred
    else:
        keywords["allowed"] = set(range(sample.states)) - set(barred)
    return keywords, [(link[2], [link]) for link in links], required


def assert_sound(design, sample, max_depth, survive):
    assert is_valid(sample, design.links, max_depth, survive)
    assert design.verify()
    assert design.depth == depth(sample, design.links)
    assert set(design.critical) == critical(sample, design.links, max_depth, "input")


def assert_optimal(design, cost):
    assert design.cost == pytest.approx(cost, rel=1e-9)
    assert design.optimal


@combinations([None, "link", "input"])
def test_links_are_the_best_for_each_objective_and_limit(max_depth, survive):
    for sample, draw, sensing in cases(max_depth, survive):
        system, conditions = on_side(sample, sensing, max_depth, survive)
        keywords, items, required = restricted(sample, draw)
        best = least_cost_by_count(sample, items, required, max_depth=max_depth, survive=survive)

        def connect(system=system, sensing=sensing, given=keywords | conditions, **options):
            return (sc.connect_outputs if sensing else sc.connect_inputs)(
                system, **given, **options
            )

        if not best:
            with pytest.raises(sc.InfeasibleError) as failure:
                connect()
            assert not failure.value.verdict
            continue
        fewest = min(best)
        cheapest, sparsest = connect(), connect(objective="links")
        both, fast = connect(objective="links_then_cost"), connect(method="fast")
        limited = connect(max_links=fewest + 1)
        for design in cheapest, sparsest, both, fast, limited:
            assert_sound(design, sample, max_depth, survive)
            assert set(keywords["required"]) <= set(design.links)
            assert set(design.links) <= {links[0][:2] for _, links in items}
        assert_optimal(cheapest, min(best.values()))
        assert (len(sparsest.links), len(both.links), sparsest.optimal) == (fewest, fewest, True)
        assert_optimal(both, best[fewest])
        assert_optimal(limited, min(cost for count, cost in best.items() if count <= fewest + 1))
        assert len(limited.links) <= fewest + 1
        assert fast.lower_bound <= min(best.values()) * (1 + 1e-9)
        if fewest > len(required):
            with pytest.raises(sc.InfeasibleError) as failure:
                connect(max_links=fewest - 1)
            assert failure.value.fewest_links == fewest


@combinations([None, "input"])
def test_selected_inputs_are_the_cheapest(max_depth, survive):
    for sample, draw, sensing in cases(max_depth, survive):
        system, conditions = on_side(sample, sensing, max_depth, survive)
        price = draw.choice(list(COSTS.values()))
        costs = {link[0]: price(draw) for link in sample.links}
        items = [(costs[port], [k for k in sample.links if k[0] == port]) for port in costs]
        required = some(draw, range(len(items)))
        best = least_cost_by_count(sample, items, required, max_depth=max_depth, survive=survive)
        select = sc.select_outputs if sensing else sc.select_inputs
        keywords = {"costs": costs, "required": [list(costs)[k] for k in required], **conditions}
        if not best:
            with pytest.raises(sc.InfeasibleError):
                select(system, **keywords)
            continue
        design = select(system, **keywords)
        assert_sound(design, sample, max_depth, survive)
        assert_optimal(design, min(best.values()))
        assert set(keywords["required"]) <= {port for port, _ in design.links}


@combinations([None, "input"])
def test_placements_are_the_cheapest(max_depth, survive):
    for sample, draw, sensing in cases(max_depth, survive):
        system, conditions = on_side(sample, sensing, max_depth, survive)
        price, barred = draw.choice(list(COSTS.values())), some(draw, range(sample.states), 1)
        costs = {state: price(draw) for state in range(sample.states) if state not in barred}
        items = [(costs[state], [((state, k), state)]) for k in (1, 2) for state in costs]
        required = some(draw, range(len(costs)))
        best = least_cost_by_count(sample, items, required, max_depth=max_depth, survive=survive)
        place = sc.place_sensors if sensing else sc.place_actuators
        keywords = {"costs": costs, "allowed": list(costs), **conditions}
        keywords["required"] = [list(costs)[k] for k in required]
        if not best:
            with pytest.raises(sc.InfeasibleError):
                place(system, **keywords)
            continue
        design = place(system, **keywords)
        assert_sound(design, sample, max_depth, survive)
        assert_optimal(design, min(best.values()))
        assert set(keywords["required"]) <= set(design.states) <= set(costs)


@combinations([None, "link", "input"])
def test_verdicts_name_every_loss_at_fault(max_depth, survive):
    for sample, _, sensing in cases(max_depth, survive, 2 * SEEDS):
        system, conditions = on_side(sample, sensing, max_depth, survive)
        check = sc.check_observability if sensing else sc.check_controllability
        verdict = check(system, **conditions)
        assert verdict.holds == is_valid(sample, sample.links, max_depth, survive)
        assert bool(verdict.reason) != verdict.holds
        if survive and works(sample, sample.links, max_depth):
            assert set(verdict.critical) == critical(sample, sample.links, max_depth, survive)


@pytest.mark.parametrize(("max_depth", "survive"), [(None, None), (1, None), (2, "input")])
def test_tradeoff_has_every_count_that_lowers_the_cost(max_depth, survive):
    for sample, draw, sensing in cases(max_depth, survive, 2 * SEEDS):
        system, conditions = on_side(sample, sensing, max_depth, survive)
        keywords, items, required = restricted(sample, draw)
        best = least_cost_by_count(sample, items, required, max_depth=max_depth, survive=survive)
        expected = {}
        for count, cost in sorted(best.items()):
            if cost * (1 + 1e-9) < min(expected.values(), default=float("inf")):
                expected[count] = cost
        if not expected:
            with pytest.raises(sc.InfeasibleError):
                sc.tradeoff(system, sensors=sensing, **keywords, **conditions)
            continue
        curve = sc.tradeoff(system, sensors=sensing, **keywords, **conditions)
        assert {len(each.links): each.cost for each in curve.designs} == pytest.approx(expected)
        assert (curve.optimal, curve.complete) == (True, True)
        assert all(is_valid(sample, each.links, max_depth, survive) for each in curve.designs)


def test_every_backend_finds_the_same_optimum(backend):
    for seed in range(4):
        sample = redundant(seed)
        items = [(1, [((state, k), state)]) for k in (1, 2) for state in range(sample.states)]
        best = least_cost_by_count(sample, items, max_depth=1, survive="input")
        design = sc.place_actuators(sample.system(), max_depth=1, survive="input", backend=backend)
        assert_optimal(design, min(best))
        assert design.verify(backend=backend)
