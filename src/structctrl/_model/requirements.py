"""Conditions as users give them, checked; and the way back to words and data."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from structctrl._algorithms.design.checking import Requirements
from structctrl._base.errors import InvalidSystemError
from structctrl._model.labels import counted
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


def as_keywords(requirements: Requirements, side: Side) -> dict[str, Any]:
    """Those that are set, as a user would give them."""
    survive = side.port if requirements.survive == "input" else requirements.survive
    keywords = {"max_depth": requirements.max_depth, "survive": survive}
    return {name: value for name, value in keywords.items() if value is not None}


def in_words(requirements: Requirements, side: Side) -> list[str]:
    """A phrase for each, to follow "controllable"."""
    keywords, phrases = as_keywords(requirements, side), []
    if "max_depth" in keywords:
        phrases.append(f"within {counted(keywords['max_depth'], 'edge')}")
    if "survive" in keywords:
        phrases.append(f"after the loss of any one {keywords['survive']}")
    return phrases


def quality_in_words(requirements: Requirements, side: Side) -> str:
    return " ".join([side.quality, *in_words(requirements, side)])
