"""A design as the matrices of its model, for MATLAB or NumPy."""

from __future__ import annotations

import io
from collections.abc import Iterable
from typing import Any

import numpy as np

from structctrl._base.errors import FormatError
from structctrl._model.records.base import ResultRecord
from structctrl._model.records.design import DesignRecord
from structctrl._model.records.statespace import model_matrices

# MATLAB's control functions want full matrices, which at this size take 32 MB each.
_MOST_DENSE_IN_MAT = 2_000
# NumPy's named arrays can only be dense: 800 MB in memory.
_MOST_STATES_IN_NPZ = 10_000


def as_mat(result: ResultRecord) -> Iterable[bytes]:
    from scipy.io import savemat

    design, stream = _design(result, ".mat"), io.BytesIO()
    matrices = _matrices(design, dense=len(design.system.states) <= _MOST_DENSE_IN_MAT)
    names = np.array(_state_names(design), object)
    savemat(stream, matrices | {"states": names}, do_compression=True, oned_as="column")
    return [stream.getvalue()]


def as_npz(result: ResultRecord) -> Iterable[bytes]:
    design, stream = _design(result, ".npz"), io.BytesIO()
    check_fits_npz(len(design.system.states))
    np.savez_compressed(stream, **_matrices(design, dense=True), states=_state_names(design))
    return [stream.getvalue()]


def check_fits_npz(states: int) -> None:
    if states > _MOST_STATES_IN_NPZ:
        raise FormatError(
            f"A .npz file holds dense matrices, so it is limited to {_MOST_STATES_IN_NPZ:,} "
            f"states, and this system has {states:,}. Write .mat, which can be sparse."
        )


def not_a_design(extension: str) -> FormatError:
    return FormatError(f"Only a design can be saved as {extension}. Write .json, .csv or .graphml.")


def _design(result: ResultRecord, extension: str) -> DesignRecord:
    if not isinstance(result, DesignRecord):
        raise not_a_design(extension)
    return result


def _matrices(design: DesignRecord, *, dense: bool) -> dict[str, Any]:
    """A, those of B, C and D that are not empty, and a discrete-time model's sample time."""
    matrices = {
        name: each.toarray() if dense else each.tocsc()
        for name, each in model_matrices(design).items()
        if all(each.shape)
    }
    if timebase := design.system.origin.timebase:
        # MATLAB writes a sample time that is not specified as -1, and Python's libraries as True.
        matrices["Ts"] = -1.0 if timebase is True else float(timebase)
    return matrices


def _state_names(design: DesignRecord) -> list[str]:
    names = map(str, design.system.states.all)
    return [name.encode("utf-8", "backslashreplace").decode() for name in names]
