"""Names that are probably slips: near twins, and names that a spreadsheet turned into dates."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Hashable, Sequence
from typing import cast

from structctrl._io.read.source import Source
from structctrl._io.read.wording import listed, quoted
from structctrl._model.labels import counted

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|m\u00e4r|mrz|mai|okt|dez)"
# Each starts after a line end, which lets the search skip from one name to the next.
_DATE = re.compile(
    r"\n(?=[\djfmasond])"
    rf"(\d\d?[-. ] ?{_MONTH}t?(?:-\d\d(?:\d\d)?)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d(?: 00:00:00)?"
    r"|\d\d?[/.]\d\d?[/.](?:19|20)\d\d|\d\.\d\de\+\d\d)(?=\n)"
)


def check_names(
    source: Source, labels: Sequence[Hashable], noun: str, defined: Collection[Hashable] = ()
) -> None:
    """Warn of doubtful names among `labels`, which are all text or all numbers.

    Twins that are both `defined` are meant to differ, as the gene wg and its protein WG are.
    """
    if not labels or not isinstance(labels[0], str):
        return
    names = cast(Sequence[str], labels)
    text = "\n".join(names)
    folded = _folded(text)
    if folded != text and not (text.isascii() and text.upper() == text):
        _warn_of_twins(source, names, folded, noun, set(defined))
    dates = _DATE.findall(f"\n{folded}\n") if any(mark in folded for mark in "-./ ") else []
    if 0 < len(dates) <= len(names) / 2:
        found = set(dates)
        shown = listed(name for name in names if _folded(name) in found)
        source.warn(
            f"{counted(len(dates), f'{noun} name')} may have been turned into a date or a number "
            f"by a spreadsheet, as happens to the gene SEPT2: {shown}. Restore them in the file."
        )


def _folded(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold()


def _warn_of_twins(
    source: Source, names: Sequence[str], folded: str, noun: str, defined: set[Hashable]
) -> None:
    keys = folded.split("\n")
    keys = keys if len(keys) == len(names) else list(map(_folded, names))
    if len(set(keys)) == len(keys):
        return
    first: dict[str, str] = {}
    twins = [
        (first[key], name)
        for key, name in zip(keys, names, strict=True)
        if first.setdefault(key, name) != name
    ]
    twins = [pair for pair in twins if not defined.issuperset(pair)]
    if not twins:
        return
    shown = ", ".join(" and ".join(map(quoted, pair)) for pair in twins[:3])
    more = f", and {len(twins) - 3:,} more" if len(twins) > 3 else ""
    source.warn(
        f"some names differ only in letter case or width, and were kept as separate {noun}s: "
        f"{shown}{more}. If they mean the same, spell them alike in the file."
    )
