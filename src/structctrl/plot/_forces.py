"""Where the nodes of a large connected graph go, in time about linear in its size.

Distances to a few pivots give the rough shape (Brandes and Pich 2006). Then edges pull like
springs and nodes repel like charges, whose field is found on a grid, by convolution.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from scipy import fft, ndimage
from scipy.sparse.csgraph import dijkstra

from structctrl._base.pattern import Floats
from structctrl.plot._curves import scattered

_PIVOTS = 24
_ROUNDS = 150
_CELLS = 128
# A pull to the middle, which keeps long branches from squeezing the rest into a knot.
_GRAVITY = 0.5


def balanced(graph: Any) -> Floats:
    """A position for each node of a symmetric SciPy matrix."""
    count = graph.shape[0]
    places = _rough_shape(graph) + 0.1 * scattered(count) * np.linspace(0.2, 1, count)[:, None]
    springs = graph.sign()
    degrees = springs.sum(axis=1)[:, None]
    # Pull and push balance when each adds up to the same virial, so the shape keeps its size.
    tension = (places * (degrees * places - springs @ places)).sum()
    gravity = _GRAVITY * tension / (places**2).sum()
    charge = 2 * (1 + _GRAVITY) * tension / count**2
    for _ in range(_ROUNDS):
        force = springs @ places - (degrees + gravity) * places + charge * _field(places)
        places += 0.7 * force / (degrees + gravity)
    return places


def _rough_shape(graph: Any) -> Floats:
    """The two main axes of the distances to pivots, each as far as can be from those before."""
    distances = [dijkstra(graph, indices=0)]
    for _ in range(_PIVOTS - 1):
        distances.append(dijkstra(graph, indices=np.min(distances, axis=0).argmax()))
    squares = np.square(distances).T
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    places = axes[:, :2] * np.sqrt(strengths[:2]) * np.where(axes[0, :2] < 0, -1, 1)
    return np.asarray(places * np.max(distances) / np.ptp(places[:, 0]))


def _field(places: Floats) -> Floats:
    """The push on each node, when every other pushes it with one over their distance."""
    cell = np.ptp(places, axis=0).max() / (_CELLS - 3)
    on_grid = (places - places.min(axis=0)) / cell + 1
    nearest = np.rint(on_grid).astype(np.intp) @ [_CELLS, 1]
    charges = np.bincount(nearest, minlength=_CELLS**2).reshape(_CELLS, _CELLS)
    padded = fft.rfft2(charges, (2 * _CELLS, 2 * _CELLS))
    potential = fft.irfft2(padded * _potential_of_one())[:_CELLS, :_CELLS]
    slopes = np.gradient(potential, cell)
    return np.column_stack([ndimage.map_coordinates(s, on_grid.T, order=1) for s in slopes])


@cache
def _potential_of_one() -> Any:
    steps = fft.fftfreq(2 * _CELLS, 1 / (2 * _CELLS))
    return fft.rfft2(np.log(steps**2 + steps[:, None] ** 2 + 0.5) / 2)
