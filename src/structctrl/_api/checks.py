"""Is the system controllable? Is it observable?"""

from __future__ import annotations

from typing import Any

from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.requirements import as_requirements
from structctrl._model.results.verdict import Verdict
from structctrl._model.sides import INPUTS, OUTPUTS
from structctrl._model.system import as_record
from structctrl.backends._choice import BackendChoice
from structctrl.backends._graphs import Graphs


def check_controllability(
    system: Any,
    *,
    max_depth: int | None = None,
    survive: str | None = None,
    backend: BackendChoice = None,
) -> Verdict:
    """Whether almost every choice of numbers for the pattern (A, B) is controllable.

    By Lin's theorem (1974), that is when an input reaches every state, and no set of states has
    fewer drivers than members. It takes one search and one maximum matching.

    Args:
        system: A `System`, graph, state-space model or matrix.
        max_depth: Every state must also lie within this many edges of a linked state.
        survive: "link" or "input". All else must still hold after the loss of any one.
        backend: A name, a backend object, or a mapping from operation to either.

    Example:
        >>> from structctrl import System
        >>> fork = System([[0, 0, 0], [1, 0, 0], [1, 0, 0]], [1, 0, 0], states=["a", "b", "c"])
        >>> check_controllability(fork).reason
        'states b and c have only 1 driver between them (a)'
    """
    requirements = as_requirements(INPUTS, max_depth, survive)
    return Verdict(VerdictRecord.of(as_record(system), INPUTS, Graphs(backend), requirements))


def check_observability(
    system: Any,
    *,
    max_depth: int | None = None,
    survive: str | None = None,
    backend: BackendChoice = None,
) -> Verdict:
    """Whether (A, C) is structurally observable: `check_controllability` on the transposes."""
    requirements = as_requirements(OUTPUTS, max_depth, survive)
    return Verdict(VerdictRecord.of(as_record(system), OUTPUTS, Graphs(backend), requirements))
