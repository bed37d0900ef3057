"""Where pickles from 0.1.0 look for this class."""

from structctrl._algorithms.analysis.purposes import Purposes

__all__ = ["Purposes"]
