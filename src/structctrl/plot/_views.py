"""Which view shows a result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from structctrl._base.errors import InvalidSystemError
from structctrl.backends._choice import BackendChoice
from structctrl.backends._graphs import Graphs
from structctrl.plot._components import draw_components
from structctrl.plot._network import draw_network
from structctrl.plot._page import Surface
from structctrl.plot._pattern import draw_pattern
from structctrl.plot._results import scene_of
from structctrl.plot._scene import Scene
from structctrl.plot._wings import has_wings

VIEWS = ("auto", "network", "components", "pattern")

_MOST_NODES = 350
_MOST_OFFERED_LINKS = 400
_MOST_LINKS_PER_PORT = 30
_EDGES_ALWAYS_READABLE = 90
_MOST_EDGES_PER_STATE = 2.2
_FEWEST_TELLING_GROUPS = 3


def render(
    result: Any, surface: Surface, pos: Mapping[Any, Any] | None, view: str, backend: BackendChoice
) -> Axes:
    if view not in VIEWS:
        raise InvalidSystemError(f"Unknown view {view!r}. Choose from: {', '.join(VIEWS)}.")
    if pos is not None and view not in ("auto", "network"):
        raise InvalidSystemError(f"The {view} view takes no pos. Leave out either pos or view.")
    scene = scene_of(result, Graphs(backend))
    if view == "auto":
        view = _best_view(scene) if pos is None else "network"
    if view == "network":
        return draw_network(scene, surface, pos)
    return (draw_components if view == "components" else draw_pattern)(scene, surface)


def _best_view(scene: Scene) -> str:
    if _is_readable(scene):
        return "network"
    if has_wings(scene):
        return "components"
    telling = len(scene.groups.names) >= _FEWEST_TELLING_GROUPS
    return "components" if telling and scene.has_plain_edges else "pattern"


def _is_readable(scene: Scene) -> bool:
    states, wiring = scene.state_count, scene.wiring
    ports = wiring.port_count if wiring.is_named else 0
    if states + ports > _MOST_NODES or len(wiring.states) > _MOST_OFFERED_LINKS:
        return False
    if (np.bincount(wiring.ports[wiring.in_use]) > _MOST_LINKS_PER_PORT).any():
        return False
    return scene.line_count <= max(_EDGES_ALWAYS_READABLE, _MOST_EDGES_PER_STATE * states)
