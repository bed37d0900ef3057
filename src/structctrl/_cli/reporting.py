"""Where a result goes: the terminal, a file, a picture."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import click

from structctrl._base.errors import FormatError
from structctrl._cli.terminal import note, say, show_facts, show_table
from structctrl._io.write import as_json, write_record, writer_for
from structctrl._model.records.base import ResultRecord

_MOST_ROWS = 20
_INPUT_FILES = ("file", "links", "costs")


@dataclass(frozen=True)
class Report:
    as_json: bool
    output: str | None
    plot: str | None = None

    def __post_init__(self) -> None:
        """Refuse a destination that cannot work now, and not after a long search."""
        if self.output is not None:
            writer_for(self.output)
        if self.plot is not None:
            from structctrl.plot._files import format_of

            format_of(self.plot)
        given = click.get_current_context().params
        sources = [given[name] for name in _INPUT_FILES if given.get(name)]
        for path in filter(None, [self.output, self.plot]):
            if any(_is_same_file(path, source) for source in sources):
                raise FormatError(
                    f"{path}: this command reads that file, so it will not replace it."
                )
            if not Path(path).parent.is_dir():
                raise FormatError(f"{path}: the folder {Path(path).parent} does not exist.")

    def deliver(
        self,
        result: ResultRecord,
        facts: Mapping[str, object],
        *,
        table: ResultRecord | None = None,
        hidden: str | None = None,
        picture: ResultRecord | None = None,
        backend: str | None = None,
    ) -> None:
        """Print a result, and save it.

        Args:
            result: The result.
            facts: Its summary, for people.
            table: What gives the rows to print under the summary, if any.
            hidden: A column not to print.
            picture: What to draw, if not the result.
            backend: The backend for drawing.
        """
        # Files come first, so that a closed pipe loses nothing; and a failed write still prints.
        try:
            if self.output is not None:
                write_record(result, self.output)
            if self.plot is not None:
                from structctrl.plot import save

                save(result if picture is None else picture, self.plot, backend=backend)
        finally:
            if self.as_json:
                click.echo("".join(as_json(result)), nl=False)
            else:
                show_facts(facts)
                if table is not None:
                    _show_first_rows(table, hidden)
        for path in filter(None, [self.output, self.plot]):
            note(f"Wrote {path}.")


def _is_same_file(one: str, other: str) -> bool:
    """Asks the file system, since on macOS and Windows names that differ can be one file."""
    try:
        return Path(one).samefile(other)
    except OSError:
        return False


def _show_first_rows(result: ResultRecord, hidden: str | None) -> None:
    table = result.table(slice(_MOST_ROWS + 1))
    count = len(table["state"])
    if count:
        show_table({name: column[:_MOST_ROWS] for name, column in table.items() if name != hidden})
    if count > _MOST_ROWS:
        say(f"These are the first {_MOST_ROWS} rows. For all, use --json or -o FILE.csv.", "dim")


def backends_in_words(result: ResultRecord) -> str:
    return ", ".join(sorted(set(result.backends.values())))
