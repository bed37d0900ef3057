"""What every result can do: describe itself, and turn into a dictionary, table or graph."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from structctrl._base.optional import require
from structctrl._model.faces import Face
from structctrl._model.records.base import ResultRecord
from structctrl._model.records.networks import annotated_copy
from structctrl._model.results.notebook import as_html

_Record = TypeVar("_Record", bound=ResultRecord, covariant=True)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Result(Face[_Record]):
    """An answer about a system. Each public field shows the record's field of the same name."""

    _record: _Record
    backends: dict[str, str]

    def __init__(self, _record: _Record, **changes: Any) -> None:
        # `dataclasses.replace` passes the public fields, and the record must follow them.
        record = replace(_record, **changes) if changes else _record
        shown = (field.name for field in fields(self) if field.name != "_record")
        vars(self).update({name: getattr(record, name) for name in shown}, _record=record)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, ready for `json.dumps`, without its matrices."""
        return self._record.to_dict()

    def to_frame(self) -> Any:
        """The result as a pandas DataFrame."""
        return require("pandas", "A DataFrame").DataFrame(self._record.table(slice(None)))

    def to_graph(self, library: str = "networkx") -> Any:
        """The whole system as a directed graph, with the result in its attributes.

        Inputs and outputs are nodes too, told apart by the attribute `structctrl_role`, and each
        link on offer is an edge with a `cost`.

        Args:
            library: "networkx", "igraph" or "rustworkx".
        """
        return self._record.network().build(library)

    def annotate(self, graph: Any) -> Any:
        """A copy of the graph that the system came from, with the result in its attributes."""
        return annotated_copy(self._record.system, self._record, graph)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._record.headline()}>"

    def _repr_html_(self) -> str:
        return as_html(type(self).__name__, self._record)

    def __getstate__(self) -> dict[str, Any]:
        return {"_record": self._record}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        super().__setstate__(state)
        Result.__init__(self, self._record)
