"""`required`, `allowed` and `forbidden` as users give them, checked against each other."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Floats, Indices, Mask, find_entries, marked
from structctrl._model.labels import Labels, as_list
from structctrl._model.links import Links

Names = Iterable[Hashable] | None


@dataclass(frozen=True, eq=False)
class Barred:
    """The states that may take no link."""

    states: Labels
    forbidden: Mask
    allowed: Indices | None

    @classmethod
    def of(cls, states: Labels, forbidden: Names, allowed: Names) -> Barred:
        listed = None if allowed is None else np.unique(states.positions(allowed, "allowed"))
        return cls(states, marked(_positions(states, forbidden, "forbidden"), len(states)), listed)

    @property
    def mask(self) -> Mask:
        if self.allowed is None:
            return self.forbidden
        return self.forbidden | ~marked(self.allowed, len(self.states))

    def why(self, state: int) -> str:
        fault = "forbidden" if self.forbidden[state] else "not among the allowed states"
        return f"state {self.states[state]!r} is {fault}"


def required_links(required: Any, links: Links, barred: Barred) -> Mask:
    """Which offered links are among the (port, state) pairs, or marked by the offer itself."""
    pairs = [] if required is None else as_list(required, "required")
    noun, pattern = links.ports.noun, links.pattern
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InvalidSystemError(f"required: {pair!r} is no link. List ({noun}, state) pairs.")
    ports = links.ports.positions([port for port, _ in pairs], "required")
    rows = barred.states.positions([state for _, state in pairs], "required")
    entries = find_entries(pattern, rows, ports)
    if (entries < 0).any():
        raise InvalidSystemError(
            f"required: the link {tuple(pairs[entries.argmin()])!r} is not on offer. "
            "Add it to the offer, at cost 0 if it is paid for already."
        )
    mask = marked(entries, pattern.size)
    mask = mask if links.required is None else mask | links.required
    if mask.any() and (clash := mask & barred.mask[pattern.rows]).any():
        port, state = pattern.indices[clash.argmax()], pattern.rows[clash.argmax()]
        link = links.ports[port], barred.states[state]
        raise InvalidSystemError(f"The link {link!r} is required, but {barred.why(state)}.")
    return mask


def required_ports(required: Names, links: Links, prices: Floats) -> Indices:
    """The listed ports, and those with a link that the offer marks as required."""
    ports = _positions(links.ports, required, "required")
    if links.required is not None:
        ports = np.union1d(ports, links.pattern.indices[links.required])
    if len(ports) and len(idle := np.setdiff1d(ports, links.pattern.indices)):
        name = f"{links.ports.noun} {links.ports[idle[0]]!r}"
        raise InvalidSystemError(f"required: {name} has no link on offer.")
    return _affordable(ports, links.ports, prices)


def required_states(required: Names, barred: Barred, prices: Floats) -> Indices:
    states = _positions(barred.states, required, "required")
    if len(clash := states[barred.mask[states]]):
        raise InvalidSystemError(f"required: {barred.why(clash[0])}.")
    return _affordable(states, barred.states, prices)


def _affordable(positions: Indices, labels: Labels, prices: Floats) -> Indices:
    if len(ruled_out := positions[np.isinf(prices[positions])]):
        name = f"{labels.noun} {labels[ruled_out[0]]!r}"
        raise InvalidSystemError(f"required: {name} costs inf, which rules it out.")
    return positions


def _positions(labels: Labels, names: Names, place: str) -> Indices:
    return np.unique(labels.positions(() if names is None else names, place))
