"""Users' words as text that is safe to draw, and the room that text takes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from structctrl._base.text import visible
from structctrl.plot._style import TEXT_SIZE

_LONGEST_NAME = 26
_NOT_IN_XML = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}
# Glyphs that are snapped to pixels come out a little wider than their outlines.
_SLACK = 1.05


def short_name(label: object) -> str:
    """A label, cut in the middle if it is long: related names tend to differ at either end."""
    text = visible(label).translate(_NOT_IN_XML)
    half = _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[: half - 1]}…{text[-half:]}"


def listed(names: Iterable[str], width: float, most_lines: int) -> list[str]:
    """Lines of as many of the names as fit, ending in "…" if some are left over."""
    rows: list[list[str]] = [[]]
    for name in names:
        if rows[-1] and width_of(", ".join([*rows[-1], name, "…"])) > width:
            if len(rows) >= most_lines:
                rows[-1].append("…")
                break
            rows.append([])
        rows[-1].append(name)
    return [", ".join(row) + "," * (row is not rows[-1]) for row in rows]


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]


def amount(cost: float) -> str:
    return f"{cost:,.2f}".rstrip("0").rstrip(".") if 1 <= cost < 1e10 else f"{cost:.3g}"


def width_of(text: str, size: float = TEXT_SIZE, *, bold: bool = False) -> float:
    """The width in points."""
    fonts = tuple(rcParams["font.family"]), tuple(rcParams["font.sans-serif"])
    return _SLACK * size * sum(_advance(letter, bold, fonts) for letter in text)


@cache
def _advance(letter: str, bold: bool, fonts: object) -> float:
    """How far a letter moves the pen, in font sizes. `fonts` keeps the cache true to rcParams."""
    font = FontProperties(size=1, weight="bold" if bold else "normal")
    # The bars make a space count, and the blank on either side of any other letter.
    with_letter, without = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(with_letter - without)


def wrapped(text: str, width: float, size: float, most: int) -> list[str]:
    """At most `most` lines of bold text that fit `width`, ending in "…" if some is left over."""
    lines: list[str] = []
    for word in map(short_name, text.split(" ")):
        if lines and width_of(f"{lines[-1]} {word} …", size, bold=True) <= width:
            lines[-1] += f" {word}"
        elif len(lines) == most:
            return [*lines[:-1], f"{lines[-1]} …"]
        else:
            lines.append(word)
    return lines
