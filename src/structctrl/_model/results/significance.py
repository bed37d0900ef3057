"""A network's driver count, beside those of random networks."""

from __future__ import annotations

from structctrl._base.pattern import Indices
from structctrl._model.records.significance import SignificanceRecord
from structctrl._model.results.base import Result


class Significance(Result[SignificanceRecord]):
    """How many drivers a network needs, and how many it would by chance.

    Its table has a row for each null model, with the mean, the deviation and the z-score.

    Attributes:
        backends: The backend that ran each operation.
    """

    _record_class = SignificanceRecord

    @property
    def observed(self) -> int:
        """The network's own driver count."""
        return self._record.observed

    @property
    def nulls(self) -> dict[str, Indices]:
        """For "degree" and for "random", an array with the driver count of each sample."""
        return {name: counts.copy() for name, counts in self._record.nulls.items()}
