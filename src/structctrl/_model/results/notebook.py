"""A result as HTML, in which users' labels stay text."""

from __future__ import annotations

import html
from collections.abc import Iterable

from structctrl._base.text import visible
from structctrl._model.records.base import ResultRecord

_MOST_ROWS = 20
# Without these, MathJax 2 and 3 typeset a label such as $x$.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def as_html(title: str, result: ResultRecord) -> str:
    table = result.table(slice(_MOST_ROWS + 1))
    rows = [_row(row, "td") for row in zip(*table.values(), strict=True)]
    if len(rows) > _MOST_ROWS:
        rows[-1] = _row(["…"] * len(table), "td")
    listing = f"<table>{_row(table, 'th')}{''.join(rows)}</table>" if rows else ""
    headline = f"<p><b>{title}</b>: {_text(result.headline())}</p>"
    return f'<div class="{_NO_MATHEMATICS}">{headline}{listing}</div>'


def _row(cells: Iterable[object], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(value: object) -> str:
    return html.escape(visible(value))
