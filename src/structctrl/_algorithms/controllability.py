"""Where pickles from 0.1.0 look for this class."""

from structctrl._algorithms.structure.controllability import Obstacles

__all__ = ["Obstacles"]
