"""Printing. Users' text is never read as markup, and its control characters are spelled out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from rich.console import Console
from rich.text import Text

from structctrl._base.text import visible
from structctrl._model.records.base import Table


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, highlight=False)


def text(value: object, style: str = "") -> Text:
    return Text(visible(value), style)


def say(line: object = "", style: str = "") -> None:
    console().print(text(line, style), soft_wrap=True)


def note(line: object, style: str = "dim") -> None:
    console(stderr=True).print(text(line, style), soft_wrap=True)


def show_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts), default=0) + 2
    for name, value in facts.items():
        console().print(text(name.ljust(width), "bold"), text(value), sep="", soft_wrap=True)


def show_table(table: Table) -> None:
    import rich.box
    import rich.table

    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, column in table.items():
        is_measure = any(isinstance(value, float) for value in column)
        shown.add_column(text(name), justify="right" if is_measure else "left", overflow="fold")
    for row in zip(*table.values(), strict=True):
        shown.add_row(*_cells(row))
    say()
    console().print(shown)


def _cells(row: Iterable[Any]) -> list[Text]:
    return [text(f"{value:.10g}" if isinstance(value, float) else value) for value in row]
