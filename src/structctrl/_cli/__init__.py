"""The `structctrl` command. Results go to standard output, and notes to standard error."""

from __future__ import annotations

import io
import sys
import warnings
from typing import Any

import click

from structctrl import __version__
from structctrl._base.errors import StructCtrlError
from structctrl._cli import analysing, designing, installation
from structctrl._cli.terminal import Status, note


class _Commands(click.Group):
    """Turns every expected failure into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
                return super().invoke(ctx)
        except StructCtrlError as error:
            note(f"Error: {error}", style="red")
            ctx.exit(Status.BAD_INPUT)
        except MemoryError:
            note("Error: the system does not fit in memory.", style="red")
            ctx.exit(Status.BAD_INPUT)
        except KeyboardInterrupt:
            note("Interrupted.")
            ctx.exit(Status.INTERRUPTED)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    "structctrl",
    cls=_Commands,
    commands=[
        analysing.check,
        designing.connect,
        designing.select,
        designing.place,
        analysing.drivers,
        analysing.analyze,
        designing.verify,
        installation.tune,
        installation.backends,
        designing.demo,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="structctrl")
def commands() -> None:
    """Find the cheapest or sparsest links that keep a network controllable, with proof.

    The exit status is 0 when done, 1 if the system is not controllable or no design works, 2 for
    bad input, and 130 after Ctrl-C.

    \b
    Example:
      structctrl demo
      structctrl connect network.csv --links links.csv
    """


def main() -> None:
    for stream in sys.stdout, sys.stderr:
        # A label that the terminal's encoding lacks must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    commands(prog_name="structctrl")
