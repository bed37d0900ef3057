"""`read`, and `load`, which also says how the file was read."""

from __future__ import annotations

import logging
import warnings
from dataclasses import dataclass

from structctrl._base.errors import FormatError, InvalidSystemError, ReadWarning
from structctrl._io.read.catalogue import format_named, format_of, is_bundled
from structctrl._io.read.links import with_links
from structctrl._io.read.network import Finished, Network, Orientation
from structctrl._io.read.options import Options
from structctrl._io.read.source import PathOrFile, Source, open_source
from structctrl._model.faces import record_of
from structctrl._model.system import System, as_system
from structctrl.backends import FileFormat

_logger = logging.getLogger("structctrl")


@dataclass(frozen=True)
class Loaded:
    """A system, and plain sentences that say how its files were read.

    The `doubts` are those of the `notes` that could change the answer.
    """

    system: System
    notes: list[str]
    doubts: list[str]


def read(
    path: PathOrFile,
    *,
    links: PathOrFile | None = None,
    format: str | None = None,
    orientation: Orientation | None = None,
    ignore_e: bool = False,
    header: bool | None = None,
    variable: str | None = None,
    encoding: str | None = None,
) -> System:
    """Read a system from a file.

    The content decides the format: an edge list, SIF, Pajek, GML, GraphML, a matrix in CSV or
    XLSX, Matrix Market, NumPy, MATLAB, or a MATPOWER case. Any of them may be compressed with
    gzip, bzip2 or xz. Nothing in a file is ever run or unpickled. How the file was read is
    logged at level INFO on the "structctrl" logger.

    Labels from text are integers if every name in the file is one; otherwise all are strings.
    The states of an unlabelled matrix are 0, 1, ...

    Args:
        path: A path, "-" for standard input, or an open file.
        links: A table with the columns input, state and cost, whose links replace any that the
            file offers. With a column output or sensor in place of input, it gives outputs.
            Without a cost column, each link costs 1.
        format: "edgelist", "matrix", "sif", "pajek", "gml", "graphml", "mtx", "npz", "mat" or
            "matpower". Needed only where a small table could be an edge list or a matrix.
        orientation: "adjacency" if a row or source drives its column or target, which is the
            default for graph formats and labelled tables. "state" if the file holds A, whose
            columns drive its rows: the default for all unlabelled matrices.
        ignore_e: Use A alone where a MATLAB or NumPy file holds a descriptor system.
        header: Whether the first row of an edge list names its columns. Detected by default.
        variable: The matrix to read from a MATLAB or NumPy file, or the sheet of a workbook.
        encoding: The code page of text that is not Unicode, such as "cp1251" or "shift_jis".

    Raises:
        FormatError: A file is missing, damaged, ambiguous or past a limit. The message gives
            the file, the line and the cause.

    Example:
        >>> import io
        >>> read(io.StringIO("source,target\\npump,tank\\ntank,valve\\n")).states
        ('pump', 'tank', 'valve')
    """
    loaded = load(
        path,
        links=links,
        format=format,
        orientation=orientation,
        ignore_e=ignore_e,
        header=header,
        variable=variable,
        encoding=encoding,
    )
    for note in loaded.notes:
        _logger.info("%s", note)
    for doubt in loaded.doubts:
        warnings.warn(doubt, ReadWarning, stacklevel=2)
    return loaded.system


def load(
    path: PathOrFile,
    *,
    links: PathOrFile | None = None,
    format: str | None = None,
    orientation: Orientation | None = None,
    ignore_e: bool = False,
    header: bool | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    sensors: bool = False,
) -> Loaded:
    """As `read`, with the notes. With `sensors`, the links table gives outputs in any case."""
    file_format = None if format is None else format_named(format)
    _check_choice("orientation", orientation, ("adjacency", "state"))
    if path == links == "-":
        raise FormatError("Standard input can hold the network or the links, but not both.")
    source = open_source(path, Options(format, header, variable, encoding, ignore_e))
    system = _read_system(source, file_format or format_of(source), orientation)
    if links is None:
        return Loaded(system, source.notes, source.doubts)
    table = open_source(links, Options(encoding=encoding))
    system = with_links(system, table, sensors=sensors)
    return Loaded(system, source.notes + table.notes, source.doubts + table.doubts)


def _check_choice(keyword: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise FormatError(f"Unknown {keyword} {value!r}. Choose from: {', '.join(choices)}.")


def _read_system(
    source: Source, file_format: FileFormat, orientation: Orientation | None
) -> System:
    try:
        content = _content(source, file_format)
        system, description = _oriented(content, orientation, source)
    except InvalidSystemError as failure:
        raise source.error(str(failure)) from failure
    record = record_of(system)
    source.notes.insert(0, f"{source.name}: read as {description}: {record.description()}.")
    if isinstance(content, Network) and content.states is None:
        # MATLAB and Matrix Market count from 1, so their users must be told.
        source.note(f"it has no labels, so its states are 0 to {len(record.states) - 1}.")
    return system


def _content(source: Source, file_format: FileFormat) -> Network | Finished:
    if is_bundled(file_format):
        content: Network | Finished = file_format.read(source)
        return content
    with source.parsing(f"{file_format.name} data"):
        return Finished(f"the format {file_format.name}", as_system(file_format.read(source)))


def _oriented(
    content: Network | Finished, orientation: Orientation | None, source: Source
) -> tuple[System, str]:
    if isinstance(content, Finished):
        if orientation == "adjacency":
            raise source.error(f"{content.kind} has no orientation to choose.")
        return content.system, content.kind
    if not content.matrix.shape[0]:
        raise source.error("it holds no states.")
    return content.to_system(orientation), content.describe(orientation)
