"""Reading a saved design back, as `Design.to_dict` writes it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from structctrl._base.errors import FormatError, InvalidSystemError
from structctrl._base.pattern import Floats
from structctrl._model.costs import as_numbers, usable_costs
from structctrl._model.links import Links
from structctrl._model.records.base import FORMAT, FORMAT_WITH_CONDITIONS
from structctrl._model.records.design import DesignRecord
from structctrl._model.records.plain import positions_of_plain
from structctrl._model.records.restrictions import Restrictions
from structctrl._model.records.system import SystemRecord
from structctrl._model.requirements import Keywords
from structctrl._model.sides import INPUTS, OUTPUTS, Side

_FIELDS: dict[str, Any] = {
    "cost": int | float,
    "lower_bound": int | float,
    "optimal": bool,
    "objective": str,
    "method": str,
    "backends": dict,
}
_CONDITIONS = ("max_depth", "survive", "targets", "numeric", "required", "allowed")


def restore(data: Mapping[str, Any], system: SystemRecord) -> DesignRecord:
    _check_header(data)
    side = OUTPUTS if "outputs" in data else INPUTS
    task, links = _field(data, "task", str), _pairs(data, "links", side)
    has_conditions = data["format"] == FORMAT_WITH_CONDITIONS
    fields = {name: _field(data, name, kind) for name, kind in _FIELDS.items()}
    rows = positions_of_plain([state for _, state in links], system.states)

    if task == "place":
        is_second = np.array([has_conditions and port != state for port, state in links], bool)
        _, first, ports = np.unique(2 * rows + is_second, return_index=True, return_inverse=True)
        costs = _costs(data, "link_costs", len(links))[first]
        system = system.with_links(side, Links.dedicated(rows[first], costs, system.states, side))
    elif task in ("connect", "select"):
        ports = positions_of_plain([port for port, _ in links], system.links[side].ports)
    else:
        raise FormatError(f"The design's 'task' is {task!r}, not connect, select or place.")

    if task == "select":
        labels = system.links[side].ports
        chosen = positions_of_plain(_field(data, f"{side.port}s", list), labels)
        fields["port_costs"] = np.full(len(labels), np.inf)
        fields["port_costs"][chosen] = _costs(data, f"{side.port}_costs", len(chosen))
    if has_conditions:
        fields |= _conditions(_field(data, "conditions", dict), system, side, task)
    order = np.lexsort((ports, rows))
    return DesignRecord(system, side, task, rows[order], ports[order], **fields)


def _conditions(
    saved: Mapping[str, Any], system: SystemRecord, side: Side, task: str
) -> dict[str, Any]:
    """The fields of the record that hold the conditions."""
    if unknown := [name for name in saved if name not in _CONDITIONS]:
        raise FormatError(
            f"The design has the condition {unknown[0]!r}, which this version of structctrl "
            "cannot check. Upgrade structctrl."
        )
    targets = None
    if "targets" in saved:
        targets = system.states.at(
            positions_of_plain(_field(saved, "targets", list), system.states)
        )
    try:
        keywords = (
            saved.get("max_depth"),
            saved.get("survive"),
            targets,
            saved.get("numeric", False),
        )
        requirements = Keywords(*keywords).checked(side, system.states)
    except InvalidSystemError as error:
        raise FormatError(f"The design's 'conditions': {error}") from None
    names = {"allowed": _field(saved, "allowed", list)} if "allowed" in saved else {}
    if "required" in saved and task == "connect":
        pairs = _pairs(saved, "required", side)
        names |= {"ports": [port for port, _ in pairs], "rows": [state for _, state in pairs]}
    elif "required" in saved:
        names["ports" if task == "select" else "rows"] = _field(saved, "required", list)
    ports, states = system.links[side].ports, system.states
    positions = {
        name: positions_of_plain(values, ports if name == "ports" else states)
        for name, values in names.items()
    }
    return {"requirements": requirements, "restrictions": Restrictions(**positions)}


def _pairs(data: Mapping[str, Any], name: str, side: Side) -> list[Any]:
    links: list[Any] = _field(data, name, list)
    if not all(isinstance(link, list | tuple) and len(link) == 2 for link in links):
        raise FormatError(f"The design's {name!r} must be [{side.port}, state] pairs.")
    return links


def _check_header(data: object) -> None:
    if not isinstance(data, Mapping) or "format" not in data:
        raise FormatError("This is no saved design: it has no 'format'.")
    if data["format"] not in (FORMAT, FORMAT_WITH_CONDITIONS):
        raise FormatError(
            f"The design has format {data['format']!r}, but this version of structctrl reads "
            f"formats {FORMAT} and {FORMAT_WITH_CONDITIONS}. Upgrade structctrl."
        )
    if data.get("kind") != "design":
        raise FormatError(f"This is no saved design: its 'kind' is {data.get('kind')!r}.")


def _field(data: Mapping[str, Any], name: str, kind: Any) -> Any:
    if not isinstance(data.get(name), kind):
        raise FormatError(f"The design's {name!r} is missing, or of the wrong type.")
    return data[name]


def _costs(data: Mapping[str, Any], name: str, count: int) -> Floats:
    values = _field(data, name, list)
    if len(values) != count:
        raise FormatError(f"The design's {name!r} has {len(values)} numbers, not {count}.")
    try:
        costs = as_numbers(values, lambda k: f"item {k} in {name!r}")
        usable_costs(costs, lambda k: f"item {k} in {name!r}")
    except InvalidSystemError as error:
        raise FormatError(str(error)) from None
    return costs
