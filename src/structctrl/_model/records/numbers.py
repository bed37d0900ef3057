"""A model's own numbers: whether it has any, and a warning where they break a design."""

from __future__ import annotations

import warnings

from structctrl._algorithms.design.checking import Requirements
from structctrl._base.errors import InvalidSystemError
from structctrl._model.records.system import SystemRecord
from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.sides import Side
from structctrl.backends._graphs import Graphs

MOST_STATES_CHECKED_UNASKED = 500


class NumericWarning(UserWarning):
    """Links work for almost all numbers, but not for the model's own."""


def warn_if_numbers_fail(
    kept: SystemRecord, side: Side, requirements: Requirements, remedy: str, stacklevel: int = 1
) -> bool:
    """Check a small system that was only asked to work structurally. Return whether it warned."""
    if requirements.numeric or len(kept.states) > MOST_STATES_CHECKED_UNASKED:
        return False
    asked = Requirements(targets=requirements.targets, numeric=True)
    try:
        verdict = VerdictRecord.of(kept, side, Graphs(), asked)
    except InvalidSystemError:
        return False  # It has no numbers to check.
    if verdict.holds or verdict.is_structural_fault:
        return False
    warnings.warn(
        f"With these links the system is structurally {side.quality}, but not with its own "
        f"numbers: {verdict.reason}. {remedy}",
        NumericWarning,
        stacklevel + 1,
    )
    return True
