"""The options and help of the commands that check a system, or a saved design."""

from __future__ import annotations

import click

from structctrl._cli.syntax import options, reading
from structctrl._cli.syntax.declaring import command


@command("Say whether a system is structurally controllable, and why not.")
@reading.request
@options.requirements
@options.backend
@options.report
def check() -> None:
    """Say whether a system is structurally controllable with all its links, and why not.

    With --numeric, say whether it is controllable with its own numbers.

    \b
    Example:
      structctrl check network.csv --links links.csv --survive input
    """


@command("Recheck a saved design against its system.")
@reading.request
@click.argument("design")
@options.backend
def verify() -> None:
    """Recheck that the links of a DESIGN saved as JSON are on offer, cost what it says, and work.

    The conditions that it was made for are saved with it, and are checked too.

    \b
    Example:
      structctrl verify network.csv design.json --links links.csv
    """
