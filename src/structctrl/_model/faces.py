"""A public class is a thin face on a record. Users see the face, and our layers the record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, ClassVar, Generic, TypeVar

from structctrl._model.pickling import Record, Stored

_Record = TypeVar("_Record", bound=Record, covariant=True)

_CACHED_BY_RELEASE = (
    *("_by_label", "_cover", "_driven", "components", "dilation"),
    *("edges", "links", "purposes", "states", "unreachable"),
)


class Face(Stored, Generic[_Record]):
    _record_class: ClassVar[type[Any]]
    _record: _Record

    def __record__(self) -> _Record:
        """The protocol behind `record_of`, as `__fspath__` is behind `os.fspath`."""
        return self._record

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        vars(self).update(state if "_record" in state else _upgraded(state, self._record_class))


def record_of(face: Face[_Record]) -> _Record:
    """The record behind a system or a result."""
    return face.__record__()


def _upgraded(state: Mapping[str, Any], record_class: type[Any]) -> dict[str, Any]:
    """Today's state, from one that 0.1.0 pickled.

    That release had no records. Each of their fields stood in the public object itself, most
    with an underscore in front, and held public objects where a record now holds records.
    """
    others = {name: value for name, value in state.items() if name not in _CACHED_BY_RELEASE}
    values = {}
    for field in fields(record_class):
        if f"_{field.name}" in others:
            value = others.pop(f"_{field.name}")
            values[field.name] = record_of(value) if isinstance(value, Face) else value
        elif field.name in others:
            values[field.name] = others.pop(field.name)
    return others | {"_record": record_class(**values)}
