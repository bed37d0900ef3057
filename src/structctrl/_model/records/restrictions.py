"""What a design had to keep, and where its links could go."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from structctrl._base.pattern import Indices, Mask
from structctrl._model.labels import Labels
from structctrl._model.pickling import Record


@dataclass(frozen=True, eq=False)
class Restrictions(Record):
    """The required items are links, ports or states, by the task.

    Attributes:
        rows: The state of each required item; None if there are none, or they are ports.
        ports: Its port; None if there are none, or they are states.
        allowed: The only states that may take a link, if they were listed.
    """

    rows: Indices | None = None
    ports: Indices | None = None
    allowed: Indices | None = None

    @property
    def required_count(self) -> int:
        return max(len(() if each is None else each) for each in (self.rows, self.ports))

    def requires(self, rows: Indices, ports: Indices) -> Mask:
        """Which of these links belong to a required item."""
        if not self.required_count:
            return np.zeros(len(rows), bool)
        return np.isin(self._keys(rows, ports), self._keys(self.rows, self.ports))

    def fault(self, rows: Indices, ports: Indices, states: Labels, port_labels: Labels) -> str:
        """How a design with these links breaks them, in words; empty if it does not."""
        if self.allowed is not None and len(barred := np.setdiff1d(rows, self.allowed)):
            return f"state {states[barred[0]]!r} has a link, but is not allowed one"
        if not self.required_count:
            return ""
        kept = np.isin(self._keys(self.rows, self.ports), self._keys(rows, ports))
        if kept.all():
            return ""
        noun = "state" if self.ports is None else port_labels.noun if self.rows is None else "link"
        return (
            f"it lacks the required {noun} {self._required(states, port_labels)[kept.argmin()]!r}"
        )

    def as_keywords(self, states: Labels, ports: Labels) -> dict[str, Any]:
        """Those that are set, as a user would give them."""
        keywords = {"required": self._required(states, ports)} if self.required_count else {}
        return keywords if self.allowed is None else keywords | {"allowed": states.at(self.allowed)}

    def _required(self, states: Labels, ports: Labels) -> list[Any]:
        ends = (ports, self.ports), (states, self.rows)
        names = [labels.at(positions) for labels, positions in ends if positions is not None]
        return names[0] if len(names) == 1 else list(zip(*names, strict=True))

    def _keys(self, rows: Any, ports: Any) -> Indices:
        """A number for each item."""
        if self.rows is None or self.ports is None:
            return np.asarray(ports if self.rows is None else rows)
        return np.asarray((np.int64(1) << 32) * rows + ports)


NO_RESTRICTIONS = Restrictions()
