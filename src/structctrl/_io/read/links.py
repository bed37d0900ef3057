"""Tables of links (input or output, state, cost) and of costs (name, cost)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from structctrl._io.read.names import LabelFinder, labels_from, unguarded
from structctrl._io.read.options import Options
from structctrl._io.read.source import PathOrFile, Source, open_source
from structctrl._io.read.tables.numerals import is_number, parse_costs
from structctrl._io.read.tables.records import Records, find_records
from structctrl._io.read.wording import quoted
from structctrl._model.labels import counted
from structctrl._model.system import System

Key = TypeVar("Key")

_WORDS = {
    "input": ("input", "actuator"),
    "output": ("output", "sensor"),
    "state": ("state", "node"),
    "cost": ("cost", "price", "weight"),
}


def with_links(system: System, source: Source, *, sensors: bool = False) -> System:
    """The system with the links of a table as its inputs or as its outputs."""
    states = LabelFinder(system.states, "state")
    records = find_records(
        source,
        _WORDS,
        required=("state",),
        usual_order=("output" if sensors else "input", "state", "cost"),
        is_record=lambda cells: cells[1] in states and all(map(is_number, cells[2:])),
    )
    noun, column = _device_column(records, sensors)
    devices = labels_from([unguarded(name) for name in records.texts(column, noun)])
    pairs = list(zip(devices, _labels(records, "state", states), strict=True))
    costs = _one_cost_each(records, pairs, "link")
    source.note(f"read {counted(len(costs), 'link')} for {counted(len(set(devices)), noun)}.")
    links = [(device, state, cost) for (device, state), cost in costs.items()]
    return system.with_inputs(links) if noun == "input" else system.with_outputs(links)


def read_costs(
    path: PathOrFile, labels: Iterable[Hashable], noun: str, *, encoding: str | None = None
) -> dict[Hashable, float]:
    """The cost of each label that a table lists; `noun` is "state", "input" or "output"."""
    finder = LabelFinder(labels, noun)
    others = [word for role in ("input", "output") for word in _WORDS[role] if noun != "state"]
    records = find_records(
        open_source(path, Options(encoding=encoding)),
        {noun: (*_WORDS[noun], *others, "name", "label"), "cost": _WORDS["cost"]},
        required=(noun, "cost"),
        usual_order=(noun, "cost"),
        is_record=lambda cells: cells[0] in finder and is_number(cells[1]),
    )
    return _one_cost_each(records, _labels(records, noun, finder), noun)


def _device_column(records: Records, sensors: bool) -> tuple[str, int]:
    """Whether the table gives inputs or outputs, and the column that names them."""
    named = {role: records.columns[role] for role in ("output", "input") if role in records.columns}
    if sensors and (candidates := [*named.values(), *records.other_columns()]):
        return "output", candidates[0]
    if len(named) == 1:
        return named.popitem()
    if named:
        raise records.header_error("has both an input and an output column. Keep one of them")
    raise records.header_error("has no column named input, output or sensor")


def _labels(records: Records, noun: str, finder: LabelFinder) -> list[Hashable]:
    labels = []
    for row, name in zip(records.rows, records.texts(records.columns[noun], noun), strict=True):
        try:
            labels.append(finder.find(name))
        except KeyError:
            raise records.table.source.error(finder.complaint(name), row.line) from None
    return labels


def _costs(records: Records) -> list[float]:
    if "cost" not in records.columns:
        records.table.source.note("no column is named cost, so every link costs 1.")
        return [1.0] * len(records.rows)
    lines = [row.line for row in records.rows]
    return parse_costs(records.table, records.texts(records.columns["cost"], "cost"), lines)


def _one_cost_each(records: Records, keys: Sequence[Key], noun: str) -> dict[Key, float]:
    costs: dict[Key, float] = {}
    lines: dict[Key, int] = {}
    for row, key, cost in zip(records.rows, keys, _costs(records), strict=True):
        first_line = lines.setdefault(key, row.line)
        if costs.setdefault(key, cost) != cost:
            parts = key if noun == "link" and isinstance(key, tuple) else (key,)
            name = " to ".join(quoted(str(part)) for part in parts)
            raise records.table.source.error(
                f"the {noun} {name} costs {cost:.15g} here but {costs[key]:.15g} on line "
                f"{first_line}. Keep one of the two.",
                row.line,
            )
    return costs
