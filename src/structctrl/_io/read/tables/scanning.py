"""Columns of words from a large text, with no Python loop per line.

pandas is optional, keeps no line numbers, and refuses rows that differ in length. This gives the
same cells as `DelimitedText.rows`, and declines the rare text on which it could not.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from structctrl._base.pattern import Indices, Mask, index_type, offsets
from structctrl._io.read.tables.columns import Column, Grid, Place, columns_in

_BLOCK_BYTES = 2**24
_NEWLINE, _QUOTE, _SPACE = b'\n" '
_MOST_PADDING = 100
_LONGEST_HASHED = 256
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_RARE_SPACE = re.compile(
    rb"\xc2\x85|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80"
)
_ORDINARY = bytes(range(_SPACE, 256)) + b"\t\n"
_SURE_COMMENT = re.compile(rb"^ *+[#%](?![\w\x80-\xff]).*", re.MULTILINE)
_MARKED_LINE = re.compile(rb"^ *+[#%`].*", re.MULTILINE)


class _Irregular(Exception):
    """The text has something that only a reading line by line gets right."""


def scan(
    text: bytes,
    start: int,
    first_line: int,
    delimiter: str,
    places: Sequence[Place],
    is_comment: Callable[[str], bool],
) -> Grid | None:
    """The grid of `text[start:]`, which starts on `first_line`, or None if it is irregular."""
    if not delimiter.isascii():
        return None
    parts = []
    try:
        for block in _blocks(text, start):
            cells = _Cells.of(_without_comments(block, is_comment), ord(delimiter))
            parts.append(cells.grid(first_line, places))
            first_line += len(cells.firsts) - 1
    except _Irregular:
        return None
    return Grid.joined(parts) if parts else None


def _blocks(text: bytes, start: int) -> Iterator[bytes]:
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        block = text[start:end]
        if block.translate(None, _ORDINARY) or (not block.isascii() and _RARE_SPACE.search(block)):
            raise _Irregular
        yield block if block.endswith(b"\n") else block + b"\n"
        start = end


def _without_comments(block: bytes, is_comment: Callable[[str], bool]) -> bytes:
    if not any(mark in block for mark in b"#%`"):
        return block
    block = _SURE_COMMENT.sub(b"", block)
    return _MARKED_LINE.sub(lambda line: b"" if is_comment(line[0].decode()) else line[0], block)


@dataclass
class _Cells:
    """Cell k is `characters[starts[k]:ends[k]]`, and line i starts with cell `firsts[i]`."""

    characters: NDArray[np.uint8]
    starts: Indices
    ends: Indices
    firsts: Indices

    @classmethod
    def of(cls, block: bytes, delimiter: int) -> _Cells:
        # The padding lets an eight-byte load start at any character.
        padded = np.frombuffer(block + bytes(8), np.uint8)
        characters = padded[:-8]
        is_line_end = characters == _NEWLINE
        is_gap = characters <= _SPACE if delimiter == _SPACE else characters == delimiter
        if has_quotes := _QUOTE in block:
            is_quoted = np.logical_xor.accumulate(characters == _QUOTE)
            if (is_quoted & is_line_end).any():
                raise _Irregular
            is_gap &= ~is_quoted
        if delimiter == _SPACE:
            changes = np.flatnonzero(np.diff(is_gap, prepend=True))
            starts, ends = changes[::2].copy(), changes[1::2].copy()
            lasts = np.searchsorted(starts, np.flatnonzero(is_line_end))
        else:
            ends = np.flatnonzero(is_gap | is_line_end)
            starts = np.append(0, ends[:-1] + 1)
            lasts = np.flatnonzero(is_line_end.take(ends)) + 1
        cells = cls(padded, starts, ends, np.append(0, lasts))
        if delimiter != _SPACE and (b" " in block or (delimiter != ord("\t") and b"\t" in block)):
            cells._trim()
        if has_quotes:
            cells._unquote(may_double=delimiter != _SPACE)
        return cells

    def _trim(self) -> None:
        for bounds, step, look in ((self.starts, 1, 0), (self.ends, -1, -1)):
            padded = np.flatnonzero(self.characters.take(bounds + look) <= _SPACE)
            for _ in range(_MOST_PADDING):
                padded = padded[self.starts[padded] < self.ends[padded]]
                bounds[padded] += step
                padded = padded[self.characters.take(bounds[padded] + look) <= _SPACE]
            if len(padded):
                raise _Irregular

    def _unquote(self, *, may_double: bool) -> None:
        """Every quotation mark must open a cell, close it, or be doubled inside it."""
        quotes = np.flatnonzero(self.characters == _QUOTE)
        doubled = np.count_nonzero(quotes[2::2] == quotes[1:-1:2] + 1) if may_double else 0
        quoted: Mask = self.characters.take(self.starts) == _QUOTE
        is_closed = self.characters.take(self.ends[quoted] - 1) == _QUOTE
        if len(is_closed) + doubled != len(quotes) // 2 or not is_closed.all():
            raise _Irregular
        self.starts += quoted
        self.ends -= quoted
        self._trim()

    def grid(self, first_line: int, places: Sequence[Place]) -> Grid:
        lengths = self.ends - self.starts
        widths = self._widths(lengths)
        rows = np.flatnonzero(widths)
        firsts, widths = self.firsts[rows], widths[rows]
        columns = {}
        for place in places:
            wanted = np.array(columns_in(place))
            cells = (firsts[:, None] + wanted).ravel()
            sizes = lengths.take(cells, mode="clip")
            if widths.min(initial=0 if not len(rows) else wanted.max() + 1) <= wanted.max():
                sizes *= (widths[:, None] > wanted).ravel()
            column = self._column(self.starts.take(cells, mode="clip"), sizes)
            columns[place] = column.shaped_for(place)
        return Grid((rows + first_line).astype(np.uint32), widths.astype(np.int32), columns)

    def _widths(self, lengths: Indices) -> Indices:
        if lengths.all():
            return np.diff(self.firsts)
        after_filled = np.append(0, np.flatnonzero(lengths) + 1)
        after_last = after_filled[np.searchsorted(after_filled, self.firsts[1:], "right") - 1]
        widths: Indices = np.maximum(after_last - self.firsts[:-1], 0)
        return widths

    def _column(self, starts: Indices, lengths: Indices) -> Column:
        if 0 < lengths.max(initial=0) <= _LONGEST_HASHED:
            words = list(self._words(starts, lengths))
            firsts, codes = _groups(_hashes(words))
            if _are_alike(words, lengths, firsts.take(codes)):
                return Column(self._texts(starts[firsts], lengths[firsts]), codes)
        return Column.of(self._texts(starts, lengths))

    def _words(
        self, starts: Indices, lengths: Indices
    ) -> Iterator[tuple[Indices | slice, NDArray[np.uint64]]]:
        """For each run of eight bytes, some cells (all that reach it), and their bytes there."""
        loads = np.ndarray(len(self.characters) - 7, "<u8", self.characters, strides=(1,))
        reaching: Indices | slice = slice(None)
        for done in range(0, lengths.max(), 8):
            if done and not (reaches := lengths > done).all():
                reaching = np.flatnonzero(reaches)
            word = loads[starts[reaching] + done]
            word &= _FIRST_BYTES.take(lengths[reaching] - done, mode="clip")
            yield reaching, word

    def _texts(self, starts: Indices, lengths: Indices) -> list[str]:
        """The cells as strings, decoded in one piece with a line end after each."""
        bounds = offsets(lengths + 1)
        dtype = index_type(len(self.characters))
        positions = np.repeat((starts - bounds[:-1]).astype(dtype), lengths + 1)
        positions += np.arange(len(positions), dtype=dtype)
        joined: NDArray[np.uint8] = self.characters[positions]
        joined[bounds[1:] - 1] = _NEWLINE
        return joined.tobytes().decode().replace('""', '"').split("\n")[:-1]


_Words = Sequence[tuple[Indices | slice, NDArray[np.uint64]]]


def _hashes(words: _Words) -> NDArray[np.uint64]:
    hashes = np.zeros(len(words[0][1]), np.uint64)
    for cells, word in words:
        mixed = (hashes[cells] ^ word) * _MIXER
        mixed ^= mixed >> np.uint64(32)
        mixed *= _MIXER
        hashes[cells] = mixed
    return hashes


def _groups(hashes: NDArray[np.uint64]) -> tuple[Indices, Indices]:
    """The first cell of each group of like hashes, in rising order, and the group of each cell."""
    # With its cell in the low bits of each hash, a plain sort does the work of a stable argsort.
    low_bits = np.uint64(2 ** len(hashes).bit_length() - 1)
    hashes &= ~low_bits
    hashes |= np.arange(len(hashes), dtype=np.uint64)
    hashes.sort()
    cells = (hashes & low_bits).view(np.int64)
    run_starts = np.flatnonzero(np.append(True, hashes[1:] ^ hashes[:-1] > low_bits))
    is_first = np.zeros(len(cells), bool)
    is_first[cells[run_starts]] = True
    groups = np.cumsum(is_first, dtype=np.int32)[cells[run_starts]] - 1
    codes = np.empty(len(cells), np.int32)
    codes[cells] = np.repeat(groups, np.diff(run_starts, append=len(cells)))
    return np.flatnonzero(is_first), codes


def _are_alike(words: _Words, lengths: Indices, others: Indices) -> bool:
    """Whether every cell k equals cell `others[k]`, as it does unless two hashes collide."""
    if len(words) > 1 and (lengths.take(others) != lengths).any():
        return False
    spread = np.zeros(len(lengths), np.uint64)
    for cells, word in words:
        spread[cells] = word
        if (spread.take(others[cells]) != word).any():
            return False
    return True
