import pytest

import structctrl as sc
from samples import known_cases

CASES = {case["name"]: (case, sample) for case, sample in known_cases()}
ALGORITHMS = {
    "paper-example-1": 1,
    "paper-example-2": 2,
    "paper-generator-and-load": 1,
    "cycle": 1,
    "tree": 2,
    "free-links": 2,
    "wide-costs": 2,
}

each_case = pytest.mark.parametrize(("case", "sample"), CASES.values(), ids=CASES)


def optima(system, connect=sc.connect_inputs, **options):
    designs = [
        connect(system, objective=name, **options) for name in ("cost", "links", "links_then_cost")
    ]
    assert all(design.optimal and design.verify() for design in designs)
    return [designs[0].cost, len(designs[1].links), len(designs[2].links), designs[2].cost]


def expected(case):
    fewest = case["fewest_links"]
    values = [case["least_cost"], fewest, fewest, case["least_cost_with_fewest_links"]]
    return pytest.approx(values, rel=1e-9, abs=0)


@each_case
def test_exact_gives_the_three_optima(case, sample, backend):
    assert optima(sample.system(), backend=backend) == expected(case)


@each_case
def test_outputs_are_the_transposed_problem(case, sample, backend):
    assert optima(sample.dual(), sc.connect_outputs, backend=backend) == expected(case)


@each_case
def test_paper_is_optimal_on_its_classes_and_within_twice_elsewhere(case, sample, backend):
    system, algorithm = sample.system(), ALGORITHMS.get(case["name"], 3)
    cheap = sc.connect_inputs(system, method="paper", backend=backend)
    sparse = sc.connect_inputs(system, method="paper", objective="links", backend=backend)
    assert cheap.method == f"paper: algorithm {algorithm}"
    assert sample.controlled_by(cheap.links)
    assert sample.controlled_by(sparse.links)
    assert cheap.cost <= 2 * case["least_cost"]
    assert len(sparse.links) <= 2 * case["fewest_links"]
    if algorithm < 3:
        assert optima(system, method="paper", backend=backend) == expected(case)


@each_case
def test_fast_brackets_the_optimum(case, sample, backend):
    design = sc.connect_inputs(sample.system(), method="fast", backend=backend)
    assert sample.controlled_by(design.links)
    assert design.lower_bound <= case["least_cost"] <= design.cost


def test_algorithm_3_overpays_and_does_not_claim_otherwise():
    system = CASES["two-approximation-is-loose"][1].system()
    design = sc.connect_inputs(system, method="paper")
    assert (design.cost, design.optimal) == (199, False)
    both = sc.connect_inputs(system, method="paper", objective="links_then_cost")
    assert "no guarantee" in both.guarantee


def test_a_cheapest_design_keeps_no_free_link_that_it_does_not_need(backend):
    assert len(sc.connect_inputs(CASES["free-links"][1].system(), backend=backend).links) == 1
