import itertools
import json
import os
import pickle
import statistics
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import structctrl as sc
from structctrl._algorithms.analysis.nulls import same_degrees, same_size
from structctrl._base.pattern import Pattern

FOLDER = os.environ.get("STRUCTCTRL_NETWORKS")
GRAPH = nx.gnm_random_graph(40, 70, seed=1, directed=True)


def drawn(null, states, edges, count):
    pattern = Pattern.from_entries(*zip(*edges, strict=True), (states, states))
    for sample in itertools.islice(null(pattern, np.random.default_rng(0)), count):
        yield frozenset(zip(sample.rows.tolist(), sample.indices.tolist(), strict=True))


def degrees(edges):
    return Counter(a for a, _ in edges), Counter(b for _, b in edges)


@pytest.mark.parametrize(
    ("null", "kept", "states", "edges"),
    [
        (same_degrees, degrees, 4, [(0, 1), (2, 3)]),
        (same_degrees, degrees, 5, [(0, 1), (0, 2), (1, 2), (3, 4), (4, 0)]),
        (same_degrees, degrees, 4, set(itertools.permutations(range(4), 2)) - {(0, 1), (2, 3)}),
        (same_size, len, 3, [(0, 1), (1, 2)]),
    ],
    ids=["two edges", "sparse", "dense", "random"],
)
def test_every_network_with_the_kept_features_is_equally_likely(null, kept, states, edges):
    others = itertools.combinations(itertools.permutations(range(states), 2), len(edges))
    wanted = {frozenset({*each, (1, 1)}) for each in others if kept(each) == kept(edges)}
    seen = Counter(drawn(null, states, {*edges, (1, 1)}, 15 * len(wanted)))
    assert seen.keys() == wanted
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_successive_samples_share_few_edges():
    edges = set(GRAPH.edges)
    first, second = drawn(same_degrees, 40, edges, 2)
    assert degrees(first) == degrees(second) == degrees(edges)
    assert max(len(first & edges), len(first & second)) < len(edges) / 4


def test_the_seed_decides_the_samples_whatever_the_backend(backend):
    found = sc.significance(GRAPH, samples=5, seed=3, backend=backend).to_dict()["nulls"]
    assert found == sc.significance(GRAPH, samples=5, seed=3).to_dict()["nulls"]
    assert found != sc.significance(GRAPH, samples=5, seed=4).to_dict()["nulls"]


@pytest.mark.parametrize("model", ["matching", "feedback", "dominating", "switchboard"])
def test_the_table_sums_up_the_counts_of_each_model(model):
    found = sc.significance(GRAPH, model=model, samples=6)
    assert found.observed == sc.driver_nodes(GRAPH, model=model).count
    counts = found.nulls["random"].tolist()
    mean, deviation = statistics.mean(counts), statistics.stdev(counts)
    row = found.to_frame().set_index("null").loc["random"].tolist()
    z_score = (found.observed - mean) / deviation
    assert row == pytest.approx([found.observed, mean, deviation, z_score])
    assert len(counts) == len(found.nulls["degree"]) == 6
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize("matrix", [[[0]], [[1]], np.zeros((3, 3)), np.ones((3, 3))])
def test_a_network_that_cannot_vary_has_no_z_score(matrix):
    found = sc.significance(matrix, samples=2)
    for null in json.loads(json.dumps(found.to_dict(), allow_nan=False))["nulls"].values():
        assert (null["counts"], null["z_score"]) == ([found.observed] * 2, None)


def test_counts_that_time_left_unproved_raise_a_warning():
    graph = nx.gnm_random_graph(60, 240, seed=1, directed=True)
    with pytest.warns(UserWarning, match="of the 5 counts unproved"):
        sc.significance(graph, model="dominating", samples=2, time_limit=0)


@pytest.mark.parametrize(
    "options", [{"samples": 1}, {"samples": 2.5}, {"seed": -1}, {"seed": None}, {"model": "degree"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(sc.InvalidSystemError, match=next(iter(options))):
        sc.significance(GRAPH, **options)


@pytest.mark.skipif(not FOLDER, reason="STRUCTCTRL_NETWORKS is not set")
@pytest.mark.parametrize(
    ("name", "shares"), [("s838st.net", [0.193, 0.297]), ("celegansneural.gml", [0.097, 0.003])]
)
def test_the_mean_driver_fractions_agree_with_netctrl(name, shares):
    system = sc.read(Path(FOLDER, name))
    means = [counts.mean() for counts in sc.significance(system, samples=30).nulls.values()]
    assert np.divide(means, len(system.states)) == pytest.approx(shares, abs=0.015)
