"""Names, which are text, to labels."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from structctrl._base.errors import FormatError
from structctrl._io.read.wording import quoted
from structctrl._model.labels import did_you_mean

# Eighteen digits always fit in an int64.
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NEEDLESS_POINT = re.compile(r"(?<=[0-9])\.0+$")
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@\t\r])")


def labels_from(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one in its usual spelling; otherwise the names as they are."""
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, names)) else names


def distinct_names(names: Sequence[str], identifiers: Sequence[str]) -> Sequence[str]:
    """The names, with its identifier added to each one that several nodes share."""
    uses = Counter(names)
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
        self._by_text = {str(label): label for label in labels}
        self._noun = noun

    @cached_property
    def _by_plain_text(self) -> dict[str, Hashable]:
        return {_plain(text): label for text, label in self._by_text.items()}

    def find(self, name: str) -> Hashable:
        """The label, or a KeyError."""
        if name in self._by_text:
            return self._by_text[name]
        for spelling in (name, unguarded(name), _NEEDLESS_POINT.sub("", name)):
            if _plain(spelling) in self._by_plain_text:
                return self._by_plain_text[_plain(spelling)]
        raise KeyError(name)

    def __contains__(self, name: str) -> bool:
        try:
            self.find(name)
        except KeyError:
            return False
        return True

    def complaint(self, name: str) -> str:
        """The sentence for a name that was not found."""
        labels = list(self._by_text.values())
        is_numbered = labels == list(range(len(labels)))
        nearest = (
            f" The {self._noun}s are 0 to {len(labels) - 1}."
            if labels and is_numbered
            else did_you_mean(name, labels)
        )
        return f"{self._noun} {quoted(name)} is not in the network.{nearest}"


def resolve_names(names: Iterable[str], labels: Iterable[Hashable], noun: str) -> list[Hashable]:
    """The label for each name that a user typed; `noun` is "state", "input" or "output"."""
    finder = LabelFinder(labels, noun)
    found = []
    for name in names:
        if name not in finder:
            raise FormatError(f"The {finder.complaint(name)}")
        found.append(finder.find(name))
    return found


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())
