"""A choice of links, with what is proved about it."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from structctrl._model.records.design import DesignRecord
from structctrl._model.records.explanation import ExplanationRecord
from structctrl._model.records.numbers import warn_if_numbers_fail
from structctrl._model.records.saved import restore
from structctrl._model.records.statespace import to_statespace
from structctrl._model.results.base import Result
from structctrl._model.results.explanation import Explanation
from structctrl._model.sides import INPUTS, OUTPUTS, Side
from structctrl._model.system import as_record
from structctrl.backends._choice import BackendChoice
from structctrl.backends._graphs import Graphs

_log = logging.getLogger("structctrl")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Design(Result[DesignRecord]):
    """Links that keep a system controllable, or observable.

    Attributes:
        cost: The total cost of the links, or of the inputs where those are paid for.
        lower_bound: No design does better on the objective's last term. That is the number of
            links for "links", and otherwise the cost.
        optimal: True only with a proof, to within a relative 1e-9.
        objective: "cost", "links" or "links_then_cost".
        method: "exact", "fast", or the paper's algorithm, as in "paper: algorithm 2".
        backends: The backend that ran each operation.
    """

    _record_class = DesignRecord
    cost: float
    lower_bound: float
    optimal: bool
    objective: str
    method: str

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], system: Any) -> Design:
        """The design that `to_dict` gave, on the system that it was made for.

        Its figures are taken as saved. Call `verify` to check the links and their cost.

        Raises:
            FormatError: If this is no saved design, or it names what the system lacks.
        """
        return cls(restore(data, as_record(system)))

    @property
    def links(self) -> list[tuple[Hashable, Hashable]]:
        """The kept links as (input, state) or (output, state), in the order of the states."""
        return self._record.links

    @property
    def states(self) -> list[Hashable]:
        """The states that have a kept link."""
        return self._record.states

    @property
    def guarantee(self) -> str:
        """How good the design is known to be, in words."""
        return self._record.guarantee

    @property
    def depth(self) -> float:
        """The most edges from the nearest linked state to any state, or any target; or inf."""
        return self._record.depth

    @property
    def critical(self) -> list[Hashable]:
        """The inputs, or outputs, whose single loss breaks the design or its conditions."""
        return self._record.critical

    @property
    def inputs(self) -> list[Hashable]:
        """The inputs that have a kept link."""
        self._require(INPUTS, "inputs")
        return self._record.used_ports()

    @property
    def outputs(self) -> list[Hashable]:
        """The outputs that have a kept link."""
        self._require(OUTPUTS, "outputs")
        return self._record.used_ports()

    @property
    def B(self) -> Any:
        """The kept links as a sparse pattern, in the shape of the offered B."""
        self._require(INPUTS, "B")
        return self._record.pattern().to_scipy()

    @property
    def C(self) -> Any:
        """The kept links as a sparse pattern, in the shape of the offered C."""
        self._require(OUTPUTS, "C")
        return self._record.pattern().to_scipy().T.tocsr()

    def verify(self, *, backend: BackendChoice = None) -> bool:
        """Recheck from scratch that the links are on offer, cost what is said, and work.

        That includes the design's conditions, but not its optimality. If a check fails, the reason
        is logged as a warning.
        """
        if fault := self._record.fault(Graphs(backend)):
            _log.warning("The design is invalid: %s.", fault)
        return not fault

    def explain(self, *, backend: BackendChoice = None) -> Explanation:
        """What each link is needed for, and the stems and cycles that cover the states."""
        return Explanation(ExplanationRecord.of(self._record, Graphs(backend)))

    def to_statespace(self, library: str | None = None) -> Any:
        """A state-space model with the system's own numbers, and zeros for the unchosen links.

        An entry that came without a number, as from a graph, is 1. If the design is only
        structural, and the model has numbers and at most 500 states, it is checked with them. A
        `NumericWarning` says if it fails.

        Args:
            library: "control" or "scipy". By default the one that the system came from, or else
                python-control.
        """
        design, model = self._record, to_statespace(self._record, library)
        remedy = "Make the design with numeric=True."
        warn_if_numbers_fail(design.kept_system(), design.side, design.requirements, remedy, 2)
        return model

    def _require(self, side: Side, name: str) -> None:
        if side != self._record.side:
            own = self._record.side
            raise AttributeError(f"This design has .{own.port}s and .{own.matrix}, not .{name}.")
