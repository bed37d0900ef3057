"""Small pieces of the sentences in notes and errors."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

_LONGEST_QUOTE = 60
_LONGEST_LIST = 8


def quoted(text: str) -> str:
    """Text from a file, shortened, with its control characters escaped."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(texts: Iterable[str]) -> str:
    shown = [quoted(text) for text in islice(texts, _LONGEST_LIST + 1)]
    shown[_LONGEST_LIST:] = ["..."] if len(shown) > _LONGEST_LIST else []
    return ", ".join(shown)
