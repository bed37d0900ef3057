"""Opening a path, an open file or standard input: within the limits, and unpacked."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any, TypeAlias

from structctrl._base.atomic import at_home
from structctrl._base.errors import FormatError
from structctrl._io.read import limits
from structctrl._io.read.archive import only_network
from structctrl._io.read.options import Options
from structctrl._io.read.progress import reporting_progress
from structctrl._io.read.source import HEAD_BYTES, Source
from structctrl._io.read.wording import quoted

PathOrFile: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}
_ARRAYS = (b"\x93NUMPY", b"MATLAB ")
_BLOCK_BYTES = 2**24


@contextmanager
def opened(path: PathOrFile | Source, options: Options) -> Iterator[Source]:
    """The source of a path, an open file, or standard input for "-", for the time it is read."""
    source = (
        replace(path, options=options)
        if isinstance(path, Source)
        else Source(_name_of(path), options=options)
    )
    try:
        with reporting_progress(source.name):
            if not isinstance(path, Source):
                _fill(source, path)
            yield source
    except MemoryError:
        raise source.error("reading it takes more memory than this process may have.") from None


def _fill(source: Source, path: PathOrFile) -> None:
    try:
        source.data = _content(path, source)
    except FileNotFoundError as failure:
        raise source.error("there is no such file.") from failure
    except FormatError:
        raise
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or failure
        raise source.error(f"it cannot be read ({reason}).") from failure
    source.stored_bytes = len(source.data)
    source.data = _decompressed(source)
    if member := only_network(source):
        name, source.data = member
        source.name += f"/{name if name.isprintable() else quoted(name)}"
        source.data = _decompressed(source)
    if not source.data.startswith(_ARRAYS):
        source.check_words()
    if len(source.data) <= HEAD_BYTES and not source.head.strip():
        raise source.error("the file is empty.")


def read_text(path: PathOrFile) -> str:
    """The text of a file, within the limits, decompressed and decoded but otherwise unchanged."""
    with opened(path, Options()) as source:
        try:
            return source.data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return source.utf8.decode()


def _name_of(path: PathOrFile) -> str:
    if isinstance(path, str | os.PathLike):
        return "standard input" if path == "-" else os.fsdecode(path)
    if not hasattr(path, "read"):
        raise FormatError(f"Expected a path or an open file, not {type(path).__name__}.")
    name = getattr(path, "name", None)
    return name if isinstance(name, str) and name else "the open file"


def _content(path: PathOrFile, source: Source) -> bytes:
    if path == "-":
        return _read_all(getattr(sys.stdin, "buffer", sys.stdin), source)
    if not isinstance(path, str | os.PathLike):
        return _read_all(path, source)
    file = at_home(path)
    if file.is_dir():
        raise source.error("it is a directory, not a file.")
    size = file.stat().st_size
    _check_size(size, source)
    with file.open("rb") as stream:
        # A pipe has no size, and may never end.
        return stream.read() if size else _read_all(stream, source)


def _read_all(stream: IO[Any], source: Source) -> bytes:
    blocks, size, is_text = [], 0, False
    while block := stream.read(_BLOCK_BYTES):
        is_text = isinstance(block, str)
        blocks.append(block.encode() if is_text else block)
        size += len(blocks[-1])
        _check_size(size, source)
    if is_text and blocks[0].lstrip().startswith(b"<?xml"):
        # The mark outranks the encoding that the XML declares, and that it has no longer.
        blocks.insert(0, codecs.BOM_UTF8)
    return b"".join(blocks)


def _check_size(size: int, source: Source) -> None:
    if size > limits.MAX_BYTES:
        raise source.error(f"it is larger than the limit of {limits.MAX_BYTES >> 20:,} MiB.")


def _decompressed(source: Source) -> bytes:
    module = next((name for name, mark in _COMPRESSIONS.items() if mark.match(source.data)), None)
    if module is None:
        return source.data
    unpacked = io.BytesIO()
    with (
        source.parsing(f"{module} data"),
        importlib.import_module(module).open(io.BytesIO(source.data)) as stream,
    ):
        is_text = not stream.peek(8).startswith(_ARRAYS)
        while block := stream.read(_BLOCK_BYTES):
            source.check_unpacked(unpacked.tell() + len(block), is_text=is_text)
            unpacked.write(block)
    return unpacked.getvalue()
