"""Whole columns of a table, in which each distinct text is kept, and so judged, only once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count, repeat
from typing import Any, TypeAlias

import numpy as np

from structctrl._base.pattern import Floats, Indices, Mask, first_in_groups, offsets, ranks

# One column, or two that hold the same kind of name.
Place: TypeAlias = int | tuple[int, int]


class Column:
    """Cell k is `texts[codes[k]]`. The texts are distinct, in the order of their first use.

    Two columns that were read as a pair share their texts, and have two codes for each row.
    """

    def __init__(self, texts: list[str], codes: Indices) -> None:
        self._texts, self._codes = texts, codes

    @property
    def texts(self) -> list[str]:
        return self._texts

    @property
    def codes(self) -> Indices:
        return self._codes

    @classmethod
    def of(cls, cells: Sequence[Any]) -> Column:
        # One look-up for each cell, since a dictionary that outgrows the cache is slow.
        first: dict[Any, int] = {}
        firsts = np.fromiter(map(first.setdefault, cells, count()), np.int32, len(cells))
        return cls(list(first), ranks(firsts == np.arange(len(cells))).take(firsts))

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        if len(parts) == 1:
            return parts[0]
        merged = cls.of(list(chain.from_iterable(part.texts for part in parts)))
        starts = offsets(np.array([len(part.texts) for part in parts]))
        codes = [
            merged.codes[start:][part.codes] for start, part in zip(starts, parts, strict=False)
        ]
        return cls(merged.texts, np.concatenate(codes))

    def shaped_for(self, place: Place) -> Column:
        return self if isinstance(place, int) else Column(self.texts, self.codes.reshape(-1, 2))

    def cell(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def cells(self) -> list[str]:
        return list(map(self.texts.__getitem__, self.codes.tolist()))

    def positions_among(self, names: Sequence[str]) -> Indices:
        """Where each cell stands among `names`, or -1."""
        position = dict(zip(names, count()))
        return np.fromiter(map(position.get, self.texts, repeat(-1)), np.int64)[self.codes]

    def plain_numbers(self) -> Floats | None:
        """The number in each cell, if all are written as in Python, and none is NaN."""
        try:
            numbers = np.fromiter(map(float, self.texts), float, len(self.texts))
        except ValueError:
            return None
        return (
            None if np.isnan(numbers).any() or "_" in "".join(self.texts) else numbers[self.codes]
        )

    def mapped(self, convert: Callable[[Any], str]) -> Column:
        if (texts := list(map(convert, self.texts))) == self.texts:
            return self
        merged = Column.of(texts)
        return Column(merged.texts, merged.codes[self.codes])

    def passing(self, test: Callable[[str], object]) -> Mask:
        """Which cells pass the test."""
        passes: Mask = np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))
        return passes[self.codes]

    def among(self, texts: Collection[str]) -> Mask:
        if set(texts).isdisjoint(self.texts):
            return np.zeros(self.codes.shape, bool)
        return self.passing(set(texts).__contains__)

    def only(self, keep: Mask) -> Column:
        """The rows that `keep` marks, without the texts that they do not use."""
        codes = self.codes[keep]
        first = first_in_groups(codes.ravel(), len(self.texts))
        used = np.flatnonzero(first >= 0)
        used = used[np.argsort(first[used])]
        renumbered = np.zeros(len(self.texts), np.int32)
        renumbered[used] = np.arange(len(used))
        return Column([self.texts[code] for code in used.tolist()], renumbered[codes])


@dataclass(frozen=True)
class Grid:
    """Some columns of a table's rows, with the line and the `Row.width` of each row."""

    lines: Indices
    widths: Indices
    columns: dict[Place, Column]

    @classmethod
    def joined(cls, parts: Sequence[Grid]) -> Grid:
        return cls(
            np.concatenate([part.lines for part in parts]),
            np.concatenate([part.widths for part in parts]),
            {at: Column.joined([part[at] for part in parts]) for at in parts[0].columns},
        )

    def __getitem__(self, place: Place) -> Column:
        return self.columns[place]

    def __len__(self) -> int:
        return len(self.lines)

    def compact(self) -> Grid:
        """The same grid, holding on to nothing but its texts and codes."""
        columns = {at: Column(each.texts, each.codes) for at, each in self.columns.items()}
        return Grid(self.lines, self.widths, columns)

    def first_line(self, rows: Mask) -> int:
        return int(self.lines[rows.argmax()])

    def only(self, keep: Mask) -> Grid:
        if keep.all():
            return self
        columns = {place: column.only(keep) for place, column in self.columns.items()}
        return Grid(self.lines[keep], self.widths[keep], columns)


def columns_in(place: Place) -> Iterable[int]:
    return [place] if isinstance(place, int) else place
