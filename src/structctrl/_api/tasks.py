"""The one code path behind the design functions and their sensing twins."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import numpy as np

from structctrl._algorithms.design.objectives import choose_inputs, choose_links
from structctrl._algorithms.design.paper import solve_as_published
from structctrl._algorithms.structure.offer import Answer, TooFewLinks, Uncontrollable
from structctrl._api.choices import METHODS, OBJECTIVES
from structctrl._base.errors import InfeasibleError, InvalidSystemError
from structctrl._base.pattern import Floats, Indices, Mask, marked
from structctrl._model.costs import costs_by_label
from structctrl._model.labels import counted
from structctrl._model.links import Links
from structctrl._model.records.design import DesignRecord
from structctrl._model.records.system import SystemRecord
from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.results.design import Design
from structctrl._model.results.verdict import Verdict
from structctrl._model.sides import Side
from structctrl._model.system import as_record
from structctrl.backends._choice import BackendChoice
from structctrl.backends._graphs import Graphs


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `design` is the best one found by then."""

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.design = design


class Task:
    """One call of a design function."""

    def __init__(
        self, system: Any, side: Side, backend: BackendChoice, time_limit: float | None = None
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InvalidSystemError(f"time_limit must be seconds from 0 up, not {time_limit!r}.")
        self._until = math.inf if time_limit is None else time.monotonic() + time_limit
        self._system, self._side, self._graphs = as_record(system), side, Graphs(backend)

    def connect(
        self, objective: str, method: str, forbidden: Iterable[Hashable], max_links: int | None
    ) -> Design:
        _check_options(objective, method, max_links)
        links = self._system.links[self._side]
        system, barred = self._system, self._forbidden(forbidden)
        if barred.any():
            system = system.with_links(self._side, links.only(~barred[links.pattern.rows]))
        offer = system.offer(self._side)
        until = self._until if method == "exact" else math.inf
        with self._explaining_failure(system, "links", max_links):
            if method == "paper":
                answer = solve_as_published(offer, objective, self._graphs)
            else:
                answer = choose_links(offer, objective, method, max_links, until, self._graphs)
        rows = np.searchsorted(offer.links.indptr, answer.chosen, side="right") - 1
        ports = offer.links.indices[answer.chosen]
        cost = offer.costs[answer.chosen].sum()
        return self._design(self._system, "connect", rows, ports, cost, answer, objective)

    def select(self, costs: Any) -> Design:
        links = self._system.links[self._side]
        prices = costs_by_label(costs, links.ports, np.zeros(len(links.ports), bool))
        usable = np.isfinite(prices)
        system = self._system.with_links(self._side, links.only(usable[links.pattern.indices]))
        offer = system.offer(self._side)
        with self._explaining_failure(system, f"{self._side.port}s"):
            answer = choose_inputs(offer, np.where(usable, prices, 0), self._until, self._graphs)
        kept = marked(answer.chosen, len(prices))[offer.links.indices]
        rows, ports = offer.links.rows[kept], offer.links.indices[kept]
        cost = prices[answer.chosen].sum()
        return self._design(self._system, "select", rows, ports, cost, answer, port_costs=prices)

    def place(self, costs: Any, forbidden: Iterable[Hashable]) -> Design:
        prices = costs_by_label(costs, self._system.states, self._forbidden(forbidden))
        allowed = np.flatnonzero(np.isfinite(prices))
        system = self._with_devices(allowed, prices)
        with self._explaining_failure(system, f"{self._side.device}s"):
            offer = system.offer(self._side)
            answer = choose_links(offer, "cost", "exact", None, math.inf, self._graphs)
        rows = allowed[answer.chosen]
        placed = self._with_devices(rows, prices)
        return self._design(placed, "place", rows, np.arange(len(rows)), prices[rows].sum(), answer)

    def _forbidden(self, states: Iterable[Hashable] | None) -> Mask:
        labels = self._system.states
        return marked(labels.positions(() if states is None else states, "forbidden"), len(labels))

    def _with_devices(self, rows: Indices, prices: Floats) -> SystemRecord:
        links = Links.dedicated(rows, prices[rows], self._system.states, self._side)
        return self._system.with_links(self._side, links)

    def _design(
        self,
        system: SystemRecord,
        task: str,
        rows: Indices,
        ports: Indices,
        cost: float,
        answer: Answer,
        objective: str = "cost",
        port_costs: Floats | None = None,
    ) -> Design:
        record = DesignRecord(
            system,
            self._side,
            task,
            rows,
            ports,
            cost=float(cost),
            lower_bound=float(answer.lower_bound),
            optimal=bool(answer.optimal),
            objective=objective,
            method=answer.method,
            backends=self._graphs.used,
            port_costs=port_costs,
        )
        if answer.interrupted:
            raise Interrupted(Design(record))
        return Design(record)

    @contextmanager
    def _explaining_failure(
        self, system: SystemRecord, choices: str, max_links: int | None = None
    ) -> Iterator[None]:
        try:
            yield
        except Uncontrollable:
            verdict = VerdictRecord.of(system, self._side, self._graphs)
            self._graphs.expect(not verdict.holds, "missed a matching", "min_cost_matching")
            raise InfeasibleError(self._why_not(verdict, choices), Verdict(verdict)) from None
        except TooFewLinks as error:
            verdict = VerdictRecord.of(system, self._side, self._graphs)
            message = _too_few(max_links or 0, error)
            raise InfeasibleError(message, Verdict(verdict), error.found) from None

    def _why_not(self, verdict: VerdictRecord, choices: str) -> str:
        port, device = self._side.port, self._side.device
        fault = f"No choice of {choices} works: {verdict.reason}."
        if choices == f"{device}s":
            return f"{fault} Allow more of these states."
        if not (offered := self._system.links[self._side].pattern.size):
            return (
                f"The system offers no links with {port}s. Give it some (with_{port}s, --links), "
                f"or choose states freely (place_{device}s, structctrl place)."
            )
        is_restricted = verdict.system.links[self._side].pattern.size < offered
        advice = f"{fault} Offer more links between these states and {port}s"
        return f"{advice}, or rule fewer out." if is_restricted else f"{advice}."


def _too_few(max_links: int, error: TooFewLinks) -> str:
    limit = f"at most {counted(max_links, 'link')}"
    if error.needed >= error.found:
        return f"No design has {limit}: the fewest that work are {error.found:,}."
    start = (
        f"No design has {limit}" if error.needed > max_links else f"Found no design with {limit}"
    )
    return (
        f"{start}: the fewest that work are between {error.needed:,} and {error.found:,}. "
        "The exact method, given enough time, settles it."
    )


def _check_options(objective: str, method: str, max_links: int | None) -> None:
    for name, value, known in ("objective", objective, OBJECTIVES), ("method", method, METHODS):
        if value not in known:
            raise InvalidSystemError(f"Unknown {name} {value!r}. Choose from: {', '.join(known)}.")
    if max_links is None:
        return
    if not isinstance(max_links, Integral) or isinstance(max_links, bool) or max_links < 0:
        raise InvalidSystemError(f"max_links must be a whole number from 0 up, not {max_links!r}.")
    if method == "paper":
        raise InvalidSystemError("The paper's algorithms take no max_links. Use the exact method.")
