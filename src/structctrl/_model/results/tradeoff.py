"""Cost against the number of links."""

from __future__ import annotations

from dataclasses import dataclass

from structctrl._model.records.tradeoff import TradeoffRecord
from structctrl._model.results.base import Result
from structctrl._model.results.design import Design


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Tradeoff(Result[TradeoffRecord]):
    """What each further link saves.

    Attributes:
        complete: True if every number of links was tried. Past 50 designs, only the corners of the
            lower hull are kept.
        optimal: True only if each design is proved, and none is missing.
        backends: The backend that ran each operation.
    """

    _record_class = TradeoffRecord
    complete: bool
    optimal: bool

    @property
    def designs(self) -> list[Design]:
        """From the fewest links to the least cost, each with more links and less cost.

        A design's `lower_bound` and `optimal` are about the designs with no more links than it.
        """
        return [Design(design) for design in self._record.designs]
