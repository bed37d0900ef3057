"""The Hungarian method, with search trees that grow alone or all at once.

One side of the graph holds the *seekers*, the other the *targets*. An unmatched seeker is the
root of a tree of tight entries. As a clock runs, the duals of seekers in trees rise and those of
their targets fall, until another entry becomes tight. A tree that reaches a free target augments
and is dissolved, and its nodes are offered to the trees around it.

Most searches end near their root, so each root first tries alone, which is Dijkstra's algorithm
with a tiny heap. But lone searches would cross a large free region again and again, in quadratic
time. So those that run long are put off, and then grow together and share the region out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from structctrl.backends import Floats, Indices, checkpoint
from structctrl_numba._compiling import STEPS_PER_CALL, kernel, step
from structctrl_numba._queues import (
    Heap,
    Ring,
    clear,
    dequeue,
    empty_heap,
    empty_ring,
    enqueue,
    pop_earliest,
    schedule,
)

ROUNDING = 1e-14
_NONE = -1
# The forest's counters.
_TREES, _PLANTED, _STEPS, _TRIED = range(4)
# A lone search may scan about this many seekers.
_SCANS_ALONE = 150
# The work in a round, in passes over the entries: on lone searches put off, and on the joint one.
_PASSES_ALONE, _PASSES_TOGETHER = 2, 16


class Side(NamedTuple):
    """The rows, or the columns. An entry's cost is never below the sum of its two ends' duals."""

    indptr: Indices
    indices: Indices
    costs: Floats
    mate: Indices
    dual: Floats


class _Forest(NamedTuple):
    seekers: Side
    targets: Side
    may_give_up: bool
    # Per seeker: its tree, the next seeker there, the time at which its dual was or will be 0,
    # and the cost of its matched entry.
    root: Indices
    following: Indices
    zero_time: Floats
    paid: Floats
    # Per target: the seeker that reaches it first, by an entry of what cost.
    parent: Indices
    parent_cost: Floats
    # Per target: where its last search for a parent ended.
    cursor: Indices
    events: Heap
    unscanned: Ring
    clock: Floats
    counters: Indices


def match_all(
    seekers: Side,
    targets: Side,
    with_entries: Callable[[], Side],
    roots: Indices,
    *,
    may_give_up: bool,
) -> bool:
    """Match each of `roots` by cheapest augmenting paths. Return whether that is possible.

    Args:
        seekers: The side that the roots are on.
        targets: The other side. It may lack its entries, which lone searches do not need.
        with_entries: Gives `targets` with them.
        roots: The seekers to match.
        may_give_up: Whether a seeker whose dual reaches 0 may end up unmatched instead.
    """
    if not len(roots):
        return True
    seeker_count, target_count, dtype = len(seekers.mate), len(targets.mate), seekers.mate.dtype
    forest = _Forest(
        seekers,
        targets,
        may_give_up,
        root=np.full(seeker_count, _NONE, dtype),
        following=np.empty(seeker_count, dtype),
        zero_time=np.empty(seeker_count),
        paid=seekers.dual + targets.dual.take(seekers.mate),
        parent=np.empty(target_count, dtype),
        parent_cost=np.empty(target_count),
        cursor=np.zeros(0, dtype),
        events=empty_heap(target_count + may_give_up * seeker_count, dtype),
        unscanned=empty_ring(seeker_count, dtype),
        clock=np.zeros(1),
        counters=np.zeros(4, np.int64),
    )
    entries = len(seekers.indices)
    patience = _SCANS_ALONE * (1 + entries // seeker_count)
    while len(roots):
        allowance, forest.counters[_TRIED] = _PASSES_ALONE * entries, 0
        while forest.counters[_TRIED] < len(roots) and allowance > 0:
            checkpoint()
            allowance -= _search_alone(forest, roots, patience, allowance)
        level = bool(forest.counters[_TRIED] < len(roots))
        if not len(roots := _still_waiting(forest, roots)):
            break
        forest = forest._replace(targets=with_entries(), cursor=with_entries().indptr[:-1].copy())
        if not _search_together(forest, roots, _PASSES_TOGETHER * entries, level=level):
            return False
        roots = _still_waiting(forest, roots)
    return True


def _still_waiting(forest: _Forest, roots: Indices) -> Indices:
    waiting = forest.seekers.mate[roots] == _NONE
    if forest.may_give_up:
        waiting &= forest.seekers.dual[roots] < 0
    return np.compress(waiting, roots)


def _search_together(forest: _Forest, roots: Indices, allowance: int, *, level: bool) -> bool:
    """Grow all trees for about `allowance` steps, and at least until one augments.

    Roots share a large free region only if they reach it at the same time. Otherwise each in turn
    takes it all. Those that have just searched alone stand at its edge, so they start at once.
    With `level`, where not all have, each waits until the others' duals have risen to its own.
    """
    duals = forest.seekers.dual[roots]
    if level:
        forest.zero_time[roots] = -duals.min()
        roots = roots[np.argsort(duals, kind="stable")]
    else:
        forest.zero_time[roots] = -duals
    _reset(forest, roots)
    while (trees := forest.counters[_TREES]) and (allowance > 0 or trees == len(roots)):
        checkpoint()
        if not _grow(forest, roots, min(STEPS_PER_CALL, len(forest.seekers.indices))):
            return False
        allowance -= forest.counters[_STEPS]
    _fell(forest, roots)
    return True


@kernel
def _search_alone(forest: _Forest, roots: Indices, patience: int, allowance: int) -> int:
    """Give roots `patience` steps each, for a while. Return the steps of the searches put off."""
    counters, steps, wasted = forest.counters, 0, 0
    while counters[_TRIED] < len(roots) and steps < STEPS_PER_CALL and wasted < allowance:
        alone = roots[counters[_TRIED] : counters[_TRIED] + 1]
        forest.zero_time[alone[0]] = -forest.seekers.dual[alone[0]]
        _reset(forest, alone)
        _grow(forest, alone, patience)
        wasted += counters[_STEPS] if counters[_TREES] else 0
        _fell(forest, alone)
        steps += counters[_STEPS]
        counters[_TRIED] += 1
    return wasted


@kernel
def _reset(forest: _Forest, roots: Indices) -> None:
    forest.clock[0] = 0.0
    forest.counters[_TREES], forest.counters[_PLANTED] = len(roots), 0


@kernel
def _fell(forest: _Forest, roots: Indices) -> None:
    """Dissolve the trees that still stand. Their duals keep what they have gained."""
    for root in roots:
        if forest.root[root] == root:
            _dissolve(forest, root)
    clear(forest.events, forest.unscanned)


@kernel
def _grow(forest: _Forest, roots: Indices, steps: int) -> bool:
    """Run the clock for so many steps. Return False if trees are left that can never augment."""
    forest.counters[_STEPS] = 0
    while forest.counters[_TREES] and forest.counters[_STEPS] < steps:
        seeker, last = dequeue(forest.unscanned), _NONE
        if seeker != _NONE:
            last = _scan(forest, seeker) if forest.root[seeker] != _NONE else _NONE
        elif not _plant_next(forest, roots):
            if not forest.events.size[0]:
                return False
            last = _next_event(forest)
        if last != _NONE:
            _augment(forest, last)
    return True


@step
def _plant_next(forest: _Forest, roots: Indices) -> bool:
    """Plant the roots that are due before the next event. Return whether there were any."""
    before = forest.counters[_PLANTED]
    limit = forest.events.times[0] if forest.events.size[0] else np.inf
    for root in roots[before:]:
        due = forest.zero_time[root] + forest.seekers.dual[root]
        if due > limit:
            break
        forest.clock[0], limit = due, due * (1 + ROUNDING)
        forest.root[root], forest.following[root] = root, _NONE
        enqueue(forest.unscanned, root)
        forest.counters[_PLANTED] += 1
    return bool(forest.counters[_PLANTED] > before)


@step
def _scan(forest: _Forest, seeker: int) -> int:
    """Offer a seeker that has joined a tree to its targets. Return the end of any path found."""
    seekers, now = forest.seekers, _now(forest)
    forest.counters[_STEPS] += 1 + seekers.indptr[seeker + 1] - seekers.indptr[seeker]
    if forest.may_give_up:
        if forest.zero_time[seeker] <= now:
            return len(forest.parent) + seeker
        schedule(forest.events, len(forest.parent) + seeker, forest.zero_time[seeker])
    for entry in range(seekers.indptr[seeker], seekers.indptr[seeker + 1]):
        target, cost = seekers.indices[entry], seekers.costs[entry]
        if _is_in_tree(forest, target):
            continue
        time = _tight_time(forest, seeker, target, cost)
        if time <= now or schedule(forest.events, target, time):
            forest.parent[target], forest.parent_cost[target] = seeker, cost
        if time <= now:
            if forest.targets.mate[target] == _NONE:
                return int(target)
            _attach(forest, target)
    return _NONE


@step
def _next_event(forest: _Forest) -> int:
    """Move the clock on to the next event. Return the end of any path that it completes.

    The event is a target's entry turning tight or, numbered after those, a seeker giving up.
    """
    target, forest.clock[0] = pop_earliest(forest.events)
    if target >= len(forest.parent):
        enqueue(forest.unscanned, target - len(forest.parent))
    elif not _is_in_tree(forest, target):
        seeker = forest.parent[target]
        time = _tight_time(forest, seeker, target, forest.parent_cost[target])
        if forest.root[seeker] == _NONE or time > _now(forest):
            _find_parent(forest, target)  # The tree that made the offer has been dissolved.
        elif forest.targets.mate[target] == _NONE:
            return target
        else:
            _attach(forest, target)
    return _NONE


@step
def _augment(forest: _Forest, last: int) -> None:
    """Flip the path that ends in a free target, or in a seeker that gives up."""
    seekers, gives_up = forest.seekers, last >= len(forest.parent)
    seeker = last - len(forest.parent) if gives_up else forest.parent[last]
    target, root = _NONE if gives_up else last, forest.root[seeker]
    _dissolve(forest, root)
    if gives_up:
        seekers.dual[seeker] = 0.0
    while True:
        if target != _NONE:
            forest.targets.mate[target], forest.paid[seeker] = seeker, forest.parent_cost[target]
        seekers.mate[seeker], target = target, seekers.mate[seeker]
        if seeker == root:
            break
        seeker = forest.parent[target]

    member = root
    while member != _NONE and forest.counters[_TREES]:
        following = forest.following[member]
        if seekers.mate[member] != _NONE:
            _find_parent(forest, seekers.mate[member])
        member = following


@step
def _dissolve(forest: _Forest, root: int) -> None:
    """Take a tree out of the forest, and stop its duals where the clock has brought them."""
    seekers, member = forest.seekers, root
    while member != _NONE:
        seekers.dual[member], forest.root[member] = (
            forest.clock[0] - forest.zero_time[member],
            _NONE,
        )
        if member != root:
            forest.targets.dual[seekers.mate[member]] = forest.paid[member] - seekers.dual[member]
        member = forest.following[member]
    forest.counters[_TREES] -= 1


@step
def _find_parent(forest: _Forest, target: int) -> None:
    """Offer a target outside the trees to the seeker in a tree that reaches it first."""
    targets, now = forest.targets, _now(forest)
    begin, end = targets.indptr[target], targets.indptr[target + 1]
    # Going on from the last choice keeps a target with many ties from rereading them all.
    entry, best, earliest, unread = forest.cursor[target], _NONE, np.inf, end - begin
    while unread and earliest > now:
        seeker, unread = targets.indices[entry], unread - 1
        # An unscanned seeker will make its own offer. Waiting for it keeps the trees even.
        if forest.root[seeker] != _NONE and not forest.unscanned.holds[seeker]:
            time = _tight_time(forest, seeker, target, targets.costs[entry])
            if time < earliest:
                best, earliest = entry, time
        entry = entry + 1 if entry + 1 < end else begin
    forest.counters[_STEPS] += 1 + end - begin - unread
    if best == _NONE:
        return
    forest.cursor[target] = entry
    forest.parent[target], forest.parent_cost[target] = targets.indices[best], targets.costs[best]
    if earliest <= now and targets.mate[target] != _NONE:
        _attach(forest, target)
    else:
        schedule(forest.events, target, max(earliest, forest.clock[0]))


@step
def _attach(forest: _Forest, target: int) -> None:
    """Add a matched target, and so its mate, to the tree of its parent."""
    parent, mate = forest.parent[target], forest.targets.mate[target]
    root = forest.root[mate] = forest.root[parent]
    forest.following[mate], forest.following[root] = forest.following[root], mate
    # Summing costs along the tree, not past duals, keeps rounding errors from piling up.
    detour = forest.parent_cost[target] - forest.paid[mate]
    forest.zero_time[mate] = forest.zero_time[parent] + detour
    enqueue(forest.unscanned, mate)


@step
def _tight_time(forest: _Forest, seeker: int, target: int, cost: float) -> float:
    time: float = forest.zero_time[seeker] + (cost - forest.targets.dual[target])
    return time


@step
def _now(forest: _Forest) -> float:
    """The clock, a hair late, so that rounding errors do not break ties."""
    now: float = forest.clock[0] * (1 + ROUNDING)
    return now


@step
def _is_in_tree(forest: _Forest, target: int) -> bool:
    mate = forest.targets.mate[target]
    return bool(mate != _NONE and forest.root[mate] != _NONE)
