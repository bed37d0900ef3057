"""The NetworkX, igraph and rustworkx backends, on more than brute force can check."""

import subprocess
import sys

import numpy as np
import pytest

from structctrl.backends import Pattern
from structctrl.backends._graphs import Graphs

LIBRARIES = ["networkx", "igraph", "rustworkx"]
EVERY_OPERATION = f"""
import sys
import structctrl as sc

fork = sc.System([[0, 0, 0], [1, 0, 0], [1, 0, 0]], [[1, 0], [0, 1], [1, 1]])
for name in {LIBRARIES}:
    results = sc.connect_inputs(fork, backend=name), sc.condensation(fork, backend=name)
    used = results[0].backends | results[1].backends
    assert list(used.values()) == [name] * 5, used
print(*sys.modules)
"""


@pytest.mark.parametrize("name", LIBRARIES)
def test_pattern_of_many_parts_gets_scipys_optimum_and_the_same_answer_twice(name):
    random, rows = np.random.default_rng(0), np.arange(300)
    neighbours = np.repeat(rows, 3) // 15 * 20 + random.integers(20, size=900)
    entries = np.append(np.repeat(rows, 3), rows), np.append(neighbours, rows + rows // 15 * 5)
    pattern = Pattern.from_entries(*entries, (300, 400))
    costs = random.integers(4, size=pattern.size) / 3

    graphs = Graphs(name)
    matching, held = graphs.min_cost_matching(pattern, costs)
    optimum = costs[Graphs("scipy").min_cost_matching(pattern, costs)[1]].sum()
    assert costs[held].sum() == pytest.approx(optimum, rel=1e-9)
    assert np.array_equal(graphs.min_cost_matching(pattern, costs)[0].columns, matching.columns)
    assert graphs.maximum_matching(pattern).min() >= 0


def test_no_operation_is_handed_to_another_backend_or_to_scipys_matchers():
    loaded = subprocess.check_output([sys.executable, "-c", EVERY_OPERATION], text=True).split()
    assert not {"structctrl_scipy._operations", "scipy.optimize", "numba"} & set(loaded)
