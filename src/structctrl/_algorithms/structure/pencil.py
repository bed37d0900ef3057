"""The least singular values of [A - λI, B], for many λ, each in quadratic time per input.

In Schur form, the conjugate transpose is a triangle with a few rows below it. LAPACK folds those
into the triangle, and inverse iteration then finds the least singular vectors.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import Floats

_MOST_ITERATED, _FEWEST_STATES_ITERATED = 8, 40
_ITERATIONS, _NEWTON_STEPS, _BLOCK = 3, 4, 16
# A computed eigenvalue is off by far less than this, so a larger value is not due to that.
_WORTH_REFINING = 1e-4


@dataclass(frozen=True, eq=False)
class Pencil:
    """A* = basis · triangle · basis*, for an A of norm at most 1."""

    triangle: NDArray[Any]
    basis: NDArray[Any]
    rounding: float

    @classmethod
    def of(cls, matrix: NDArray[Any], rounding: float) -> Pencil:
        from scipy import linalg  # Slow to import, and seldom needed.

        triangle, basis = linalg.schur(matrix.conj().T)
        if not np.iscomplexobj(matrix):
            triangle, basis = linalg.rsf2csf(triangle, basis)
        return cls(np.asfortranarray(np.triu(triangle)), basis, rounding)

    def turned(self, gains: NDArray[Any]) -> NDArray[Any]:
        """B*, in the Schur basis. A row of zeros stands in for no inputs."""
        rows = gains.conj().T @ self.basis
        return np.asarray(rows if len(rows) else np.zeros((1, len(gains)), complex))

    def least(
        self, eigenvalue: complex, count: int, turned: NDArray[Any]
    ) -> tuple[complex, Floats, NDArray[Any]]:
        """The best λ near `eigenvalue`, its `count` least singular values, and their left vectors.

        Near a λ that cannot be moved, the least value is a cone, whose tip Newton's method finds.
        """
        shift = np.conj(eigenvalue)
        values, vectors = self._least_at(shift, count, turned)
        for _ in range(_NEWTON_STEPS):
            if not self.rounding < values[0] < _WORTH_REFINING:
                break
            vector = vectors[:, 0]
            slope = np.vdot(self.triangle @ vector - shift * vector, vector)
            if abs(slope) <= values[0] ** 2:
                break
            nearer = shift + values[0] ** 2 / slope
            found = self._least_at(nearer, count, turned)
            if found[0][0] > values[0] / 2:
                break
            shift, (values, vectors) = nearer, found
        return complex(np.conj(shift)), values, self.basis @ vectors

    def _least_at(
        self, shift: complex, count: int, turned: NDArray[Any]
    ) -> tuple[Floats, NDArray[Any]]:
        from scipy.linalg import lapack

        size = len(self.triangle)
        shifted = self.triangle.copy(order="F")
        shifted[np.diag_indices(size)] -= shift
        folded = lapack.ztpqrt(0, min(_BLOCK, size), shifted, turned, overwrite_a=True)[0]
        is_small = size < _FEWEST_STATES_ITERATED or count > _MOST_ITERATED
        span = None if is_small else _inverse_iteration(folded, count)
        _, values, right = np.linalg.svd(folded if span is None else folded @ span, False)
        vectors = right[::-1][:count].conj().T
        return values[::-1][:count], vectors if span is None else span @ vectors


def _inverse_iteration(triangle: NDArray[Any], count: int) -> NDArray[Any] | None:
    """Orthonormal columns near the least right singular vectors; None if they overflow."""
    from scipy.linalg import solve_triangular

    tiny = np.flatnonzero(np.abs(triangle.diagonal()) < np.finfo(float).eps)
    triangle[tiny, tiny] = np.finfo(float).eps
    span: NDArray[Any] = np.random.default_rng(0).standard_normal((len(triangle), count)) + 0j
    for transpose in "CN" * _ITERATIONS:
        span = solve_triangular(triangle, span, transpose, check_finite=False)
        if not np.abs(span).max() < 1e150:
            return None
        span = np.linalg.qr(span)[0]
    return span
