"""Why a design has the links that it has."""

from __future__ import annotations

from collections.abc import Hashable

from structctrl._model.records.explanation import ExplanationRecord
from structctrl._model.results.base import Result


class Explanation(Result[ExplanationRecord]):
    """What each link of a design is for, and how stems and cycles cover the states.

    Attributes:
        backends: The backend that ran each operation.
    """

    _record_class = ExplanationRecord

    @property
    def purposes(self) -> dict[tuple[Hashable, Hashable], str]:
        """For each link, what would break without it.

        That is "reach" if some state would be unreachable, "dilation" if one would appear, "both",
        "depth" if a state would lie past `max_depth`, or "targets" or "numbers" if the rank would
        fall short. Where the other links would do, it is "required" if it was, "backup" in a design
        that must survive a loss, and else "spare".
        """
        return self._record.purposes

    @property
    def stems(self) -> dict[Hashable, list[Hashable]]:
        """The path of states that each input starts, or each output ends, where it has one."""
        return self._record.stems

    @property
    def cycles(self) -> list[list[Hashable]]:
        """Disjoint cycles, along the edges, through all the states that are on no stem."""
        return self._record.cycles
