"""MATLAB files: versions 4 to 7 through SciPy, and version 7.3 through h5py."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from structctrl._io.read.formats.matlab_elements import vetted
from structctrl._io.read.formats.matlab_hdf5 import hdf5_variables, is_hdf5
from structctrl._io.read.formats.matpower import from_case
from structctrl._io.read.formats.variables import checked, is_matrix, network_from
from structctrl._io.read.network import Finished, Network
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.wording import listed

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
    if case := _grid_case(source, variables):
        return from_case(source, case)
    return network_from(source, "a MATLAB file", variables)


def _variables(source: Source) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat

    with warnings.catch_warnings():
        # It warns of objects that it cannot read, and those are no matrices anyway.
        warnings.simplefilter("ignore")
        content = loadmat(io.BytesIO(vetted(source)), spmatrix=False)
    for name, value in content.items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The value itself, or the fields of a struct under names such as "sys.A"."""
    from scipy.io.matlab import MatlabOpaque

    is_single = isinstance(value, np.ndarray) and value.size == 1
    if is_single and value.dtype.names and not isinstance(value, MatlabOpaque):
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].flat[0])
    elif is_single and value.dtype == object:
        yield from _flattened(name, value.flat[0])
    else:
        yield name, value


def _grid_case(source: Source, variables: dict[str, Any]) -> dict[str, Any]:
    """The tables of the MATPOWER case that was asked for, or of the only one if there is no A."""
    prefixes = [name.removesuffix("bus") for name in variables if name.endswith("bus")]
    cases = {each.removesuffix("."): each for each in prefixes if f"{each}branch" in variables}
    wanted = source.options.variable
    if wanted is None and cases and "A" not in variables:
        wanted, *others = cases
        if others:
            raise source.error(
                f"it holds the MATPOWER cases {listed(cases)}. "
                f"Choose one, as in {spelled('variable', wanted)}."
            )
    if wanted is None or wanted not in cases:
        return {}
    names = {table: cases[wanted] + table for table in ("bus", "branch", "gen")}
    return {table: variables[name] for table, name in names.items() if name in variables}
