"""The options that commands share, bundled into what to read and where the result goes."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from structctrl._cli.reporting import Report
from structctrl._cli.request import Request
from structctrl._io.read import FORMATS

_Command = Callable[..., None]
_Decorator = Callable[[_Command], _Command]

backend = click.option(
    "--backend",
    metavar="NAME",
    help="A backend, or operation=name pairs with commas. See `structctrl backends`.",
)
time_limit = click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="When to settle for the best design so far, and its bound.",
)
forbid = click.option(
    "--forbid", multiple=True, metavar="STATE", help="A state that may take no link. Repeatable."
)

_READING: list[_Decorator] = [
    click.argument("file"),
    click.option("--links", metavar="FILE", help="A table with the columns input, state and cost."),
    click.option(
        "--sensors", is_flag=True, help="Solve the dual problem: outputs and observability."
    ),
    click.option(
        "--format",
        type=click.Choice(FORMATS),
        metavar="NAME",
        help=f"FILE's format, if its content leaves a doubt: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--orientation",
        type=click.Choice(["adjacency", "state"]),
        help="Whether rows drive columns (adjacency), or columns drive rows, as in A (state).",
    ),
    click.option(
        "--header/--no-header", default=None, help="Whether an edge list starts with a header."
    ),
    click.option("--variable", metavar="NAME", help="The matrix or sheet to read from FILE."),
    click.option("--encoding", metavar="NAME", help="The code page of text that is not Unicode."),
    click.option(
        "--ignore-e", is_flag=True, help="Use A alone, though FILE is a descriptor system."
    ),
]
_PRINTING: list[_Decorator] = [
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option(
        "-o", "--output", metavar="FILE", help="Save the result as .json, .csv or .graphml."
    ),
]
_PLOTTING: list[_Decorator] = [
    click.option("--plot", metavar="FILE", help="Draw the result as .png, .svg or .pdf.")
]


def _bundled(name: str, bundle: Any, options: list[_Decorator]) -> _Decorator:
    """Add `options` to a command, and pass their values as one dataclass."""

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def bundling(**values: Any) -> None:
            own = {
                each.name: values.pop(each.name) for each in fields(bundle) if each.name in values
            }
            command(**values, **{name: bundle(**own)})

        decorated: _Command = bundling
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


request = _bundled("request", Request, _READING)
report = _bundled("report", Report, _PRINTING + _PLOTTING)
report_without_plot = _bundled("report", Report, _PRINTING)
