"""Rows that were taken for edges, and may be a header, another table, or no pair of names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from structctrl._io.read.names import INTEGER
from structctrl._io.read.options import spelled
from structctrl._io.read.tables.cells.headings import columns_mentioning
from structctrl._io.read.tables.cells.numerals import is_number
from structctrl._io.read.tables.cells.table import FEWEST_ROWS_FOR_A_PATTERN, SAMPLE_ROWS, Table
from structctrl._io.read.tables.edges.end_headings import NODE_WORDS, matching_pairs
from structctrl._io.read.tables.edges.ends import Edges
from structctrl._io.read.tables.edges.layout import EdgeLayout
from structctrl._io.read.wording import listed, quoted

# What R, pandas, SQL and BioGRID write where a name is missing.
_NO_NAMES = frozenset({"NA", "N/A", "NaN", "NULL", "None", "-"})
_LIST_MARK = re.compile(r" *[;,|] *")
_SAY_WHETHER_HEADER = (
    f"Say whether it is a header with {spelled('header', True)} or {spelled('header', False)}."
)


def check_rows(table: Table, layout: EdgeLayout, edges: Edges) -> None:
    is_header_guessed = table.source.options.header is None and not layout.is_named
    if isinstance(edges.states, np.ndarray):
        if is_header_guessed and not layout.header:
            _warn_of_counts(table, layout, edges)
        return
    if is_header_guessed and not table.has_header and len(edges) > 1:
        _warn_of_header(table, layout, edges)
    if not _warn_of_second_table(table, layout):
        _point_out_stray_names(table, edges)
    _warn_of_missing_names(table, layout, edges)
    _warn_of_lists(table, layout)


def _warn_of_counts(table: Table, layout: EdgeLayout, edges: Edges) -> None:
    """Many collections of graphs start each file with its numbers of nodes and of edges."""
    first, count = layout.rows[0], len(edges) - 1
    if count < FEWEST_ROWS_FOR_A_PATTERN or len(edges.states) < 2:
        return
    second_last, last = map(str, edges.states[-2:])
    has_more_edges = last == str(count) and count > int(second_last) + 1
    if first.cells == [last, last, str(count)] or (
        has_more_edges and first.cells == [second_last, last]
    ):
        table.source.warn(
            f"line {first.line} was taken for an edge, but may count the nodes and the edges. "
            + _SAY_WHETHER_HEADER
        )


def _warn_of_second_table(table: Table, layout: EdgeLayout) -> bool:
    """Warn of a row of words that follows a blank line, between rows with numbers."""
    for (before, row), after in zip(pairwise(layout.rows), layout.rows[2:], strict=False):
        if row.line == before.line + 1 or (layout.header and row.cells == layout.header.cells):
            continue
        above, own, below = (any(map(is_number, each.cells)) for each in (before, row, after))
        if above and below and not own and all(map(row.cell, layout.columns)):
            table.source.warn(
                f"line {row.line} may head a second table, but it and the rows below it were "
                "taken for edges. Give each table a file or a sheet of its own."
            )
            return True
    return False


def _warn_of_missing_names(table: Table, layout: EdgeLayout, edges: Edges) -> None:
    """A mark for a missing name would join all the states that stand beside one."""
    names = edges.states
    for name in sorted(_NO_NAMES.intersection(names)):
        is_source, is_target = (
            ends == list(names).index(name) for ends in (edges.sources, edges.targets)
        )
        # NA is also the code of Namibia.
        if np.count_nonzero(is_source | is_target) > 1 and any(
            len(str(each)) > 2 for each in names
        ):
            column = layout.heads(table).key(layout.columns[int(is_target.any())])
            table.source.warn(
                f"{quoted(name)} was taken for one state. If it marks a missing name, drop its "
                f"rows, as in {spelled('where', f'{column}!={name}')}."
            )


def _warn_of_lists(table: Table, layout: EdgeLayout) -> None:
    names = dict.fromkeys(row.cell(column) for row in layout.rows for column in layout.columns)
    for name in names:
        if len(names.keys() & _LIST_MARK.split(name)) > 1:
            table.source.warn(
                f"{quoted(name)} was taken for one state, but seems to list several. If so, give "
                "each edge a row of its own."
            )
            return


def _warn_of_header(table: Table, layout: EdgeLayout, edges: Edges) -> None:
    """Warn of a first row that was taken for an edge but is unlike one, or the reverse."""
    first = layout.header or layout.rows[0]
    ends = [first.cell(column) for column in layout.columns]
    others = [str(name) for name in edges.states[0 if layout.header else 2 : SAMPLE_ROWS]]
    is_alike = not set(map(_style, ends)).isdisjoint(map(_style, others))
    if layout.header:
        is_only_twins = not any(map(is_number, layout.rows[0].cells)) and matching_pairs(ends)
        if is_only_twins and (set(ends) & set(edges.states) or (is_alike and ends[0].isupper())):
            table.source.warn(
                f"line {first.line} was taken for a header. If it is an edge from "
                f"{quoted(ends[0])} to {quoted(ends[1])}, pass {spelled('header', False)}."
            )
        return
    if ends[0] == ends[1] or min(edges.sources[1:].min(), edges.targets[1:].min()) < 2:
        return
    if any(map(is_number, first.cells)) or (is_alike and not _has_one_lone_edge(edges, ends)):
        return
    table.source.warn(
        f"line {first.line} was taken for an edge, but {quoted(ends[0])} and {quoted(ends[1])} "
        f"stand nowhere else. {_SAY_WHETHER_HEADER}"
    )


def _style(name: str) -> tuple[bool, ...]:
    return name.islower(), name.isupper(), any(map(str.isdigit, name)), len(name) > 2


def _has_one_lone_edge(edges: Edges, ends: Sequence[str]) -> bool:
    """Whether two plain words form the only edge that touches no other."""
    if len(edges) < FEWEST_ROWS_FOR_A_PATTERN or re.search(r"\d", "".join(ends)):
        return False
    degrees = np.bincount(np.append(edges.sources, edges.targets))
    return bool(np.count_nonzero(degrees[edges.sources] + degrees[edges.targets] == 2) == 1)


def _point_out_stray_names(table: Table, edges: Edges) -> None:
    """A name such as 1,200, 2.0 or Bus among integers may be a slip."""
    some = edges.states[:: 1 + len(edges.states) // SAMPLE_ROWS]
    if sum(str(name).isdigit() for name in some) < len(some) / 4:
        return
    names = list(map(str, edges.states))
    strays = [name for name in names if not INTEGER.fullmatch(name)]
    if 0 < len(strays) <= len(names) / 2:
        sentence = f"all labels are text, because these are no integers: {listed(strays)}."
        is_slip = any(is_number(name) and not name.isdigit() for name in strays) or any(
            name.isdigit() and name.lstrip("0") in set(names) for name in strays[:20]
        )
        is_slip = is_slip or bool(columns_mentioning(strays[:20], NODE_WORDS))
        (table.source.warn if is_slip else table.source.note)(sentence)
