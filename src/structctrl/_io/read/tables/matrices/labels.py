"""Lining up the rows and the columns of a matrix by their labels."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from structctrl._base.lazy import sparse
from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.tables.cells.headings import TOTAL, counts_from
from structctrl._io.read.wording import listed, quoted
from structctrl._model.labels import counted


class Axis(NamedTuple):
    """The rows or the columns: the label of each, if they have labels, and its line."""

    noun: str
    labels: list[str]
    lines: list[int]

    def only(self, positions: Sequence[int]) -> Axis:
        labels = [self.labels[at] for at in positions] if self.labels else []
        return Axis(self.noun, labels, [self.lines[at] for at in positions])


def joined_labels(levels: Sequence[Sequence[str]]) -> list[str]:
    """One label from several, as north/farm. A group's label holds until the next one."""
    if len(levels) < 2:
        return list(levels[0]) if levels else []
    current, labels = [""] * len(levels), []
    for cells in zip_longest(*levels, fillvalue=""):
        current = [cell or before for cell, before in zip(cells, current, strict=True)]
        labels.append("/".join(current) if any(cells) else "")
    return labels


def check_square(source: Source, lines: list[int], columns: int, advice: str = "") -> None:
    if len(lines) == columns:
        return
    shape = f"{counted(len(lines), 'row')} and {counted(columns, 'column')}"
    doubt = " It may be truncated." if len(lines) < columns else ""
    advice = advice or f"If it is an edge list, pass {spelled('format', 'edgelist')}."
    raise source.error(
        f"a matrix must be square, but this one has {shape}.{doubt} {advice}",
        lines[min(columns, len(lines) - 1)],
    )


def line_up(source: Source, down: Axis, across: Axis, matrix: Any) -> tuple[list[str], Any]:
    """The names of the states, and the square matrix with its rows and columns in that order."""
    if down.labels and across.labels:
        down, across, matrix = _without_extras(source, down, across, matrix)
    else:
        check_square(source, down.lines, len(across.lines))
    for axis in (down, across):
        _check_distinct(source, axis)
    rows, columns = down.labels, across.labels
    if not rows or not columns:
        return rows or columns, matrix
    if len(rows) == len(columns) and set(rows) != set(columns):
        if _are_defaults(rows) and [row.casefold() for row in rows] != [
            c.casefold() for c in columns
        ]:
            return columns, matrix
        if _are_defaults(columns):
            return rows, matrix
    columns = _respelled(columns, rows)
    if set(rows) != set(columns):
        _allow_other_labels(source, down, across._replace(labels=columns))
    position = {name: at for at, name in enumerate(dict.fromkeys([*rows, *columns]))}
    moved = np.array([position[name] for name in columns])
    entries = matrix.tocoo()
    shape = len(position), len(position)
    return list(position), sparse.csr_array(
        (entries.data, (entries.row, moved[entries.col])), shape
    )


def _without_extras(
    source: Source, down: Axis, across: Axis, matrix: Any
) -> tuple[Axis, Axis, Any]:
    """The matrix without empty columns between groups, and without totals."""
    is_used = np.bincount(matrix.indices, minlength=len(across.labels)) > 0
    rows = list(range(len(down.labels)))
    columns = [at for at, label in enumerate(across.labels) if label or is_used[at]]
    sums_down = len(rows) > 1 and TOTAL.fullmatch(down.labels[-1]) and _ends_in_sums(matrix)
    sums_across = TOTAL.fullmatch(across.labels[-1]) and _ends_in_sums(matrix.T.tocsr())
    # A lone line of totals leaves a matrix that is not square, and that needs the caller's word.
    is_irregular = len(set(down.labels) ^ set(across.labels)) > 1
    if (sums_down and sums_across) or is_irregular or source.options.format:
        rows, columns = rows[: -1 if sums_down else None], columns[: -1 if sums_across else None]
        if sums_down or sums_across:
            source.note("skipped the totals.")
    if not columns:
        raise source.error("the matrix has no labelled column.", across.lines[0])
    return down.only(rows), across.only(columns), matrix[rows][:, columns]


def _ends_in_sums(matrix: Any) -> bool:
    """Whether the last row adds up the others, but for rounding and its last cell."""
    with np.errstate(all="ignore"):
        sums, last = matrix[:-1].sum(axis=0), matrix[[-1]].toarray()[0]
        return bool(np.allclose(sums[:-1], last[:-1], rtol=0.02))


def _check_distinct(source: Source, axis: Axis) -> None:
    seen = set()
    for label, line in zip(axis.labels, axis.lines, strict=False):
        if not label:
            raise source.error(f"a {axis.noun} has no label.", line)
        if label in seen:
            raise source.error(f"two {axis.noun}s are labelled {quoted(label)}.", line)
        seen.add(label)


def _respelled(columns: list[str], rows: list[str]) -> list[str]:
    """The columns' labels as the rows spell them, where letter case or R changed them."""
    exact = set(rows)
    lacking = sorted(exact.difference(columns))
    respelled = list(columns)
    for plain in (str.casefold, _as_r_writes):
        free = {plain(row): row for row in lacking}
        for at, label in enumerate(respelled):
            if label not in exact and plain(label) in free:
                respelled[at] = free.pop(plain(label))
        lacking = list(free.values())
    return respelled


def _allow_other_labels(source: Source, down: Axis, across: Axis) -> None:
    """Warn that rows and columns differ in their labels, or raise if that looks like damage."""
    rows, columns = set(down.labels), set(across.labels)
    lone_rows = [label for label in down.labels if label not in columns]
    lone_columns = [label for label in across.labels if label not in rows]
    if source.options.format is None:
        as_matrix = spelled("format", "matrix")
        anyway = f"To read it as it is, pass {as_matrix}."
        if rows.isdisjoint(columns):
            raise source.error(
                f"the row {quoted(lone_rows[0])} has no column of that name, nor has any other, as "
                "in a table of data or of two kinds of state. To let each row drive the columns "
                f"in which it has an entry, pass {spelled('format', 'matrix')}.",
                down.lines[0],
            )
        if len(rows) == len(columns):
            raise source.error(
                f"the row {quoted(lone_rows[0])} has no column of that name. Rows and columns "
                f"should carry the same labels. {anyway}",
                down.lines[down.labels.index(lone_rows[0])],
            )
        if all(map(TOTAL.fullmatch, totals := lone_rows + lone_columns)):
            check_square(
                source,
                down.lines,
                len(columns),
                f"{quoted(totals[0])} is no state. Remove it, or pass {as_matrix} to skip it.",
            )
        if down.labels == across.labels[:-1]:
            check_square(source, down.lines, len(columns), anyway)
    lone = [
        f"{counted(len(labels), noun)} without a {other} ({listed(labels, 4)})"
        for labels, noun, other in ((lone_columns, "column", "row"), (lone_rows, "row", "column"))
        if labels
    ]
    sentence = f"it has {' and '.join(lone)}. Each is a state, with zeros where it is missing."
    if source.options.format:
        source.note(sentence)
    else:
        doubt = "If the file is whole, and not cut short, say so with"
        source.warn(f"{sentence} {doubt} {spelled('format', 'matrix')}.")


def _are_defaults(labels: list[str]) -> bool:
    """Whether these are the labels that pandas or R give where there are none."""
    return counts_from(0, labels) or counts_from(1, labels) or counts_from(1, labels, "V")


def _as_r_writes(name: str) -> str:
    """A name after R has made it a valid column name."""
    valid = "".join(letter if letter.isalnum() or letter == "_" else "." for letter in name)
    return valid if name[0].isalpha() or name[0] == "." else f"X{valid}"
