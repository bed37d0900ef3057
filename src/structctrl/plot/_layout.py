"""Where the nodes of a graph go. Each connected piece is laid out alone, and then all are packed.

A small piece gets stress majorization (Gansner, Koren and North 2004), which is quadratic.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from structctrl._base.pattern import Floats, Indices, Mask, offsets
from structctrl.plot._curves import points, scattered, unit
from structctrl.plot._forces import balanced

_MOST_BY_STRESS = 1_200
_ROUNDS = 120
_SETTLED = 2e-3
_AREA_PER_NODE, _PIECE_GAP = 1.2, 1.0
_WIDTH_PER_HEIGHT = 1.4


def lay_out(count: int, tails: Indices, heads: Indices, lengths: Floats) -> Floats:
    """A position for each node, such that each edge is about as long as asked, or longer."""
    plain = tails != heads
    directed = sparse.csr_array((lengths[plain], (tails[plain], heads[plain])), (count, count))
    piece_of = connected_components(directed, directed=False)[1]
    order, starts = np.argsort(piece_of, kind="stable"), offsets(np.bincount(piece_of))
    graph = directed.maximum(directed.T)[order][:, order]
    inflow = np.bincount(heads, minlength=count) - np.bincount(tails, minlength=count)
    places, pieces = np.zeros((count, 2)), np.split(order, starts[1:-1])
    # A network with thousands of pieces has the same few shapes over and over.
    known: dict[bytes, Floats] = {}
    for members, start, end in zip(pieces, starts, starts[1:], strict=False):
        if len(members) == 1:
            continue
        piece = graph[start:end, start:end]
        shape = piece.indptr.tobytes() + piece.indices.tobytes() + piece.data.tobytes()
        if shape not in known:
            is_small = len(members) <= _MOST_BY_STRESS
            known[shape] = _roomy(_least_stress(dijkstra(piece)) if is_small else balanced(piece))
        places[members] = _turned(known[shape], inflow[members] @ known[shape])
    return _packed(places, pieces)


def spread(places: Floats, gap: float, movable: Mask) -> Floats:
    """The places, with the movable ones pushed until they are about `gap` from every other."""
    places = places.copy()
    for _ in range(40 if movable.any() else 0):
        moving = places[movable]
        distances, nearest = KDTree(places).query(moving, k=[2])
        shortfall = np.maximum(gap - distances, 0)
        if shortfall.max() < 0.02 * gap:
            break
        away = moving - places[nearest[:, 0]] + 0.02 * gap * scattered(len(moving))
        places[movable] += 0.6 * shortfall * unit(away)
    return places


def _least_stress(distances: Floats) -> Floats:
    count = len(distances)
    # Nodes with the same neighbours start at the same place, and would never part.
    places = _classical_scaling(distances) + 0.1 * scattered(count)
    weights = np.divide(1, distances**2, where=distances > 0, out=np.zeros_like(distances))
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    pull = weights * distances
    for _ in range(_ROUNDS):
        ratios = pull / np.maximum(cdist(places, places), 1e-9)
        before, places = places, solver @ (ratios.sum(axis=1)[:, None] * places - ratios @ places)
        if np.abs(places - before).max() < _SETTLED:
            break
    return places


def _classical_scaling(distances: Floats) -> Floats:
    """The two main axes, by power iteration: an eigensolver's signs and ties vary by machine."""
    squares = distances**2
    products = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    axes = scattered(len(distances))
    for _ in range(30):
        axes = np.linalg.qr(products @ axes + axes)[0]
    return np.asarray(axes * np.sqrt(np.abs((axes * (products @ axes)).sum(axis=0))))


def _roomy(places: Floats) -> Floats:
    """The places, enlarged if they are crowded, so that small pieces do not dwarf a dense one."""
    area = 4 * np.pi * np.sqrt(abs(np.linalg.det(np.cov(places.T))))
    return np.asarray(places * np.sqrt(max(_AREA_PER_NODE * len(places) / max(area, 12), 1)))


def _turned(places: Floats, flow: Floats) -> Floats:
    """The places with their longest axis level, and `flow`, the sum of the edges, to the right."""
    plane = (places - places.mean(axis=0)) @ [1, 1j]
    turn = np.exp(-0.5j * np.angle((plane**2).sum()))
    plane *= turn if (flow @ [1, 1j] * turn).real >= 0 else -turn
    return points(plane.real, plane.imag)


def _packed(places: Floats, pieces: list[Indices]) -> Floats:
    """The pieces side by side on shelves, the tallest first."""
    sizes = np.array([np.ptp(places[members], axis=0) + _PIECE_GAP for members in pieces])
    width = max(sizes[:, 0].max(), np.sqrt(_WIDTH_PER_HEIGHT * sizes.prod(axis=1).sum()))
    left = top = bottom = 0.0
    for piece in np.argsort(-sizes[:, 1].round(1), kind="stable"):
        if left + sizes[piece, 0] > width + 1e-9:
            left, top = 0.0, bottom
        own = places[pieces[piece]]
        places[pieces[piece]] = own + np.array([left - own[:, 0].min(), top - own[:, 1].max()])
        left, bottom = left + sizes[piece, 0], min(bottom, top - sizes[piece, 1])
    return places
