"""Whether a system is controllable or observable, and why not."""

from __future__ import annotations

from collections.abc import Hashable

from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.results.base import Result


class Verdict(Result[VerdictRecord]):
    """The answer to a check. Its truth value is `holds`.

    Attributes:
        backends: The backend that ran each operation.
    """

    _record_class = VerdictRecord

    @property
    def holds(self) -> bool:
        """Whether it is controllable (or observable) as asked: structurally, unless `numeric`."""
        return self._record.holds

    @property
    def unreachable(self) -> list[Hashable]:
        """The states that no input reaches (or that reach no output)."""
        return self._record.unreachable

    @property
    def dilation(self) -> list[Hashable]:
        """States that have fewer drivers (or readers) between them than members; or none."""
        return self._record.dilation

    @property
    def too_deep(self) -> list[Hashable]:
        """The states that are reached, but lie more than `max_depth` edges from a linked one."""
        return self._record.too_deep

    @property
    def tied(self) -> list[Hashable]:
        """Under `targets` or `numeric`, the reached ones in a combination that nothing steers."""
        return self._record.tied

    @property
    def steerable(self) -> list[Hashable] | None:
        """A largest set of `targets` that can be steered (or observed); None with `numeric`."""
        return self._record.steerable

    @property
    def dimension(self) -> int | None:
        """How many targets, or dimensions, can be steered; None without `targets` or `numeric`."""
        return self._record.obstacles.dimension

    @property
    def eigenvalues(self) -> list[complex]:
        """Under `numeric`, those that cannot be moved (or seen), each once."""
        return self._record.eigenvalues

    @property
    def margin(self) -> float | None:
        """Under `numeric`, the least relative change of the model that was found to break it.

        Within rounding error, about 1e-14 times the root of the number of states, it is a no.
        """
        return self._record.obstacles.margin

    @property
    def critical(self) -> list[Hashable]:
        """Under `survive`, the inputs (or outputs, or links) whose single loss breaks it.

        If there are any, the lists of states say what happens without the first.
        """
        return self._record.critical

    @property
    def reason(self) -> str:
        """Why it does not hold, in words; empty if it does."""
        return self._record.reason

    def __bool__(self) -> bool:
        return self.holds
