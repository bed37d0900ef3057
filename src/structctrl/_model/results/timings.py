"""How long each backend takes on a system."""

from __future__ import annotations

from dataclasses import dataclass

from structctrl._model.records.timings import TimingsRecord
from structctrl._model.results.base import Result


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Timings(Result[TimingsRecord]):
    """How long each installed backend takes on a system, once imported and compiled.

    Attributes:
        seconds: For each operation, the time of each backend that ran it.
        skipped: For each operation, why each other backend did not.
        backends: The fastest backend for each operation, ready to pass as `backend=`.
    """

    _record_class = TimingsRecord
    seconds: dict[str, dict[str, float]]
    skipped: dict[str, dict[str, str]]
