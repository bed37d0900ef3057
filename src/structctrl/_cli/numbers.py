"""What the commands add about targets, and about a file's own numbers."""

from __future__ import annotations

from structctrl._algorithms.design.checking import Requirements
from structctrl._model.labels import listing
from structctrl._model.records.numbers import warn_if_numbers_fail
from structctrl._model.records.system import SystemRecord
from structctrl._model.records.verdict import VerdictRecord
from structctrl._model.sides import Side

_MOST_LISTED = 200


def caution(
    kept: SystemRecord,
    side: Side,
    requirements: Requirements,
    advice: str = "For a design that works with them, give",
) -> bool:
    """Warn if links that work structurally fail with the file's numbers. Return whether they do."""
    remedy = f"{advice} --numeric (in Python, numeric=True)."
    return kept.has_weights(side) and warn_if_numbers_fail(kept, side, requirements, remedy)


def steerable_in_words(verdict: VerdictRecord) -> dict[str, str]:
    """The targets within reach, if only some are."""
    names, obstacles = verdict.steerable, verdict.obstacles
    if not names or not len(obstacles.left_out) or len(obstacles.critical):
        return {}
    return {"Within reach": listing(names[:_MOST_LISTED], len(names))}
