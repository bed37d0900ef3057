"""The caller's choices that reach a format's reader, and how messages spell them."""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

from structctrl._base.errors import FormatError
from structctrl._base.text import visible


@dataclass(frozen=True)
class Options:
    """The keywords of the same names in `read`."""

    format: str | None = None
    header: bool | None = None
    variable: str | None = None
    encoding: str | None = None
    ignore_e: bool = False
    columns: tuple[str | int, str | int] | None = None
    undirected: bool | str | None = None
    where: tuple[str, ...] = ()
    generators: Literal["type", "table"] | None = None
    cost_column: str | int | None = None
    links_sheet: str | None = None
    skip_unknown: bool = False

    @classmethod
    def of(
        cls, *, columns: Any = None, where: Any = None, undirected: Any = None, **others: Any
    ) -> Options:
        """The options from the forms in which callers give them."""
        check_choice("generators", others.get("generators"), ("type", "table"))
        if columns is not None:
            pair = columns.split(",") if isinstance(columns, str) else columns
            columns = tuple(pair) if isinstance(pair, Iterable) else ()
            if len(columns) != 2 or not all(isinstance(each, str | Integral) for each in columns):
                raise FormatError(
                    "The columns are a source and a target, each by its heading or its number "
                    f"from 1, as in {spelled('columns', ('regulator', 'gene'))}."
                )
        if where is None:
            where = ()
        is_one = isinstance(where, str) or not isinstance(where, Iterable)
        tests = (where,) if is_one else tuple(where)
        if callable(undirected) or not all(isinstance(test, str) for test in tests):
            raise FormatError('A test is text, such as "type=chemical" or "score>=0.7".')
        if undirected is not None and not isinstance(undirected, str):
            undirected = bool(undirected)
        return cls(columns=columns, where=tests, undirected=undirected, **others)

    def for_other_tables(self) -> Options:
        """Those that hold for a table of links, costs or names."""
        return Options(
            encoding=self.encoding,
            cost_column=self.cost_column,
            links_sheet=self.links_sheet,
            skip_unknown=self.skip_unknown,
        )


def check_choice(keyword: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise FormatError(f"Unknown {keyword} {value!r}. Choose from: {', '.join(choices)}.")


def spelled(keyword: str, value: str | int | tuple[str | int, ...]) -> str:
    """An option as the command line and Python write it: `--format gml (format="gml")`."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({keyword}={value})"
    parts = value if isinstance(value, tuple) else (value,)
    literal = ", ".join(json.dumps(part, ensure_ascii=False) for part in parts)
    typed = ",".join(map(str, parts))
    typed = shlex.quote(visible(typed))
    return f"--{flag} {typed} ({keyword}={f'({literal})' if len(parts) > 1 else literal})"
