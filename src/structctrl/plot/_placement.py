"""Where the states and ports of the network view stand on the page."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.transforms import Affine2D
from scipy.spatial import KDTree

from structctrl._base.errors import InvalidSystemError
from structctrl._base.pattern import Floats, Mask, least_in_groups, marked
from structctrl.plot._curves import scattered, unit
from structctrl.plot._layout import lay_out, spread
from structctrl.plot._page import NARROWEST
from structctrl.plot._scene import Scene

_LARGEST_SIZE = np.array([780.0, 640.0])
# Past this many nodes the page grows with them, to leave room for their names.
_NODES_THAT_FIT, _MOST_GROWN = 110, 1.6
_BORDER = np.array([80.0, 38.0])
_LONGEST_EDGE = 80.0
_MOST_STRETCHED = 4
_OFFERS_THAT_SHAPE = 30


@dataclass(frozen=True, eq=False)
class Placement:
    """Places in points, on a page of this `size`, with the way back to the user's coordinates."""

    states: Floats
    ports: Floats
    size: Floats
    to_data: Affine2D

    @classmethod
    def of(cls, scene: Scene, pos: Mapping[Any, Any] | None) -> Placement:
        places, scale, origin = _computed(scene) if pos is None else _given(scene, pos)
        extent = np.ptp(places, axis=0)
        size = np.maximum(extent + 2 * _BORDER, [NARROWEST, 0])
        shift = (size - extent) / 2 - places.min(axis=0)
        to_data = Affine2D().translate(*-shift).scale(*1 / scale).translate(*origin)
        states, ports = np.split(places + shift, [scene.state_count])
        return cls(states, ports, size, to_data)

    @cached_property
    def radius(self) -> float:
        """A size for the nodes that keeps most of them well apart."""
        nodes = np.vstack([self.states, self.ports])
        largest = 6.5 * np.clip(np.sqrt(0.8 * _NODES_THAT_FIT / len(nodes)), 0.5, 1)
        return float(np.clip(_spacing(nodes) / 5, 1, largest))


def _computed(scene: Scene) -> tuple[Floats, Floats, Floats]:
    pattern, wiring = scene.pattern, scene.wiring
    count = scene.state_count + wiring.port_count
    links = _shaping_links(scene)
    link_tails, link_heads = scene.link_ends
    tails = np.append(pattern.indices, link_tails[links])
    heads = np.append(pattern.rows, link_heads[links])
    link_lengths = np.where(wiring.in_use[links], 1.2 if wiring.is_named else 0.8, 1.6)
    places = lay_out(count, tails, heads, np.append(np.ones(pattern.size), link_lengths))
    extent = np.maximum(np.ptp(places, axis=0), 1e-9)
    room = _LARGEST_SIZE * np.clip(np.sqrt(count / _NODES_THAT_FIT), 1, _MOST_GROWN)
    scale = np.minimum(room / extent, _LONGEST_EDGE * np.clip(count / 25, 1, 5))
    scale = np.minimum(scale, 1.5 * scale.min())
    gap = min(45, 0.55 * np.sqrt(room.prod() / count), 0.8 * scale.min())
    return spread(places * scale, gap, np.ones(count, bool)), np.ones(2), np.zeros(2)


def _shaping_links(scene: Scene) -> Mask:
    """The links that decide where ports go. Many unused ones would pull the network into a knot."""
    wiring = scene.wiring
    if len(wiring.states) <= _OFFERS_THAT_SHAPE:
        return np.ones(len(wiring.states), bool)
    best = least_in_groups(wiring.ports, np.where(wiring.in_use, 0.0, 1.0), wiring.port_count)
    return wiring.in_use | marked(best[best >= 0], len(wiring.states))


def _given(scene: Scene, pos: Mapping[Any, Any]) -> tuple[Floats, Floats, Floats]:
    places = _read(scene, pos)
    missing = np.isnan(places[:, 0])
    origin, extent = places[~missing].min(axis=0), np.ptp(places[~missing], axis=0)
    room = _LARGEST_SIZE * min(1, 0.1 + np.sqrt(len(places)) / 10)
    scale = np.full(2, 1 / ((extent / room).max() or 1))
    # Maps keep their shape, but positions in different units get both sides of the page.
    if 0 < extent.min() < extent.max() / _MOST_STRETCHED:
        scale[extent.argmin()] *= extent.max() / extent.min() / _MOST_STRETCHED
    places = (places - origin) * scale
    gap = float(np.clip(_spacing(places[~missing]), 14, 50))
    beside = _beside_states(scene, places[: scene.state_count], gap)
    places[missing] = beside[missing[scene.state_count :]]
    return spread(places, gap, missing), scale, origin


def _read(scene: Scene, pos: Mapping[Any, Any]) -> Floats:
    """The user's place for each state and then each port, with NaN for a port that has none."""
    if not isinstance(pos, Mapping):
        raise InvalidSystemError(f"pos must map labels to (x, y), not be a {type(pos).__name__}.")
    states, wiring = scene.system.states, scene.wiring
    lacking = np.flatnonzero([label not in pos for label in states.all])
    if len(lacking):
        noun = "state" if len(lacking) == 1 else "states"
        raise InvalidSystemError(f"pos has no position for {noun} {states.listing(lacking)}.")
    places = np.full((len(states) + wiring.port_count, 2), np.nan)
    places[: len(states)] = [_position(pos, label) for label in states.all]
    for port, label in enumerate(() if wiring.labels is None else wiring.labels.all):
        if label in pos and label not in states:
            places[len(states) + port] = _position(pos, label)
    return places


def _position(pos: Mapping[Any, Any], label: object) -> tuple[float, float]:
    try:
        x, y = map(float, pos[label])
    except (TypeError, ValueError):
        x = y = np.nan
    if not np.isfinite(x - y):
        raise InvalidSystemError(f"pos[{label!r}] is {pos[label]!r}, not two finite numbers.")
    return x, y


def _beside_states(scene: Scene, states: Floats, gap: float) -> Floats:
    """For each port, the emptiest spot near the states that it serves."""
    wiring = scene.wiring
    weights = np.where(wiring.in_use, 1, 1e-6)
    # A trace of weight at a corner gives a place to a port with no links.
    totals = np.full(wiring.port_count, 1e-12)
    centres = totals[:, None] * states.min(axis=0)
    np.add.at(totals, wiring.ports, weights)
    np.add.at(centres, wiring.ports, states[wiring.states] * weights[:, None])
    spots = (centres / totals[:, None])[:, None] + 1.3 * gap * unit(scattered(13))
    emptiest = KDTree(states).query(spots, k=[1, 2])[0].clip(max=9 * gap).sum(axis=2).argmax(axis=1)
    return np.asarray(spots[np.arange(len(spots)), emptiest])


def _spacing(places: Floats) -> float:
    """The usual distance from a node to the nearest other."""
    distinct = np.unique(places, axis=0)
    return float(np.median(KDTree(distinct).query(distinct, k=[2])[0]))
