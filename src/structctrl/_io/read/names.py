"""Names, which are text, to labels."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import count

import numpy as np

from structctrl._base.errors import FormatError
from structctrl._base.pattern import Indices
from structctrl._io.read.tables.cells.columns import Column
from structctrl._io.read.wording import listed, quoted
from structctrl._model.labels import did_you_mean

# Eighteen digits always fit in an int64.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NEEDLESS_POINT = re.compile(r"(?<=[0-9])\.0+$")
_FORMULA_GUARD = re.compile(r"^'(?=[' ]*[=+\-@\t\r])")
_BUS = re.compile(r"(?:bus[ _]?)?0*([0-9]+)(?:\.0+)?", re.IGNORECASE)


def labels_from(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one in its usual spelling; otherwise the names as they are."""
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, names)) else names


def distinct_names(names: Sequence[str], identifiers: Sequence[str]) -> Sequence[str]:
    """The names, with its identifier added to each one that several nodes share."""
    uses = Counter(names)
    if len(uses) == len(names):
        return names
    distinct = [
        name if uses[name] == 1 else f"{name} ({identifier})"
        for name, identifier in zip(names, identifiers, strict=True)
    ]
    return distinct if len(set(distinct)) == len(distinct) else identifiers


def unguarded(name: str) -> str:
    """The name without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return _FORMULA_GUARD.sub("", name)


class LabelFinder:
    """Finds the label that a name stands for, by its text."""

    def __init__(self, labels: Iterable[Hashable], noun: str) -> None:
        self._labels = list(labels)
        self._texts = list(map(str, self._labels))
        self._noun = noun

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return dict(zip(self._texts, count()))

    @cached_property
    def _by_plain_text(self) -> dict[str, int]:
        text = "".join(self._by_text)
        if text.isascii() and text.isprintable() and " " not in text:
            return self._by_text
        return {_plain(text): position for text, position in self._by_text.items()}

    def position(self, name: str) -> int:
        """Where the label stands, or -1."""
        if name in self._by_text:
            return self._by_text[name]
        for spelling in (name, unguarded(name), _NEEDLESS_POINT.sub("", name)):
            if _plain(spelling) in self._by_plain_text:
                return self._by_plain_text[_plain(spelling)]
        return -1

    def positions(self, column: Column) -> Indices:
        """As `position`, for the cells of a table, where a formula guard is no part of a name."""
        found = column.positions_among(self._texts)
        if found.min(initial=0) >= 0 and "'" not in "".join(self._texts):
            return found
        each = (
            self._by_text.get(unguarded(cell), self.position(cell)) if cell else -1
            for cell in column.texts
        )
        return np.fromiter(each, np.int64)[column.codes]

    def labels_at(self, positions: Indices) -> list[Hashable]:
        return [self._labels[position] for position in positions.tolist()]

    def resolve(self, name: str) -> Hashable:
        """The label for a name that a user typed."""
        if name not in self:
            raise FormatError(f"The {self.complaint(name)}")
        return self._labels[self.position(name)]

    def __contains__(self, name: str) -> bool:
        return self.position(name) >= 0

    def complaint(self, name: str) -> str:
        """The sentence for a name that was not found."""
        return f"{self._noun} {quoted(name)} is not in the network.{self._suggestion(name)}"

    @cached_property
    def _are_positions(self) -> bool:
        return bool(self._labels) and self._labels == list(range(len(self._labels)))

    def seems_counted_from_1(self, name: str) -> bool:
        """Whether the labels count from 0, and the name is the number after the last."""
        return name == str(len(self._labels)) and self._are_positions

    def _suggestion(self, name: str) -> str:
        labels = self._labels
        if self._are_positions:
            slip = ": they count from 0, not from 1" if self.seems_counted_from_1(name) else ""
            return f" The {self._noun}s are 0 to {len(labels) - 1}{slip}."
        bus = _BUS.fullmatch(name)
        if bus and (states := [text for text in self._by_text if text.startswith(f"bus{bus[1]}_")]):
            return f" Bus {bus[1]} has the states {listed(states)}. Name one of them."
        # A number that looks like another is no slip for it.
        return "" if INTEGER.fullmatch(name) else did_you_mean(name, labels)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())
