"""The role of each state, or of each edge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from structctrl._algorithms.analysis.roles import EDGE_ROLES, NODE_ROLES
from structctrl._base.pattern import Indices
from structctrl._model.results.base import Result, Table
from structctrl._model.system import System


@dataclass(frozen=True, eq=False, repr=False)
class Roles(Result, Mapping[Any, str]):
    """A read-only mapping from each state, or each (driver, driven) edge, to its role.

    Attributes:
        backends: The backend that ran each operation.
    """

    _kind = "roles"
    _system: System
    _of_edges: bool
    _codes: Indices
    backends: dict[str, str]

    @property
    def counts(self) -> dict[str, int]:
        """How many have each role."""
        return dict(zip(self._names, np.bincount(self._codes, minlength=3).tolist(), strict=True))

    def __getitem__(self, key: Any) -> str:
        return self._by_label[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_label)

    def __len__(self) -> int:
        return len(self._codes)

    @cached_property
    def _by_label(self) -> dict[Any, str]:
        *ends, roles = self._table(slice(None)).values()
        return dict(zip(zip(*ends, strict=True) if self._of_edges else ends[0], roles, strict=True))

    @property
    def _names(self) -> tuple[str, ...]:
        return EDGE_ROLES if self._of_edges else NODE_ROLES

    def _words(self, rows: slice = slice(None)) -> NDArray[Any]:
        return np.array(self._names, object)[self._codes[rows]]

    def _headline(self) -> str:
        counts = ", ".join(f"{count:,} {role}" for role, count in self.counts.items())
        return f"{counts} {'edges' if self._of_edges else 'states'}"

    def _fields(self) -> dict[str, Any]:
        rows = list(zip(*self._table(slice(None)).values(), strict=True))
        return {"counts": self.counts, "edges" if self._of_edges else "states": rows}

    def _table(self, rows: slice) -> Table:
        states, pattern = self._system._states, self._system._matrix.pattern
        if self._of_edges:
            ends = {"source": pattern.indices[rows], "target": pattern.rows[rows]}
        else:
            ends = {"state": np.arange(len(states))[rows]}
        labelled = {name: states.at(positions) for name, positions in ends.items()}
        return labelled | {"role": self._words(rows).tolist()}

    def _state_marks(self) -> dict[str, NDArray[Any]]:
        return {} if self._of_edges else {"role": self._words()}

    def _edge_marks(self) -> dict[str, NDArray[Any]]:
        return {"role": self._words()} if self._of_edges else {}
