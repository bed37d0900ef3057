"""What the record of every result can do: describe itself as words, data, a table or a graph."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from numpy.typing import NDArray

from structctrl._base.pattern import Indices
from structctrl._model.pickling import Record
from structctrl._model.records.networks import Network, whole_network
from structctrl._model.records.plain import plain
from structctrl._model.records.system import SystemRecord
from structctrl._model.sides import Side

FORMAT, FORMAT_WITH_CONDITIONS = 1, 2

Table = dict[str, list[Any]]


@dataclass(frozen=True, eq=False, repr=False)
class ResultRecord(Record, ABC):
    """An answer about a system. Labels are built on first use, so a huge result stays arrays."""

    kind: ClassVar[str]
    system: SystemRecord
    backends: dict[str, str] = field(kw_only=True)

    @abstractmethod
    def headline(self) -> str:
        """The gist, in a few words."""

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """The attributes that `to_dict` holds."""

    @abstractmethod
    def table(self, rows: slice) -> Table:
        """Some rows of the result's table, by column."""

    def to_dict(self) -> dict[str, Any]:
        fields = {name: plain(value) for name, value in self.fields().items()}
        return {"format": FORMAT, "kind": self.kind, **fields, "backends": dict(self.backends)}

    def network(self) -> Network:
        return whole_network(self.system, self)

    def state_marks(self) -> dict[str, NDArray[Any]]:
        """Graph attributes, with a value for each state."""
        return {}

    def edge_marks(self) -> dict[str, NDArray[Any]]:
        """Graph attributes, with a value for each entry of A."""
        return {}

    def port_marks(self, side: Side) -> dict[str, NDArray[Any]]:
        """Graph attributes, with a value for each input, or each output."""
        return {}

    def required_links(self, side: Side) -> Indices | None:
        """The links that the result had to keep on a side, if there are any."""
        return None

    def chosen_links(self, side: Side) -> Indices | None:
        """The links that the result keeps on a side, if it is a choice among them."""
        return None
