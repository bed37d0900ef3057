"""The options and help of the commands that describe a system."""

from __future__ import annotations

import click

from structctrl._cli.syntax import options, reading
from structctrl._cli.syntax.declaring import command


@command("Say whether a system is controllable, and why not.")
@reading.request
@options.backend
@options.report
def check() -> None:
    """Say whether a system is structurally controllable with all its links, and why not.

    \b
    Example:
      structctrl check network.csv --links links.csv
    """


@command("Find the fewest inputs that a network needs.")
@reading.request
@options.backend
@options.report
def drivers() -> None:
    """Find the fewest inputs that can control a network, and the states to join them to.

    \b
    Example:
      structctrl drivers network.csv -o drivers.csv
    """


@command("Explain why a network needs the inputs that it needs.")
@reading.request
@click.option(
    "--centrality", is_flag=True, help="Add every state's control centrality: a matching each."
)
@click.option(
    "--centrality-of", multiple=True, metavar="STATE", help="Add one state's. Repeatable."
)
@options.backend
@options.report
def analyze() -> None:
    """Show a network's components, the roles of its states and edges, and its control profile.

    \b
    Example:
      structctrl analyze network.csv --centrality -o roles.csv
    """
