"""Two columns of integers from a large text, with no Python loop per line.

`numpy.loadtxt` and `pandas.read_csv` read the names 007 and 7 as one number, and checking
for that afterwards costs more than this parser does in all.
"""

from __future__ import annotations

import re
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import Indices, index_type
from structctrl._io.read.tables.scanning.pieces import (
    PIECE_BYTES,
    in_threads,
    line_spans,
    start_of_line,
)

_NEWLINE = ord("\n")
_MAX_DIGITS = 18
# Lets an eight-byte load that ends in a block's first number start inside the buffer.
_PADDING = b"0" * 23 + b"\n"
_ZEROS = np.uint64(0x3030303030303030)
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], np.uint64)
_LEAST_OF_LENGTH = np.array([0, 0] + [10**power for power in range(1, _MAX_DIGITS)], np.uint64)
# A spreadsheet's #REF! or #N/A is no comment.
_COMMENT_OR_BLANK_LINE = re.compile(rb"^ *+(?:[#%](?![A-Z]+[/!?]).*|[ \t,;]*)\n", re.MULTILINE)
_ODD_START = re.compile(rb"\n[^0-9]")
_SIMPLE_QUOTES = re.compile(rb'"([\w.-]*)"')


def integer_columns(
    text: bytes, first_line: int, delimiter: str, columns: tuple[int, int]
) -> tuple[Indices, Indices] | None:
    """The two columns from `first_line` on, or None unless all their cells are plain integers."""
    if not delimiter.isascii():
        return None

    def parse(span: slice) -> tuple[Indices, Indices] | None:
        block = text[span] if text.endswith(b"\n", 0, span.stop) else text[span] + b"\n"
        return _parse(block, ord(delimiter), columns) or _parse(
            _tidied(block, delimiter.encode()), ord(delimiter), columns
        )

    spans = list(line_spans(text, start_of_line(text, first_line), PIECE_BYTES))
    parts = list(filter(None, takewhile(bool, in_threads(parse, spans))))
    if len(parts) < len(spans):
        return None
    sources, targets = zip(*parts, strict=True)
    return (np.concatenate(sources), np.concatenate(targets)) if any(map(len, sources)) else None


def _tidied(block: bytes, delimiter: bytes) -> bytes:
    """The block without comments, blank lines, padding and needless quotes."""
    if b'"' in block:
        block = _SIMPLE_QUOTES.sub(rb"\1", block)
    if delimiter == b" ":
        block = block.replace(b"\t", b" ")
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    for boundary in {delimiter, b"\n"} - {b" "}:
        block = block.replace(b" " + boundary, boundary).replace(boundary + b" ", boundary)
    block = block.lstrip(b" ")
    starts_oddly = not block[:1].isdigit() or _ODD_START.search(block)
    return _COMMENT_OR_BLANK_LINE.sub(b"", block) if starts_oddly else block


def _parse(
    block: bytes, delimiter: int, columns: tuple[int, int]
) -> tuple[Indices, Indices] | None:
    """The columns of a block in which exactly one delimiter stands between cells."""
    # The cells that are read get checked digit by digit. These could shift or hide them.
    if b'"' in block or (min(columns) and _may_shift_cells(block, delimiter)):
        return None
    padded = _PADDING + block
    characters = np.frombuffer(padded, np.uint8)
    boundaries = np.flatnonzero((characters == delimiter) | (characters == _NEWLINE))
    line_ends = np.flatnonzero(characters.take(boundaries) == _NEWLINE)
    if (np.diff(line_ends) <= max(columns)).any():
        return None
    words = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    found = []
    for column in columns:
        before = line_ends[:-1] + column
        ends = boundaries.take(before + 1)
        numbers = _integers(words, ends, ends - boundaries.take(before) - 1)
        if numbers is None:
            return None
        found.append(numbers)
    return found[0], found[1]


def _may_shift_cells(block: bytes, delimiter: int) -> bool:
    marks = [b"\n#", b"\n%", b"\n "] + ([b"  ", b"\t"] if delimiter == ord(" ") else [])
    lines = b"\n" + block
    return any(mark in lines for mark in marks)


def _integers(words: NDArray[np.uint64], ends: Indices, lengths: Indices) -> Indices | None:
    """The numbers in the cells of these lengths, where `words[k]` is the eight bytes from k on."""
    longest = lengths.max(initial=1)
    if longest > _MAX_DIGITS or not lengths.all():
        return None
    numbers = np.zeros(len(ends), np.uint64)
    for done in range(0, longest, 8):
        digits = words[ends - (done + 8)] ^ _ZEROS
        digits &= _LAST_BYTES.take(lengths - done, mode="clip")
        if digits.view(np.uint8).max(initial=0) > 9:
            return None
        numbers += _decimal_value(digits) * np.uint64(10**done)
    has_leading_zero = (numbers < _LEAST_OF_LENGTH.take(lengths)).any()
    return None if has_leading_zero else numbers.astype(index_type(int(numbers.max(initial=0))))


def _decimal_value(digits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The value of eight digits, one per byte: joins neighbours into twos, fours and the whole."""
    digits = (digits * np.uint64(10 << 8 | 1)) >> np.uint64(8)
    digits &= np.uint64(0x00FF00FF00FF00FF)
    digits = (digits * np.uint64(100 << 16 | 1)) >> np.uint64(16)
    digits &= np.uint64(0x0000FFFF0000FFFF)
    return (digits * np.uint64(10000 << 32 | 1)) >> np.uint64(32)
