"""Lines as cubic Bezier curves, many at a time: arrays of shape (count, 4, 2), in points."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from structctrl._base.pattern import Floats, Indices

_QUARTER_TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def points(x: ArrayLike, y: ArrayLike) -> Floats:
    """Rows of (x, y), where either may be one number for all."""
    return np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y)).astype(float)


def unit(vectors: Floats) -> Floats:
    """Vectors of length 1. A zero vector points up."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.where(lengths > 1e-9, vectors / np.maximum(lengths, 1e-9), [0.0, 1.0])


def scattered(count: int) -> Floats:
    """Directions that differ as much as they can from those just before."""
    angles = _GOLDEN_ANGLE * np.arange(count) + 2.4
    return points(np.cos(angles), np.sin(angles))


def lines(starts: Floats, ends: Floats, gap: float = 0, bend: ArrayLike = 0) -> Floats:
    """From `starts` to `ends`, stopping `gap` short of both, and bowed by a share of the length."""
    along = ends - starts
    aside = along @ _QUARTER_TURN * np.reshape(bend, (-1, 1))
    first, second = starts + along / 3 + aside, ends - along / 3 + aside
    gaps = np.minimum(gap, np.linalg.norm(along, axis=1, keepdims=True) / 3.5)
    starts, ends = starts + gaps * unit(first - starts), ends + gaps * unit(second - ends)
    return np.stack([starts, first, second, ends], axis=1)


def swerves(starts: Floats, ends: Floats) -> Floats:
    """S-shaped curves that leave and arrive level."""
    half = (ends - starts) * [0.5, 0]
    return np.stack([starts, starts + half, ends - half, ends], axis=1)


def loops(centres: Floats, outward: Floats, radius: float) -> Floats:
    """A self-loop on the `outward` side of each node of this radius."""
    aside = outward @ _QUARTER_TURN
    left, right = unit(outward + 0.65 * aside), unit(outward - 0.65 * aside)
    offsets = np.stack([left, 5 * left, 5 * right, right], axis=1)
    return np.asarray(centres[:, None] + radius * offsets)


def open_sides(count: int, nodes: Indices, towards: Floats) -> Floats:
    """For each of `count` nodes, the direction least crowded by lines that leave it `towards`."""
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    sides, crowding = points(np.sin(angles), np.cos(angles)), np.zeros((count, len(angles)))
    np.add.at(crowding, nodes, np.exp(3 * unit(towards) @ sides.T))
    return np.asarray(sides[crowding.argmin(axis=1)])


def directed(curves: Floats, *, backward: bool) -> Floats:
    return curves[:, ::-1] if backward else curves


def along(curves: Floats, shares: ArrayLike) -> Floats:
    """The points at these shares of the way along each curve, in shape (count, shares, 2)."""
    done = np.reshape(shares, (-1, 1))
    left = 1 - done
    weights = np.hstack([left**3, 3 * left**2 * done, 3 * left * done**2, done**3])
    return np.asarray(weights @ curves)


def with_heads(curves: Floats, length: float) -> tuple[Floats, Floats]:
    """The curves cut short, and the triangles that complete them as arrows."""
    tips = curves[:, 3]
    back = length * unit(curves[:, 2] - tips)
    aside = 0.38 * back @ _QUARTER_TURN
    shafts = curves.copy()
    shafts[:, 3] += 0.8 * back
    return shafts, np.stack([tips, tips + back + aside, tips + back - aside, tips], axis=1)
