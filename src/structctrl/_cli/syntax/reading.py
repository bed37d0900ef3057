"""The options that say what to read. Each fills the field of its name in `Request`."""

from __future__ import annotations

import click

from structctrl._cli.syntax.declaring import together

request = together(
    click.argument("file"),
    click.option("--links", metavar="FILE", help="A table with the columns input, state and cost."),
    click.option(
        "--sensors", is_flag=True, help="Solve the dual problem: outputs and observability."
    ),
    click.option(
        "--format",
        metavar="NAME",
        help="FILE's format, if its content leaves a doubt: edgelist, matrix, graphml, and so on. "
        "An unknown name lists them all.",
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
)
