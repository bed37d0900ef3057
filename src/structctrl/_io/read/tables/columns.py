"""Whole columns of a table, in which each distinct text is kept, and so judged, only once."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, TypeAlias

import numpy as np

from structctrl._base.pattern import Indices, Mask, first_in_groups, offsets

# One column, or two that hold the same kind of name.
Place: TypeAlias = int | tuple[int, int]


@dataclass(frozen=True)
class Column:
    """Cell k is `texts[codes[k]]`. The texts are distinct, in the order of their first use.

    Two columns that were read as a pair share their texts, and have two codes for each row.
    """

    texts: list[str]
    codes: Indices

    @classmethod
    def of(cls, cells: Sequence[Any]) -> Column:
        code = dict(zip(dict.fromkeys(cells), count()))
        return cls(list(code), np.fromiter(map(code.__getitem__, cells), np.int32, len(cells)))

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

    def mapped(self, convert: Callable[[Any], str]) -> Column:
        merged = Column.of(list(map(convert, self.texts)))
        return Column(merged.texts, merged.codes[self.codes])

    def passing(self, test: Callable[[str], object]) -> Mask:
        """Which cells pass the test."""
        passes: Mask = np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))
        return passes[self.codes] if passes.any() else np.zeros(self.codes.shape, bool)

    def among(self, texts: Container[str]) -> Mask:
        return self.passing(texts.__contains__)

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

    def first_line(self, rows: Mask) -> int:
        return int(self.lines[rows.argmax()])

    def only(self, keep: Mask) -> Grid:
        if keep.all():
            return self
        columns = {place: column.only(keep) for place, column in self.columns.items()}
        return Grid(self.lines[keep], self.widths[keep], columns)


def columns_in(place: Place) -> Iterable[int]:
    return [place] if isinstance(place, int) else place
