"""The options that several commands share."""

from __future__ import annotations

import click

from structctrl._cli.syntax.declaring import together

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
explain = click.option("--explain", is_flag=True, help="Say what each link is needed for.")

# Each of these fills the field of its name in `Report`.
report_without_plot = together(
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option(
        "-o", "--output", metavar="FILE", help="Save the result as .json, .csv or .graphml."
    ),
)
report = together(
    report_without_plot,
    click.option("--plot", metavar="FILE", help="Draw the result as .png, .svg or .pdf."),
)
