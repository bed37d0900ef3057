"""Pickles that keep opening when a class moves or gains a field.

A pickle names only `blank`, `Part` and `sides.side_of`, which may never move. It calls each class
by its key in `_CLASSES`, and holds its fields by name, without anything cached. So:

- when a class moves or is renamed, change its address, and never its key;
- give a new field a default, which older pickles then get;
- list each new class that a record holds.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple, SupportsIndex

_CLASSES = {
    "Pattern": "_base.pattern:Pattern",
    "Obstacles": "_algorithms.structure.controllability:Obstacles",
    "Requirements": "_algorithms.design.checking:Requirements",
    "Purposes": "_algorithms.analysis.purposes:Purposes",
    "Labels": "_model.labels:Labels",
    "Links": "_model.links:Links",
    "Matrix": "_model.matrices:Matrix",
    "Origin": "_model.records.system:Origin",
    "SystemRecord": "_model.records.system:SystemRecord",
    "CondensationRecord": "_model.records.condensation:CondensationRecord",
    "DesignRecord": "_model.records.design:DesignRecord",
    "DriversRecord": "_model.records.drivers:DriversRecord",
    "ExplanationRecord": "_model.records.explanation:ExplanationRecord",
    "Restrictions": "_model.records.restrictions:Restrictions",
    "RolesRecord": "_model.records.roles:RolesRecord",
    "SignificanceRecord": "_model.records.significance:SignificanceRecord",
    "TimingsRecord": "_model.records.timings:TimingsRecord",
    "TradeoffRecord": "_model.records.tradeoff:TradeoffRecord",
    "VerdictRecord": "_model.records.verdict:VerdictRecord",
    "System": "_model.system:System",
    "Condensation": "_model.results.condensation:Condensation",
    "Design": "_model.results.design:Design",
    "Drivers": "_model.results.drivers:Drivers",
    "Explanation": "_model.results.explanation:Explanation",
    "Roles": "_model.results.roles:Roles",
    "Significance": "_model.results.significance:Significance",
    "Timings": "_model.results.timings:Timings",
    "Tradeoff": "_model.results.tradeoff:Tradeoff",
    "Verdict": "_model.results.verdict:Verdict",
}
_KEYS = {f"structctrl.{address}": key for key, address in _CLASSES.items()}


class Stored:
    """An object that pickles under its key. A user's subclass pickles as usual."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if key := _key_of(self):
            return blank, (key,), self.__getstate__()
        return super().__reduce_ex__(protocol)


class Record(Stored):
    """A dataclass that pickles as its fields, and is made anew from them."""

    def __getstate__(self) -> dict[str, Any]:
        return _packed(self)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        type(self).__init__(self, **_unpacked(state))


class Part(NamedTuple):
    """Stands in for a dataclass of a lower layer, which knows nothing of pickles."""

    key: str
    state: dict[str, Any]


def blank(key: str) -> Any:
    """An empty object, for a pickle to fill."""
    return object.__new__(_class_at(key))


def _class_at(key: str) -> Any:
    return pkgutil.resolve_name(f"structctrl.{_CLASSES[key]}")


def _key_of(value: object) -> str | None:
    return _KEYS.get(f"{type(value).__module__}:{type(value).__qualname__}")


def _packed(record: Any) -> dict[str, Any]:
    state = {field.name: getattr(record, field.name) for field in fields(record)}
    for name, value in state.items():
        if not isinstance(value, Stored) and (key := _key_of(value)):
            state[name] = Part(key, _packed(value))
    return state


def _unpacked(state: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _class_at(value.key)(**_unpacked(value.state)) if isinstance(value, Part) else value
        for name, value in state.items()
    }
