"""The role of each state, or of each edge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from structctrl._model.records.roles import RolesRecord
from structctrl._model.results.base import Result


class Roles(Result[RolesRecord], Mapping[Any, str]):
    """A read-only mapping from each state, or each (driver, driven) edge, to its role.

    Attributes:
        backends: The backend that ran each operation.
    """

    _record_class = RolesRecord

    @property
    def counts(self) -> dict[str, int]:
        """How many have each role."""
        return self._record.counts

    def __getitem__(self, key: Any) -> str:
        return self._record.by_label[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._record.by_label)

    def __len__(self) -> int:
        return len(self._record.codes)
