"""Conditions as users give them, checked; and the way back to words and data."""

from __future__ import annotations

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from structctrl._algorithms.design.checking import Requirements
from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Indices
from structctrl._model.labels import Labels, counted
from structctrl._model.sides import Side


def as_requirements(
    side: Side, max_depth: Any = None, survive: Any = None, *, whole_ports: bool = False
) -> Requirements:
    """The checked keywords. With `whole_ports`, the task has no single links to lose."""
    if max_depth is not None and (
        not isinstance(max_depth, Integral) or isinstance(max_depth, bool) or max_depth < 0
    ):
        raise InvalidSystemError(f"max_depth must be a whole number from 0 up, not {max_depth!r}.")
    known = [side.port] if whole_ports else ["link", side.port]
    if survive is not None and not (isinstance(survive, str) and survive in known):
        fault = f"Unknown survive {survive!r}"
        if isinstance(survive, str) and survive in ("link", "input", "output"):
            why = (
                f"whole {side.port}s are chosen" if survive == "link" else f"these are {side.port}s"
            )
            fault = f"survive cannot be {survive!r} here, as {why}"
        raise InvalidSystemError(f"{fault}. Choose from: {', '.join(known)}.")
    return Requirements(
        None if max_depth is None else int(max_depth), "input" if survive == side.port else survive
    )


def with_rank(
    requirements: Requirements, states: Labels, targets: Any = None, numeric: Any = False
) -> Requirements:
    """The requirements with the two checked keywords that call for a rank."""
    if not isinstance(numeric, bool | np.bool_):
        raise InvalidSystemError(f"numeric must be True or False, not {numeric!r}.")
    positions = None if targets is None else np.sort(as_targets(targets, states))
    return replace(requirements, targets=positions, numeric=bool(numeric))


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
