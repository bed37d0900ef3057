"""Whether some links make a valid design, by the same conditions that the search uses."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.conditions.reach import Reach
from structctrl._algorithms.structure.controllability import Obstacles, find_dilation
from structctrl._algorithms.structure.offer import Offer
from structctrl.backends._graphs import Graphs


def find_obstacles(kept: Offer, graphs: Graphs) -> Obstacles:
    """Lin's test: there is no dilation, and every state is reached."""
    dilation, unreachable = find_dilation(kept, graphs), Reach().obstacle(kept, graphs)
    return Obstacles(np.zeros(0, np.intp) if unreachable is None else unreachable, *dilation)
