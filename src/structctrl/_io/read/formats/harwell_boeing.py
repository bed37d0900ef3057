"""Sparse matrices in the Harwell-Boeing and Rutherford-Boeing formats.

`scipy.io.hb_read` takes only real unsymmetric matrices that have no right-hand side.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from structctrl._base.lazy import sparse
from structctrl._base.pattern import Floats
from structctrl._io.read.network import Network
from structctrl._io.read.source import Source
from structctrl._io.read.wording import quoted

name = "hb"

_HEADER = re.compile(
    r".*\n(?P<cards>(?:[ \t]*\d{1,14}\b){4,5})\s*\n"
    r"[ \t]*(?P<field>[rcpiq])(?P<symmetry>[suhzr])(?P<storage>[ae])"
    r"\s+(?P<rows>\d{1,14})\s+(?P<columns>\d{1,14})\s+(?P<entries>\d{1,14}).*\n"
    r"(?P<formats>[ \t]*\(.*)\n",
    re.IGNORECASE,
)
# The width of a field in a Fortran format such as (16I5) or (1P,3D24.15).
_FORMAT = re.compile(r"\((?:\d*P[, ]*)?\d* *\(?[IEDFG][SN]? *([1-9]\d{0,2})", re.IGNORECASE)
# Fortran drops the E of an exponent that has three digits.
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-])")


def recognises(source: Source) -> bool:
    return bool(_HEADER.match(source.head))


def read(source: Source) -> Network:
    header = _HEADER.match(source.head)
    if not header:
        raise source.error("a Harwell-Boeing file starts with a title, counts, a type and formats.")
    field, symmetry = header["field"].lower(), header["symmetry"].lower()
    size, columns, entries = map(int, header.group("rows", "columns", "entries"))
    if header["storage"].lower() == "e":
        raise source.error("this Harwell-Boeing matrix is elemental. Save it assembled.", 3)
    source.check_states(max(size, columns), 3)
    if size != columns or not size:
        raise source.error(f"a state matrix is square, but this is {size:,} by {columns:,}.", 3)
    has_values = field in "rci"
    widths = list(map(int, _FORMAT.findall(header["formats"])))
    if len(widths) < 2 + has_values:
        raise source.error(f"{quoted(header['formats'].strip())} are not the Fortran formats.", 4)
    has_right_side = any(map(int, header["cards"].split()[4:]))
    lines = islice(source.lines(), header[0].count("\n") + has_right_side, None)
    starts = _numbers(source, lines, size + 1, widths[0]) - 1
    rows = _numbers(source, lines, entries, widths[1]) - 1
    if not (starts[0] == 0 and starts[-1] == entries and (np.diff(starts) >= 0).all()):
        raise source.error(f"its column pointers do not rise from 1 to {entries + 1:,}.")
    if not ((rows >= 0) & (rows < size)).all():
        raise source.error(f"a row index lies outside 1 to {size:,}.")
    values = (
        np.ones(entries, bool)
        if not has_values
        else _numbers(source, lines, entries * (1 + (field == "c")), widths[2])
    )
    parts = values.view(complex) if field == "c" else values, rows.astype(int), starts.astype(int)
    matrix = sparse.csc_array(parts, shape=(size, size))
    if symmetry in "shz":
        mirrored = (sparse.tril(matrix, -1) + sparse.triu(matrix, 1)).T
        if has_values and symmetry != "s":
            mirrored = mirrored.conj() if symmetry == "h" else -mirrored
        matrix = matrix + mirrored
    return Network("a Harwell-Boeing matrix", matrix, "state")


def _numbers(source: Source, lines: Iterator[tuple[int, str]], count: int, width: int) -> Floats:
    """The next `count` numbers. Fields of a fixed width may touch, and some writers ignore it."""
    numbers: list[float] = []
    while len(numbers) < count:
        number, line = next(lines, (None, None))
        if line is None:
            raise source.truncated(f"a list of {count:,} numbers ends after {len(numbers):,}")
        text = line.rstrip().upper().replace("D", "E")
        words = text.split()
        if any(len(word) > width for word in words) or "E " in text:
            words = [text[at : at + width].replace(" ", "") for at in range(0, len(text), width)]
        try:
            numbers += [_value(word) for word in words[: count - len(numbers)]]
        except ValueError:
            raise source.error(f"{quoted(line.strip())} is not a row of numbers.", number) from None
    return np.array(numbers, float)


def _value(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return float(_BARE_EXPONENT.sub("E", word))
