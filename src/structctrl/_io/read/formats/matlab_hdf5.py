"""The variables of a MATLAB 7.3 file, which is HDF5."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from structctrl._base.errors import FormatError
from structctrl._base.lazy import sparse
from structctrl._base.optional import require
from structctrl._io.read.source import Source

_SIGNATURE = b"\x89HDF"
_HEADER_BYTES = 512


def is_hdf5(source: Source) -> bool:
    has_signature = any(source.data.startswith(_SIGNATURE, at) for at in (0, _HEADER_BYTES))
    return has_signature or source.data.startswith(b"MATLAB 7.3")


def hdf5_variables(source: Source) -> Iterator[tuple[str, Any]]:
    """Each numeric variable, with the fields of a struct under names such as "sys.A"."""
    h5py = require("h5py", f"Reading the MATLAB 7.3 file {source.name}", error=FormatError)
    if source.data.startswith(_SIGNATURE):
        raise source.error("this HDF5 file is not from MATLAB, so its axes have no known order.")
    with h5py.File(io.BytesIO(source.data), "r") as file:
        items: dict[str, Any] = {}
        # This visits each object once, and follows no link to another file.
        file.visititems(items.__setitem__)
        items = {path: item for path, item in items.items() if not path.startswith("#")}
        datasets = {path: item for path, item in items.items() if isinstance(item, h5py.Dataset)}
        source.check_unpacked(sum(dataset.nbytes for dataset in datasets.values()))
        if any(dataset.external or dataset.is_virtual for dataset in datasets.values()):
            raise source.error("it keeps its data in other files, which are never opened.")
        for path, item in items.items():
            source.check_nesting(path.count("/"))
            if "MATLAB_sparse" in item.attrs:
                yield path.replace("/", "."), _sparse(datasets, path, item.attrs["MATLAB_sparse"])
            elif path in datasets and _is_numeric(item):
                yield path.replace("/", "."), _values(item).T


def _is_numeric(dataset: Any) -> bool:
    is_special = {"MATLAB_empty", "MATLAB_object_decode"} & set(dataset.attrs)
    is_text = dataset.attrs.get("MATLAB_class") in (b"char", "char")
    return not is_special and not is_text and "MATLAB_sparse" not in dataset.parent.attrs


def _values(dataset: Any) -> Any:
    values = np.asarray(dataset[()])
    is_complex = values.dtype.names == ("real", "imag")
    return values["real"] + 1j * values["imag"] if is_complex else values


def _sparse(datasets: dict[str, Any], path: str, row_count: int) -> Any:
    # A matrix of zeros is saved without values and row indices.
    values, rows, starts = (
        _values(datasets[key]).ravel() if key in datasets else np.zeros(0)
        for key in (f"{path}/data", f"{path}/ir", f"{path}/jc")
    )
    entries = values, rows.astype(np.int64), starts.astype(np.int64)
    return sparse.csc_array(entries, shape=(int(row_count), len(starts) - 1))
