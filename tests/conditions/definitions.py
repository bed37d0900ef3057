"""The conditions, straight from their definitions, and small systems on which they bite."""

import math
import random

from oracles import is_controllable, subsets
from samples import COSTS, Sample


def depth(sample, links):
    near, edges = {link[1] for link in links}, 0
    while len(near) < sample.states:
        further = near | {driven for driver, driven in sample.edges if driver in near}
        if further == near:
            return math.inf
        near, edges = further, edges + 1
    return edges


def works(sample, links, max_depth=None):
    is_shallow = max_depth is None or depth(sample, links) <= max_depth
    return is_shallow and is_controllable(sample.states, sample.edges, links)


def critical(sample, links, max_depth, loss):
    """The inputs, or the (input, state) links, without which the rest do not work."""
    name = (lambda link: link[0]) if loss == "input" else (lambda link: tuple(link[:2]))
    return {
        lost
        for lost in set(map(name, links))
        if not works(sample, [link for link in links if name(link) != lost], max_depth)
    }


def is_valid(sample, links, max_depth=None, survive=None):
    if not works(sample, links, max_depth):
        return False
    return survive is None or not critical(sample, links, max_depth, survive)


def least_cost_by_count(sample, items, required=(), **conditions):
    """For each number of items that can be valid, their least cost. An item is (cost, links)."""
    best = {}
    if not is_valid(sample, [link for _, links in items for link in links], **conditions):
        return best
    for extra in subsets([item for k, item in enumerate(items) if k not in required]):
        chosen = [*extra, *(items[k] for k in required)]
        cost, links = sum(cost for cost, _ in chosen), [k for _, links in chosen for k in links]
        if cost < best.get(len(chosen), math.inf) and is_valid(sample, links, **conditions):
            best[len(chosen)] = cost
    return best


def redundant(seed, most_states=5, links=10):
    """A system with enough links on offer that it can often spare one."""
    draw = random.Random(seed)
    states, inputs = draw.randint(2, most_states), draw.randint(3, 6)
    edges = {(draw.randrange(states), draw.randrange(states)) for _ in range(draw.randint(0, 4))}
    edges |= {(draw.randrange(k), k) for k in range(1, states) if draw.random() < 0.85}
    edges |= {(draw.randrange(states), 0)} if draw.random() < 0.6 else set()
    pairs = {(0, 0), (1, 0)}
    pairs |= {(draw.randrange(inputs), draw.randrange(states)) for _ in range(links - 2)}
    cost = draw.choice(list(COSTS.values()))
    return Sample(states, sorted(edges), [(*pair, cost(draw)) for pair in sorted(pairs)])
