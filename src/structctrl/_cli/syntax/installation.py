"""The options and help of the commands about backends."""

from __future__ import annotations

import click

from structctrl._cli.syntax import options, reading
from structctrl._cli.syntax.declaring import command


@command("Time each installed backend on your own system.")
@reading.request
@options.report_without_plot
def tune() -> None:
    """Time each installed backend on each operation, check that they agree, and name the fastest.

    \b
    Example:
      structctrl tune network.csv --links links.csv
    """


@command("List the backends, and what is missing or broken.")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def backends() -> None:
    """List the backends, their operations, and any that are missing a library or broken.

    \b
    Example:
      structctrl backends
    """
