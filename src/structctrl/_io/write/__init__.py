"""Results to files. The extension chooses the format."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from structctrl._base.atomic import replacing
from structctrl._base.errors import FormatError
from structctrl._io.write.graphml import as_graphml
from structctrl._io.write.matrices import as_mat, as_npz, check_fits_npz, not_a_design
from structctrl._io.write.table import as_csv
from structctrl._model.faces import record_of
from structctrl._model.records.base import ResultRecord
from structctrl._model.records.system import SystemRecord
from structctrl._model.results.base import Result


def as_json(result: ResultRecord) -> Iterable[str]:
    """One line per attribute, which keeps a large result both compact and easy to skim."""
    fields = (
        f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in result.to_dict().items()
    )
    return "{\n", ",\n".join(fields), "\n}\n"


_Writer = Callable[[ResultRecord], Iterable[str | bytes]]
_WRITERS: dict[str, _Writer] = {
    ".json": as_json,
    ".csv": as_csv,
    ".graphml": as_graphml,
    ".mat": as_mat,
    ".npz": as_npz,
}


def write(result: Result[Any], path: str | os.PathLike[str]) -> None:
    """Save a result, atomically.

    Args:
        result: A design, a verdict, or any other result.
        path: A .json file gets `to_dict()`, a .csv file the table of `to_frame()`, and a .graphml
            file the annotated network of `to_graph()`. For a design, a .mat or .npz file gets
            the matrices of `to_statespace()`, and the names of the states.

    Raises:
        FormatError: For another extension, or if the file cannot be written.
    """
    if not isinstance(result, Result):
        raise FormatError(f"A {type(result).__name__} is no result of structctrl to write.")
    write_record(record_of(result), path)


def write_record(result: ResultRecord, path: str | os.PathLike[str]) -> None:
    pieces = writer_for(path)(result)
    with replacing(path) as file:
        for piece in pieces:
            file.write(
                piece.encode("utf-8", "backslashreplace") if isinstance(piece, str) else piece
            )


def check_writable(path: str, system: Callable[[], SystemRecord], is_design: bool) -> None:
    """Refuse now what would be refused once the result is there."""
    writer = writer_for(path)
    if writer in (as_mat, as_npz) and not is_design:
        raise not_a_design(Path(path).suffix)
    if writer is as_npz:
        check_fits_npz(len(system().states))


def writer_for(path: str | os.PathLike[str]) -> _Writer:
    if writer := _WRITERS.get(Path(path).suffix.lower()):
        return writer
    raise FormatError(f"{path}: the extension must be one of {', '.join(_WRITERS)}.")
