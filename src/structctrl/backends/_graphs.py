"""The algorithms' one door to the backends: it routes each operation, and checks the answer."""

from __future__ import annotations

import copy
import logging
import time
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice, zip_longest
from numbers import Real
from typing import Any

import numpy as np

from structctrl._base.deadline import OutOfTime, seconds_left
from structctrl._base.errors import BackendError, StructCtrlError
from structctrl._base.pattern import Floats, Indices, Mask, Pattern, held_entries, marked
from structctrl.backends._choice import (
    BackendChoice,
    by_speed,
    give_up_on,
    named_backends,
    suggest_numba,
    warn_if_impractical,
)
from structctrl.backends._protocols import Backend, Matching, Program, ProgramAnswer
from structctrl.backends._registry import operations_of, registry

_log = logging.getLogger("structctrl")


class Graphs:
    """The operations for one call of a public function.

    Attributes:
        used: For each operation that ran, the backend that ran its largest instance.
    """

    def __init__(self, choice: BackendChoice = None) -> None:
        self.used: dict[str, str] = {}
        self._named = named_backends(choice)
        self._largest: dict[str, int] = {}
        self._work: Counter[str] = Counter()
        self._latest = ""
        self._slow_seconds = 0.0

    def copy(self) -> Graphs:
        """The same backends, for work that must not sway what "auto" chooses here."""
        other = copy.copy(self)
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def strong_components(self, graph: Pattern) -> Indices:
        count = graph.shape[0]
        components = self._indices(self._run("strong_components", graph), graph, 0, count)
        present = marked(components, count)
        self.expect(present[: np.count_nonzero(present)].all(), "left gaps in its numbering")
        return components

    def condensation(self, graph: Pattern, components: Indices) -> Pattern:
        dag = self._run("condensation", graph, components)
        count = int(components.max(initial=-1)) + 1
        self.expect(
            isinstance(dag, Pattern)
            and dag.shape == (count, count)
            and len(dag.indptr) == count + 1
            and dag.indptr[-1] == dag.size
            and ((dag.indices >= 0) & (dag.indices < count) & (dag.indices != dag.rows)).all(),
            "returned no loop-free pattern on the components",
        )
        return Pattern(dag.indptr, dag.indices, dag.shape)

    def reachability(self, graph: Pattern, starts: Indices) -> Mask:
        reached = np.asarray(self._run("reachability", graph, starts.astype(graph.indices.dtype)))
        self.expect(
            reached.dtype == bool and reached.shape == graph.shape[:1] and reached[starts].all(),
            "returned no mask of the nodes that includes the starts",
        )
        return reached

    def maximum_matching(self, pattern: Pattern) -> Indices:
        return self._matching(self._run("maximum_matching", pattern), pattern)[0]

    def min_cost_matching(
        self, pattern: Pattern, costs: Floats, start: Matching | None = None
    ) -> tuple[Matching, Indices] | None:
        """The matching with the entry that each row holds, or None if not every row fits."""
        answer = self._run("min_cost_matching", pattern, costs, start)
        if answer is None:
            return None
        self.expect(isinstance(answer, Matching), "returned no Matching")
        columns, held = self._matching(answer.columns, pattern)
        self.expect(columns.min(initial=0) >= 0, "left a row unmatched")
        prices = None if answer.prices is None else np.asarray(answer.prices, np.float64)
        self.expect(
            prices is None or (prices.shape == pattern.shape[1:] and np.isfinite(prices).all()),
            "returned prices that are not one finite number per column",
        )
        prices = None if prices is None else np.maximum(prices, 0.0)
        return Matching(columns, prices), np.flatnonzero(held)

    def integer_program(self, program: Program) -> ProgramAnswer:
        """A solver's claims. Only their form is checked here."""
        size = program.matrix.shape[0] + program.matrix.nnz
        answer: ProgramAnswer = self._route("integer_program", size, program, seconds_left())
        self.expect(
            isinstance(answer, ProgramAnswer)
            and (answer.values is None or isinstance(answer.values, np.ndarray))
            and isinstance(answer.bound, Real),
            "returned no ProgramAnswer with an array or None as values, and a number as bound",
            "integer_program",
        )
        return answer

    @property
    def has_local_search(self) -> bool:
        """Whether `cheap_covers` can run. It is optional, so a named backend gets no stand-in."""
        if (named := self._named["cheap_covers"]) is not None:
            return "cheap_covers" in operations_of(named)
        return bool(by_speed("cheap_covers", 0, 0, (), self._installed))

    def cheap_covers(
        self, rows: Pattern, demands: Indices, costs: Floats, start: Mask, seed: int
    ) -> Iterator[Mask]:
        """The best cover after each slice of a local search; nothing if there is no such search."""
        if not self.has_local_search:
            return
        best, matrix = start, rows.to_scipy()
        for found in self._run("cheap_covers", rows, demands, costs, start, seed) or ():
            if not np.array_equal(found, best):
                best = np.array(found)
                is_mask = best.dtype == bool and best.shape == start.shape
                self.expect(
                    is_mask and (matrix @ best >= demands).all(), "gave no cover", "cheap_covers"
                )
            yield best

    def expect(self, condition: object, fault: str, operation: str | None = None) -> None:
        """Unless `condition` holds, blame the backend of `operation` (default: the latest)."""
        if not condition:
            operation = operation or self._latest
            raise BackendError(f"The {self.used[operation]} backend's {operation} {fault}.")

    @cached_property
    def _installed(self) -> list[Backend]:
        return registry().installed()

    def _indices(self, answer: object, pattern: Pattern, low: int, high: int) -> Indices:
        values = np.asarray(answer)
        self.expect(
            values.shape == pattern.shape[:1] and (values.dtype.kind in "iu" or not values.size),
            "did not return one integer per row",
        )
        self.expect(
            not values.size or low <= values.min() <= values.max() < high,
            "returned an index out of range",
        )
        return values.astype(pattern.indices.dtype, copy=False)

    def _matching(self, answer: object, pattern: Pattern) -> tuple[Indices, Mask]:
        columns = self._indices(answer, pattern, -1, pattern.shape[1])
        size = np.count_nonzero(columns >= 0)
        taken = marked(columns, pattern.shape[1] + 1)[:-1]
        self.expect(np.count_nonzero(taken) == size, "used a column twice")
        held = held_entries(pattern, columns)
        self.expect(np.count_nonzero(held) == size, "matched a row and column with no entry")
        return columns, held

    def _run(self, operation: str, pattern: Pattern, *arguments: object) -> Any:
        return self._route(operation, pattern.shape[0] + pattern.size, pattern, *arguments)

    def _route(self, operation: str, size: int, *arguments: object) -> Any:
        named = self._named[operation]
        if named is not None and operation in operations_of(named):
            if size > self._largest.get(operation, -1):
                warn_if_impractical(named, operation, size)
            return self._call(named, operation, size, *arguments)
        self._work[operation] += size
        candidates = by_speed(
            operation, size, self._work[operation], list(self.used.values()), self._installed
        )
        is_optional = operation == "cheap_covers"
        for backend, successor in zip_longest(candidates, candidates[1:]):
            try:
                return self._call(backend, operation, size, *arguments)
            except BackendError as error:
                # With no cause, the backend has declined this instance, and is not broken.
                if error.__cause__ is None or not (successor or is_optional):
                    raise
                give_up_on(backend, error, successor)
        if is_optional:
            return None
        raise BackendError(f"No working backend offers {operation}. Reinstall structctrl.")

    def _call(self, backend: Backend, operation: str, size: int, *arguments: object) -> Any:
        _log.debug("%s of size %d runs on %s", operation, size, backend.name)
        start = time.perf_counter()
        try:
            answer = getattr(backend, operation)(*arguments)
            if operation == "cheap_covers":
                answer = iter(answer)
                answer = chain(list(islice(answer, 1)), answer)  # A generator fails only once run.
        except (StructCtrlError, OutOfTime, MemoryError):
            raise
        except Exception as error:
            raise BackendError(
                f"The {backend.name} backend failed at {operation}: {error!r}."
            ) from error
        finally:
            if backend.name == "scipy" and operation.endswith("matching"):
                self._slow_seconds += time.perf_counter() - start
                suggest_numba(self._slow_seconds)
        self._latest = operation
        if size >= self._largest.get(operation, -1):
            self._largest[operation], self.used[operation] = size, backend.name
        return answer
