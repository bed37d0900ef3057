"""A priority queue and a first-in, first-out queue, each holding a node at most once."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from structctrl.backends import Floats, Indices, Mask
from structctrl_numba._compiling import step


class Heap(NamedTuple):
    """Nodes by time. `place` says where each node is, or -1; `size` has one element."""

    times: Floats
    nodes: Indices
    place: Indices
    size: Indices


class Ring(NamedTuple):
    """Nodes by arrival. `ends` holds the place of the first, and the place after the last."""

    nodes: Indices
    holds: Mask
    ends: Indices


def empty_heap(count: int, dtype: Any) -> Heap:
    return Heap(
        np.empty(count), np.empty(count, dtype), np.full(count, -1, dtype), np.zeros(1, int)
    )


def empty_ring(count: int, dtype: Any) -> Ring:
    return Ring(np.empty(count + 1, dtype), np.zeros(count, bool), np.zeros(2, int))


@step
def schedule(heap: Heap, node: int, time: float) -> bool:
    """Insert a node, or move it to an earlier time. Return whether anything changed."""
    place = heap.place[node]
    if place < 0:
        place = heap.size[0]
        heap.size[0] += 1
    elif heap.times[place] <= time:
        return False
    while place > 0 and heap.times[(place - 1) >> 1] > time:
        parent = (place - 1) >> 1
        _put(heap, place, heap.nodes[parent], heap.times[parent])
        place = parent
    _put(heap, place, node, time)
    return True


@step
def pop_earliest(heap: Heap) -> tuple[int, float]:
    earliest = heap.nodes[0], heap.times[0]
    size = heap.size[0] = heap.size[0] - 1
    node, time = heap.nodes[size], heap.times[size]
    place, child = 0, 1
    while child < size:
        child += heap.times[child + 1] < heap.times[child]
        if heap.times[child] >= time:
            break
        _put(heap, place, heap.nodes[child], heap.times[child])
        place, child = child, 2 * child + 1
    _put(heap, place, node, time)
    heap.place[earliest[0]] = -1
    return earliest


@step
def _put(heap: Heap, place: int, node: int, time: float) -> None:
    heap.times[place], heap.nodes[place], heap.place[node] = time, node, place


@step
def enqueue(ring: Ring, node: int) -> None:
    if not ring.holds[node]:
        end = ring.ends[1]
        ring.nodes[end], ring.holds[node] = node, True
        ring.ends[1] = end + 1 if end + 1 < len(ring.nodes) else 0


@step
def dequeue(ring: Ring) -> int:
    """The node that has waited longest, or -1."""
    first = ring.ends[0]
    if first == ring.ends[1]:
        return -1
    node: int = ring.nodes[first]
    ring.holds[node] = False
    ring.ends[0] = first + 1 if first + 1 < len(ring.nodes) else 0
    return node


@step
def clear(heap: Heap, ring: Ring) -> None:
    """Empty both queues, in time proportional to what they hold."""
    for place in range(heap.size[0]):
        heap.place[heap.nodes[place]] = -1
    heap.size[0] = 0
    while dequeue(ring) >= 0:
        pass
