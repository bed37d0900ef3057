"""Conditions as users give them, checked; and the way back to words and data."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from structctrl._algorithms.design.checking import Requirements
from structctrl._base.arguments import check_choice, whole_number
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Indices
from structctrl._model.labels import Labels, counted
from structctrl._model.sides import Side


class Keywords(NamedTuple):
    """The four conditions that a check and a design share, as a user gives them."""

    max_depth: Any = None
    survive: Any = None
    targets: Any = None
    numeric: Any = False

    def checked(self, side: Side, states: Labels, *, whole_ports: bool = False) -> Requirements:
        """With `whole_ports`, the task has no single links to lose."""
        max_depth, survive, targets, numeric = self
        if not isinstance(numeric, bool | np.bool_):
            raise InvalidSystemError(f"numeric must be True or False, not {numeric!r}.")
        return Requirements(
            None if max_depth is None else whole_number("max_depth", max_depth),
            None if survive is None else _as_loss(survive, side, whole_ports),
            None if targets is None else np.sort(as_targets(targets, states)),
            bool(numeric),
        )


def _as_loss(survive: Any, side: Side, whole_ports: bool) -> str:
    known = [side.port] if whole_ports else ["link", side.port]
    if isinstance(survive, str) and survive in {"link", "input", "output"} - set(known):
        why = f"whole {side.port}s are chosen" if survive == "link" else f"these are {side.port}s"
        raise InvalidSystemError(
            f"survive cannot be {survive!r} here, as {why}. Choose from: {', '.join(known)}."
        )
    check_choice("survive", survive, known)
    return "link" if survive == "link" else "input"


def as_targets(targets: Any, states: Labels) -> Indices:
    """Their positions, each once, in the order given."""
    positions = states.positions(targets, "targets")
    if not len(positions):
        raise InvalidSystemError(
            "targets is empty. List at least one state, or leave it out to mean every state."
        )
    return positions[np.sort(np.unique(positions, return_index=True)[1])]


def as_keywords(requirements: Requirements, side: Side, states: Labels) -> dict[str, Any]:
    """Those that are set, as a user would give them."""
    keywords = {
        "max_depth": requirements.max_depth,
        "survive": _loss(requirements, side),
        "targets": None if requirements.targets is None else states.at(requirements.targets),
        "numeric": requirements.numeric or None,
    }
    return {name: value for name, value in keywords.items() if value is not None}


def in_words(requirements: Requirements, side: Side) -> list[str]:
    """A phrase for each, to follow "controllable"."""
    phrases = []
    if requirements.targets is not None:
        phrases.append(f"on {counted(len(requirements.targets), 'target')}")
    if requirements.numeric:
        phrases.append("for its own numbers")
    if requirements.max_depth is not None:
        phrases.append(f"within {counted(requirements.max_depth, 'edge')}")
    if requirements.survive is not None:
        phrases.append(f"after the loss of any one {_loss(requirements, side)}")
    return phrases


def quality_in_words(requirements: Requirements, side: Side) -> str:
    return " ".join([side.quality, *in_words(requirements, side)])


def claim_in_words(requirements: Requirements, side: Side) -> str:
    """The quality, for a system that has it. A claim about a pattern says that it is one."""
    return quality_in_words(requirements, side) + (
        "" if requirements.numeric else " (structurally)"
    )


def _loss(requirements: Requirements, side: Side) -> str | None:
    return side.port if requirements.survive == "input" else requirements.survive
