import itertools

import numpy as np
import pytest

import oracles
import samples
import structctrl as sc

SAMPLES = [shape(seed) for shape in samples.SHAPES[:2] for seed in range(40)]


def role(occurrences, names):
    return names[0] if all(occurrences) else names[1] if any(occurrences) else names[2]


def test_roles_agree_with_all_maximum_matchings(backend):
    seen = set()
    for sample in SAMPLES:
        matchings = oracles.maximum_matchings(sample.edges)
        unmatched = [set(range(sample.states)) - {b for _, b in each} for each in matchings]
        nodes = {
            state: role(
                [state in each for each in unmatched], ["critical", "intermittent", "redundant"]
            )
            for state in range(sample.states)
        }
        edges = {
            edge: role([edge in each for each in matchings], ["critical", "ordinary", "redundant"])
            for edge in sample.edges
        }
        assert sc.node_roles(sample.matrix(), backend=backend) == nodes
        assert sc.edge_roles(sample.matrix(), backend=backend) == edges
        seen |= {("node", name) for name in nodes.values()} | {
            ("edge", name) for name in edges.values()
        }
    assert len(seen) == 6


def test_drivers_are_as_few_as_possible_and_really_control(backend):
    for sample in SAMPLES:
        count = max(sample.states - len(oracles.maximum_matchings(sample.edges)[0]), 1)
        drivers = sc.driver_nodes(sample.matrix(), backend=backend)
        states, inputs = drivers.B.nonzero()
        assert drivers.count == drivers.B.shape[1] == count
        assert drivers.states == sorted(states)
        assert sample.controlled_by(list(zip(inputs, states, strict=True)))
        sensors = sc.sensor_nodes(sample.matrix().T, backend=backend)
        assert sensors.count == count
        assert sample.controlled_by(list(zip(*sensors.C.nonzero(), strict=True)))


def test_dimensions_agree_with_the_kalman_rank(backend):
    for sample in SAMPLES:
        for links in sample.links, sample.links[:2], []:
            system = sample._replace(links=links).system()
            rank = oracles.kalman_rank(sample.states, sample.edges, links)
            assert sc.controllable_dimension(system, backend=backend) == rank
        assert sc.control_centrality(sample.matrix(), backend=backend) == {
            state: oracles.kalman_rank(sample.states, sample.edges, [("u", state)])
            for state in range(sample.states)
        }


def test_the_condensation_agrees_with_mutual_reachability(backend):
    for sample in SAMPLES:
        reach = [oracles.reached(sample.edges, [state]) for state in range(sample.states)]
        groups = sorted(
            {tuple(sorted(b for b in found if a in reach[b])) for a, found in enumerate(reach)}
        )
        number = {state: k for k, group in enumerate(groups) for state in group}
        edges = {(number[a], number[b]) for a, b in sample.edges if number[a] != number[b]}
        result = sc.condensation(sample.matrix(), backend=backend)
        assert result.components == [list(group) for group in groups]
        assert result.edges == sorted(edges)
        assert set(result.sources) == set(number.values()) - {b for _, b in edges}
        assert set(result.sinks) == set(number.values()) - {a for a, _ in edges}


@pytest.mark.parametrize("method", ["exact", "paper"])
def test_a_links_purpose_is_what_breaks_without_it(method, backend):
    names = {(0, 0): "spare", (1, 0): "reach", (0, 1): "dilation", (1, 1): "both"}
    seen = set()
    for sample in SAMPLES:
        if oracles.is_controllable(*sample):
            design = sc.connect_inputs(sample.system(), method=method, backend=backend)
            for link, purpose in design.explain(backend=backend).purposes.items():
                others = [other for other in design.links if other != link]
                cut_off = len(oracles.reached(sample.edges, [b for _, b in others])) < sample.states
                assert purpose == names[cut_off, oracles.has_dilation(*sample[:2], others)]
                seen.add(purpose)
    assert seen >= {"reach", "dilation", "both"}


@pytest.mark.parametrize("sensing", [False, True])
def test_stems_and_cycles_cover_each_state_once_along_edges(sensing, backend):
    for sample in SAMPLES:
        if oracles.is_controllable(*sample):
            design = (
                sc.connect_outputs(sample.dual()) if sensing else sc.connect_inputs(sample.system())
            )
            explanation = design.explain(backend=backend)
            edges = {edge[::-1] if sensing else edge for edge in sample.edges}
            paths = [*explanation.stems.values(), *explanation.cycles]
            assert sorted(itertools.chain(*paths)) == list(range(sample.states))
            assert all(set(itertools.pairwise(path)) <= edges for path in paths)
            assert all((cycle[-1], cycle[0]) in edges for cycle in explanation.cycles)
            ends = {(port, stem[-1 if sensing else 0]) for port, stem in explanation.stems.items()}
            assert ends <= set(design.links)


@pytest.mark.parametrize(
    ("states", "edges", "shares"),
    [
        (4, [(0, 1), (0, 2), (0, 3)], (1 / 3, 2 / 3, 0)),
        (4, [(0, 1), (0, 2), (1, 3), (2, 3)], (1 / 2, 0, 1 / 2)),
        (3, [(0, 2), (1, 2)], (1, 0, 0)),
        (2, [], (1, 0, 0)),
        (2, [(0, 1), (1, 0)], (0, 0, 1)),
    ],
    ids=["star", "diamond", "funnel", "isolated", "cycle"],
)
def test_the_control_profile(states, edges, shares, backend):
    matrix = samples.Sample(states, edges, []).matrix()
    assert sc.control_profile(matrix, backend=backend) == pytest.approx(shares)


def test_a_source_cycle_gets_a_link_even_when_fully_matched(backend):
    loops = np.array([[1, 1], [0, 1]])
    assert sc.driver_nodes(loops, backend=backend).states == [1]
    assert sc.place_actuators(loops, backend=backend).states == [1]
    assert sc.place_sensors(loops, backend=backend).states == [0]


def test_distinct_self_loops_are_controllable_from_one_input():
    system = sc.System(np.diag(np.arange(1, 21)), np.ones(20))
    assert sc.check_controllability(system)
    assert sc.controllable_dimension(system) == 20


def test_centrality_of_named_states_only():
    system = sc.System(np.eye(3, k=-1), states=["a", "b", "c"])
    assert sc.control_centrality(system, ["c", "a"]) == {"c": 1, "a": 3}
