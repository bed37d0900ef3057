"""MATLAB files: versions 4 to 7 through SciPy, and version 7.3 through h5py."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from structctrl._io.read.formats.matlab_elements import vetted
from structctrl._io.read.formats.matlab_hdf5 import hdf5_variables, is_hdf5
from structctrl._io.read.formats.matpower import from_case
from structctrl._io.read.formats.variables import checked, is_matrix, network_from
from structctrl._io.read.network import Finished, Network
from structctrl._io.read.source import Source

name = "mat"

# Version 4 has no signature: it starts with a type code, two sizes and a complex flag.
_SIGNATURE = re.compile(
    rb"MATLAB \d\.\d MAT-file|\x89HDF|.{124}(\0\x01IM|\x01\0MI)"
    rb"|[\x00-\x34]\0\0\0.{8}[\0\1]\0\0\0.\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0",
    re.DOTALL,
)


def recognises(source: Source) -> bool:
    return bool(_SIGNATURE.match(source.data))


def read(source: Source) -> Network | Finished:
    with source.parsing("MATLAB data"):
        found = hdf5_variables(source) if is_hdf5(source) else _variables(source)
        variables = {name: checked(source, value) for name, value in found if is_matrix(value)}
    case = _grid_case(variables) if source.options.variable is None else None
    if case is not None:
        return from_case(source, case)
    return network_from(source, "a MATLAB file", variables)


def _variables(source: Source) -> Iterator[tuple[str, Any]]:
    with warnings.catch_warnings():
        # It warns of objects that it cannot read, and those are no matrices anyway.
        warnings.simplefilter("ignore")
        content = scipy.io.loadmat(io.BytesIO(vetted(source)), spmatrix=False)
    for name, value in content.items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The value itself, or the fields of a struct under names such as "sys.A"."""
    is_single = isinstance(value, np.ndarray) and value.size == 1
    if is_single and value.dtype.names and not isinstance(value, scipy.io.matlab.MatlabOpaque):
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].flat[0])
    elif is_single and value.dtype == object:
        yield from _flattened(name, value.flat[0])
    else:
        yield name, value


def _grid_case(variables: dict[str, Any]) -> dict[str, Any] | None:
    """The tables of a MATPOWER case, if the file holds one and no A."""
    for name in variables if "A" not in variables else ():
        prefix = name.removesuffix("bus")
        if prefix != name and f"{prefix}branch" in variables:
            tables = (table for table in ("bus", "branch", "gen") if prefix + table in variables)
            return {table: variables[prefix + table] for table in tables}
    return None
