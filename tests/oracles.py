"""Slow, plain answers to test against. They share no code with the product.

A system here is a number of states, (driver, driven) edges and (input, state, cost) links.
"""

import itertools
import random

import numpy as np
from scipy import optimize, sparse

PRIME = 2**61 - 1


def kalman_rank(states, edges, links):
    """The rank of [B AB ...] for random entries of a prime field: wrong with odds near 2**-50."""
    draw = random.Random(0)
    entries = [(driver, driven, draw.randrange(1, PRIME)) for driver, driven in sorted(set(edges))]
    columns = {}
    for port, state, *_ in links:
        columns.setdefault(port, [0] * states)[state] = draw.randrange(1, PRIME)
    basis, waiting = {}, list(columns.values())
    while waiting:
        vector = waiting.pop()
        for pivot, known in basis.items():
            factor = vector[pivot]
            vector = [(a - factor * b) % PRIME for a, b in zip(vector, known, strict=True)]
        if any(vector):
            pivot = next(k for k, value in enumerate(vector) if value)
            inverse = pow(vector[pivot], -1, PRIME)
            basis[pivot] = [value * inverse % PRIME for value in vector]
            image = [0] * states
            for driver, driven, weight in entries:
                image[driven] = (image[driven] + weight * vector[driver]) % PRIME
            waiting.append(image)
    return len(basis)


def reached(edges, starts):
    found = set(starts)
    while more := {driven for driver, driven in edges if driver in found} - found:
        found |= more
    return found


def has_dilation(states, edges, links):
    drivers = [[] for _ in range(states)]
    for driver, driven in edges:
        drivers[driven].append(driver)
    for port, state, *_ in links:
        drivers[state].append(("input", port))
    holder = {}

    def place(state, seen):
        for driver in drivers[state]:
            if driver not in seen:
                seen.add(driver)
                if driver not in holder or place(holder[driver], seen):
                    holder[driver] = state
                    return True
        return False

    return not all(place(state, set()) for state in range(states))


def is_controllable(states, edges, links):
    everywhere = len(reached(edges, [link[1] for link in links])) == states
    return everywhere and not has_dilation(states, edges, links)


def subsets(items):
    for size in range(len(items) + 1):
        yield from itertools.combinations(items, size)


def least_cost_by_count(states, edges, links):
    """For each number of links that can work, the least cost of exactly so many."""
    best = {}
    for subset in subsets(links):
        cost = sum(link[2] for link in subset)
        if cost < best.get(len(subset), np.inf) and is_controllable(states, edges, subset):
            best[len(subset)] = cost
    return best


def least_input_cost(states, edges, links, costs):
    return min(
        (
            sum(costs[port] for port in ports)
            for ports in subsets(list(costs))
            if is_controllable(states, edges, [link for link in links if link[0] in ports])
        ),
        default=None,
    )


def maximum_matchings(edges):
    """Every largest set of edges in which no two share a driver or a driven state."""
    matchings = [()]
    for driver, driven in edges:
        matchings += [
            (*matching, (driver, driven))
            for matching in matchings
            if all(driver != a and driven != b for a, b in matching)
        ]
    size = max(map(len, matchings))
    return [set(matching) for matching in matchings if len(matching) == size]


def flow_optimum(states, edges, links, *, max_links=None, input_costs=None):
    """The least cost by an integer program that knows nothing of components or kernels.

    Reach is a flow of one unit from the bought links to every state.
    """
    arcs = [*edges, *((None, state) for _, state, _ in links)]
    drivers = [driver for driver, _ in edges] + [("input", link[0]) for link in links]
    owners = [link[0] if input_costs else k for k, link in enumerate(links)]
    prices = input_costs or dict(enumerate(link[2] for link in links))
    rows = {}

    def add(constraint, limits, variable, weight=1):
        rows.setdefault((constraint, limits), []).append((variable, weight))

    for arc, (tail, head) in enumerate(arcs):
        add(("row", head), (1, 1), ("match", arc))
        add(("column", drivers[arc]), (0, 1), ("match", arc))
        add(("balance", head), (1, 1), ("flow", arc))
        if tail is not None:
            add(("balance", tail), (1, 1), ("flow", arc), -1)
    for arc, owner in enumerate(owners, len(edges)):
        for use, capacity in ("match", 1), ("flow", states):
            add((use, arc), (-np.inf, 0), (use, arc))
            add((use, arc), (-np.inf, 0), ("buy", owner), -capacity)
        if max_links is not None:
            add("budget", (0, max_links), ("buy", owner))

    variables = list(dict.fromkeys(variable for row in rows.values() for variable, _ in row))
    column = {variable: k for k, variable in enumerate(variables)}
    cells = [(k, column[name], w) for k, row in enumerate(rows.values()) for name, w in row]
    row_of, column_of, weights = zip(*cells, strict=True)
    lower, upper = zip(*(limits for _, limits in rows), strict=True)
    costs = np.array([prices[key] if kind == "buy" else 0 for kind, key in variables])
    result = optimize.milp(
        costs,
        integrality=[kind == "buy" for kind, _ in variables],
        bounds=(0, [1 if kind == "buy" else np.inf for kind, _ in variables]),
        constraints=(sparse.csr_array((weights, (row_of, column_of))), lower, upper),
        options={"mip_rel_gap": 0},
    )
    return float(costs @ np.rint(result.x)) if result.success else None
