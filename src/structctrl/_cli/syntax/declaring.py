"""How a command is declared apart from the code that runs it."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import click

_Declaration = Callable[..., None]
Decorator = Callable[[_Declaration], _Declaration]


_TEST = re.compile(r"(?!-)[^/\\=<>]+[=<>].*")


class _Deferred(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`--undirected` takes the next word only if that is a test. Any other may be the FILE."""
        words = [
            f"{word}=" if word == "--undirected" and not _TEST.fullmatch(following) else word
            for word, following in pairwise([*args, ""])
        ]
        return super().parse_args(ctx, words)

    def invoke(self, ctx: click.Context) -> Any:
        from structctrl._cli.dispatch import run

        run(str(self.name), ctx.params)


def command(short_help: str) -> Callable[[_Declaration], click.Command]:
    """Declare a command by a function that holds only its help. `dispatch` runs it by its name."""
    return click.command(cls=_Deferred, short_help=short_help)


def together(*options: Decorator) -> Decorator:
    """Several options as one decorator."""

    def decorate(declaration: _Declaration) -> _Declaration:
        for option in reversed(options):
            declaration = option(declaration)
        return declaration

    return decorate
