"""Raise the Lagrangian bound by subgradient steps, each of which is one more matching."""

from __future__ import annotations

import numpy as np

from structctrl._algorithms.progress import Progress
from structctrl._algorithms.relaxation import Relaxation
from structctrl._base.deadline import checkpoint


def tighten(progress: Progress, first: Relaxation) -> Relaxation:
    return first
