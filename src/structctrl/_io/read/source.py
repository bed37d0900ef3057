"""A file's bytes, within the limits and decompressed, with its name for errors and notes."""

from __future__ import annotations

import importlib
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeAlias, TypeVar, cast

from structctrl._base.errors import FormatError
from structctrl._io.read import limits
from structctrl._io.read.decoding import Undecodable, decode, decode_loosely
from structctrl._io.read.options import Options, spelled

PathOrFile: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
_Derived = TypeVar("_Derived")

_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}
_COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$")
_COMMENT_LINE = re.compile(r"^[ \t]*[#%].*\n?", re.MULTILINE)
_BLOCK_BYTES = 2**24
_HEAD_BYTES = 2**16


@dataclass
class Source:
    """One file, held in memory. It is the `File` that formats are given.

    Attributes:
        notes: Sentences that say how the file was read, in order.
        doubts: Those of the notes that could change the answer.
    """

    name: str
    data: bytes = b""
    options: Options = field(default_factory=Options)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    _derived: dict[object, Any] = field(default_factory=dict)

    @property
    def suffix(self) -> str:
        """The extension in lower case, without that of a compressor."""
        return Path(_COMPRESSED_SUFFIX.sub("", self.name.lower())).suffix

    @cached_property
    def head(self) -> str:
        """The start of the text, good enough to tell the format by."""
        return decode_loosely(self.data[:_HEAD_BYTES])

    @cached_property
    def uncommented_head(self) -> str:
        return _COMMENT_LINE.sub("", self.head)

    @cached_property
    def utf8(self) -> bytes:
        """The text in the form that `decoding` describes."""
        try:
            utf8, guessed = decode(self.data, self.options.encoding)
        except Undecodable as failure:
            raise self.error(str(failure), failure.line) from failure
        if guessed:
            self.note(
                "the text is not UTF-8, so it was read as Windows-1252. If names look wrong, "
                f"give the code page, as in {spelled('encoding', 'cp1250')}."
            )
        return utf8

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, from 1."""
        return enumerate(io.TextIOWrapper(io.BytesIO(self.utf8), "utf-8", newline="\n"), 1)

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.name}: {sentence}")

    def warn(self, doubt: str) -> None:
        self.note(doubt)
        self.doubts.append(self.notes[-1])

    def once(self, derive: Callable[[Source], _Derived]) -> _Derived:
        """`derive(self)`, kept so that recognising and reading need not both compute it."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        return cast(_Derived, self._derived[derive])

    def error(self, cause: str, line: int | None = None) -> FormatError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return FormatError(f"{place}: {cause}")

    def truncated(self, evidence: str, line: int | None = None) -> FormatError:
        return self.error(f"{evidence}. The file looks truncated.", line)

    def check_states(self, count: int, line: int | None = None) -> None:
        if count > limits.MAX_STATES:
            raise self.error(
                f"it declares {count:,} states, and the limit is {limits.MAX_STATES:,}.", line
            )

    def check_unpacked(self, size: int) -> None:
        """Refuse the file if its content takes `size` bytes and that is past the limit."""
        limit = limits.max_unpacked_bytes(len(self.data))
        if size > limit:
            raise self.error(f"decompressed, it is larger than the limit of {limit >> 20:,} MiB.")

    def check_nesting(self, depth: int, line: int | None = None) -> None:
        if depth > limits.MAX_NESTING:
            raise self.error(f"it is nested past the limit of {limits.MAX_NESTING} levels.", line)

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Report any failure of a library's parser, which can raise anything on damaged data."""
        try:
            yield
        except FormatError:
            raise
        except Exception as failure:
            reason = str(failure).rstrip(".") or type(failure).__name__
            raise self.error(f"damaged or truncated {kind} ({reason}).") from failure


def open_source(path: PathOrFile, options: Options | None = None) -> Source:
    """Read a path, an open file, or standard input for "-"."""
    source = Source(_name_of(path), options=options or Options())
    try:
        source.data = _content(path, source)
    except FileNotFoundError as failure:
        raise source.error("there is no such file.") from failure
    except FormatError:
        raise
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or failure
        raise source.error(f"it cannot be read ({reason}).") from failure
    source.data = _decompressed(source)
    if len(source.data) <= _HEAD_BYTES and not source.head.strip():
        raise source.error("the file is empty.")
    return source


def read_text(path: PathOrFile) -> str:
    """The text of a file, within the limits, decompressed and decoded but otherwise unchanged."""
    source = open_source(path)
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
    file = Path(path).expanduser() if os.fspath(path).startswith("~/") else Path(path)
    if file.is_dir():
        raise source.error("it is a directory, not a file.")
    size = file.stat().st_size
    _check_size(size, source)
    with file.open("rb") as stream:
        return _read_all(stream, source, block_bytes=size or _BLOCK_BYTES)


def _read_all(stream: IO[Any], source: Source, block_bytes: int = _BLOCK_BYTES) -> bytes:
    blocks, size = [], 0
    while block := stream.read(block_bytes):
        blocks.append(block.encode() if isinstance(block, str) else block)
        size += len(blocks[-1])
        _check_size(size, source)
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
        while block := stream.read(_BLOCK_BYTES):
            source.check_unpacked(unpacked.tell() + len(block))
            unpacked.write(block)
    return unpacked.getvalue()
