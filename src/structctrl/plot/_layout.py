"""Where the nodes of a small graph go: stress majorization (Gansner, Koren and North 2004)."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from structctrl._base.pattern import Floats, Indices, Mask
from structctrl.plot._curves import points, unit

_ROUNDS = 120
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_PIECE_GAP = 1.0
_WIDTH_PER_HEIGHT = 1.4


def lay_out(count: int, tails: Indices, heads: Indices, lengths: Floats) -> Floats:
    """A position for each node, such that each edge is about as long as asked."""
    distances = _distances(count, tails, heads, lengths)
    first_of_piece = np.isfinite(distances).argmax(axis=1)
    places, pieces = np.zeros((count, 2)), []
    for first in np.unique(first_of_piece):
        members, inside = np.flatnonzero(first_of_piece == first), first_of_piece[tails] == first
        if len(members) > 1:
            places[members] = _least_stress(distances[np.ix_(members, members)])
            flow = places[heads[inside]] - places[tails[inside]]
            places[members] = _turned(places[members], flow)
        pieces.append(members)
    return _packed(places, pieces)


def scattered(count: int) -> Floats:
    """Directions that differ as much as they can from those just before."""
    angles = _GOLDEN_ANGLE * np.arange(count) + 2.4
    return points(np.cos(angles), np.sin(angles))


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


def _distances(count: int, tails: Indices, heads: Indices, lengths: Floats) -> Floats:
    """Shortest paths that ignore direction, by Floyd and Warshall's method."""
    distances = np.full((count, count), np.inf, np.float32)
    distances[tails, heads] = lengths
    distances = np.minimum(distances, distances.T)
    np.fill_diagonal(distances, 0)
    for middle in range(count):
        np.minimum(distances, distances[:, middle, None] + distances[middle], out=distances)
    return distances.astype(float)


def _least_stress(distances: Floats) -> Floats:
    count = len(distances)
    # Nodes with the same neighbours start at the same place, and would never part.
    places = _classical_scaling(distances) + 0.1 * scattered(count)
    weights = np.divide(1, distances**2, where=distances > 0, out=np.zeros_like(distances))
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    pull = weights * distances
    for _ in range(_ROUNDS):
        ratios = pull / np.maximum(cdist(places, places), 1e-9)
        places = solver @ (ratios.sum(axis=1)[:, None] * places - ratios @ places)
    return places


def _classical_scaling(distances: Floats) -> Floats:
    """The two main axes, by power iteration: an eigensolver's signs and ties vary by machine."""
    squares = distances**2
    products = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    axes = scattered(len(distances))
    for _ in range(30):
        axes = np.linalg.qr(products @ axes + axes)[0]
    return np.asarray(axes * np.sqrt(np.abs((axes * (products @ axes)).sum(axis=0))))


def _turned(places: Floats, flow: Floats) -> Floats:
    """The places with their longest axis level, and most edges running to the right."""
    plane = (places - places.mean(axis=0)) @ [1, 1j]
    turn = np.exp(-0.5j * np.angle((plane**2).sum()))
    plane *= turn if (flow.sum(axis=0) @ [1, 1j] * turn).real >= 0 else -turn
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
