"""Small pieces of the sentences in notes and errors."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

_LONGEST_QUOTE = 60
_LONGEST_LIST = 8


def quoted(text: str) -> str:
    """Text from a file, shortened, with its control characters escaped."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(texts: Iterable[str], most: int = _LONGEST_LIST) -> str:
    shown = [quoted(text) for text in islice(texts, most + 1)]
    return ", ".join(shown[:most]) + (" and more" if len(shown) > most else "")
