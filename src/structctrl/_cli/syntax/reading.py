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
    click.option(
        "--variable", metavar="NAME", help="The matrix, sheet or archived file to read from FILE."
    ),
    click.option(
        "--columns",
        metavar="SOURCE,TARGET",
        help="An edge list's two columns, by heading or by number from 1.",
    ),
    click.option(
        "--undirected",
        metavar="[TEST]",
        callback=lambda context, option, test: True if test == "" else test,
        help="Let every edge run both ways, or those of the rows that pass a test such as "
        "type=electrical.",
    ),
    click.option("--directed", is_flag=True, help="Confirm that edges run as they are written."),
    click.option(
        "--where",
        multiple=True,
        metavar="TEST",
        help="Keep only the rows that pass a test such as 'score>=0.7'. Repeatable.",
    ),
    click.option(
        "--generators",
        type=click.Choice(["type", "table"]),
        help="A grid's generators: the buses of type 2 (the default), or MATPOWER's gen table.",
    ),
    click.option(
        "--cost-column",
        metavar="COLUMN",
        help="The column of costs in --costs, or else in --links.",
    ),
    click.option(
        "--links-sheet", metavar="NAME", help="The sheet that holds the links, or else the costs."
    ),
    click.option(
        "--skip-unknown", is_flag=True, help="Drop names that the network lacks, and say how many."
    ),
    click.option(
        "--self-loops", is_flag=True, help="Let every state drive itself, as most physical ones do."
    ),
    click.option("--encoding", metavar="NAME", help="The code page of text that is not Unicode."),
    click.option(
        "--ignore-e", is_flag=True, help="Use A alone, though FILE is a descriptor system."
    ),
)
