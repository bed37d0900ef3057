"""Seeded small systems, in the plain form that the oracles take."""

import json
import random
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

import structctrl as sc
from oracles import kalman_rank

BACKENDS = ["scipy", "numba", "networkx", "igraph", "rustworkx"]
DATA = Path(__file__).parent / "data"

COSTS = {
    "integers": lambda draw: draw.randint(1, 9),
    "ties": lambda draw: 1,
    "zeros": lambda draw: draw.choice([0, 0, 1, 2]),
    "fractions": lambda draw: draw.uniform(0.1, 5),
    "tenths": lambda draw: draw.randint(1, 30) / 10,
    "wide": lambda draw: draw.uniform(1, 2) * 10.0 ** draw.choice([-3, -3, 0, 12]),
}


class Sample(NamedTuple):
    states: int
    edges: list
    links: list

    def matrix(self):
        drivers, driven = np.array(self.edges, int).reshape(-1, 2).T
        return sparse.coo_array((np.ones(len(driven)), (driven, drivers)), (self.states,) * 2)

    def system(self):
        return sc.System(self.matrix()).with_inputs(self.links)

    def dual(self):
        """The system whose sensing problem is this one's actuation problem."""
        return sc.System(self.matrix().T).with_outputs(self.links)

    def controlled_by(self, links):
        return kalman_rank(self.states, self.edges, links) == self.states


def known_cases():
    """(record, sample) pairs. The records count from 1, and hold optima found by brute force."""
    for line in (DATA / "cases.jsonl").read_text().splitlines():
        case = json.loads(line)
        edges = [(driver - 1, driven - 1) for driver, driven in case["edges"]]
        links = [(port, state - 1, cost) for port, state, cost in case["links"]]
        yield case, Sample(case["states"], edges, links)


def _offer(draw, pairs, seed):
    cost = list(COSTS.values())[seed % len(COSTS)]
    return [(port, state, cost(draw)) for port, state in sorted(set(pairs))]


def _cycle(nodes):
    return list(zip(nodes, [*nodes[1:], nodes[0]], strict=True))


def plain(seed):
    draw = random.Random(seed)
    states, inputs = draw.randint(1, 6), draw.randint(1, 4)
    pairs = [(draw.randrange(states), draw.randrange(states)) for _ in range(draw.randint(0, 10))]
    links = [(draw.randrange(inputs), draw.randrange(states)) for _ in range(draw.randint(3, 11))]
    return Sample(states, sorted(set(pairs)), _offer(draw, links, seed))


def with_source_cycles(seed, cycles=3, followers=3, links=12):
    """Short cycles that drive further states: the shape that entangles reach and dilations."""
    draw = random.Random(seed)
    edges, cyclic = [], 0
    for _ in range(cycles):
        size = draw.randint(1, 2 if cycles < 5 else 3)
        edges += _cycle(range(cyclic, cyclic + size))
        cyclic += size
    states, inputs = cyclic + followers, followers + draw.randint(0, 1 + followers // 5)
    for state in range(cyclic, states):
        edges += [(draw.randrange(cyclic), state) for _ in range(draw.randint(1, 2))]
    pairs = [(draw.randrange(inputs), state) for state in range(cyclic)]
    pairs += [(draw.randrange(inputs), draw.randrange(states)) for _ in range(links - cyclic)]
    return Sample(states, sorted(set(edges)), _offer(draw, pairs, seed))


def from_triples(triples, size, costs=None):
    """The reduction from three-dimensional matching: `size` links work iff the triples match."""
    edges, links, state = [], [], size
    for middle in range(size):
        own = [triple for triple in triples if triple[1] == middle]
        nodes = range(state, state + len(own))
        edges += _cycle(nodes)
        for k, (port, _, target) in enumerate(own):
            links.append((port, nodes[k], 1 if costs is None else costs()))
            edges.append((nodes[k - 1], target))
        state += len(own)
    return Sample(state, sorted(set(edges)), links)


def random_triples(seed, size=3, each=3):
    draw = random.Random(seed)
    triples = set()
    for _ in range(each):
        first, last = draw.sample(range(size), size), draw.sample(range(size), size)
        triples |= {
            (draw.choice([first[k], draw.randrange(size)]), k, last[k]) for k in range(size)
        }
    return sorted(triples)


def three_dimensional(seed, size=3, each=3):
    draw = random.Random(seed)
    cost = list(COSTS.values())[seed % len(COSTS)]
    return from_triples(random_triples(seed, size, each), size, lambda: cost(draw))


def dedicated(seed):
    """Every input has one link, and some states have two inputs."""
    sample = with_source_cycles(seed, links=10)
    return sample._replace(links=[(k, *link[1:]) for k, link in enumerate(sample.links)])


def side_by_side(samples):
    states, edges, links = 0, [], []
    for number, sample in enumerate(samples):
        edges += [(driver + states, driven + states) for driver, driven in sample.edges]
        links += [((number, port), state + states, cost) for port, state, cost in sample.links]
        states += sample.states
    return Sample(states, edges, links)


SHAPES = [plain, with_source_cycles, three_dimensional, dedicated]
