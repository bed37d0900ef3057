"""The fewest inputs, or outputs, that a network needs."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from structctrl._base.pattern import Pattern, marked
from structctrl._model.labels import counted
from structctrl._model.records.base import ResultRecord, Table
from structctrl._model.sides import Side


@dataclass(frozen=True, eq=False, repr=False)
class DriversRecord(ResultRecord):
    """The links, as a pattern with a row per state and a column per port."""

    kind = "drivers"
    side: Side
    pattern: Pattern

    @property
    def count(self) -> int:
        return self.pattern.shape[1]

    @cached_property
    def states(self) -> list[Hashable]:
        return self.system.states.at(self.pattern.rows)

    def headline(self) -> str:
        touched = f"{self.pattern.size:,} of {counted(len(self.system.states), 'state')}"
        return f"{counted(self.count, self.side.port)} on {touched}"

    def fields(self) -> dict[str, Any]:
        links = list(zip(self.pattern.indices.tolist(), self.states, strict=True))
        quality = self.side.quality
        return {"property": quality, "count": self.count, "states": self.states, "links": links}

    def table(self, rows: slice) -> Table:
        return {
            self.side.port: self.pattern.indices[rows].tolist(),
            "state": self.system.states.at(self.pattern.rows[rows]),
        }

    def state_marks(self) -> dict[str, NDArray[Any]]:
        return {self.side.touched: marked(self.pattern.rows, len(self.system.states))}
