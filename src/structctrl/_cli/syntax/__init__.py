"""The commands, their options and their help. Nothing here loads NumPy, so `--help` is quick."""

from __future__ import annotations

import click

from structctrl import __version__
from structctrl._cli.syntax import analysing, checking, designing, installation


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    "structctrl",
    cls=_Commands,
    commands=[
        checking.check,
        designing.connect,
        designing.tradeoff,
        designing.select,
        designing.place,
        analysing.drivers,
        analysing.analyze,
        checking.verify,
        installation.tune,
        installation.backends,
        designing.demo,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="structctrl")
def commands() -> None:
    """Find the cheapest or sparsest links that keep a network structurally controllable.

    The exit status is 0 when done, 1 if the system is not controllable or no design works, 2 for
    bad input, and 130 after Ctrl-C.

    \b
    Example:
      structctrl demo
      structctrl connect network.csv --links links.csv
    """
