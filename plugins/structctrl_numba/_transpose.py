"""Transposition by counting sort."""

from __future__ import annotations

import numpy as np

from structctrl.backends import Floats, Indices, Pattern
from structctrl_numba._compiling import AHEAD, kernel, prefetch

_NO_VALUES = np.zeros(0)


def transposed(pattern: Pattern, values: Floats = _NO_VALUES) -> tuple[Pattern, Floats]:
    """The transposed pattern, with the entries' `values`, if any, in its order."""
    indptr = np.zeros(pattern.shape[1] + 2, pattern.indptr.dtype)
    indices, moved = np.empty_like(pattern.indices), np.empty_like(values)
    _transpose(pattern.indptr, pattern.indices, values, indptr, indices, moved)
    return Pattern(indptr[:-1], indices, pattern.shape[::-1]), moved


@kernel
def _transpose(
    indptr: Indices, indices: Indices, values: Floats, cursor: Indices, rows: Indices, moved: Floats
) -> None:
    last = len(indices) - 1
    for entry in range(len(indices)):
        prefetch(cursor, indices[min(entry + 4 * AHEAD, last)])
        cursor[indices[entry] + 2] += 1
    for column in range(2, len(cursor)):
        cursor[column] += cursor[column - 1]
    # Filling moves each cursor to its column's end, which leaves the transposed `indptr`.
    for row in range(len(indptr) - 1):
        for entry in range(indptr[row], indptr[row + 1]):
            prefetch(cursor, indices[min(entry + 4 * AHEAD, last)])
            prefetch(rows, cursor[indices[min(entry + 2 * AHEAD, last)] + 1])
            place = cursor[indices[entry] + 1]
            cursor[indices[entry] + 1] = place + 1
            rows[place] = row
            if len(values):
                moved[place] = values[entry]
