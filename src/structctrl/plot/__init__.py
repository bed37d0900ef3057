"""Pictures of systems and results. They need Matplotlib, which is imported on first use."""

from structctrl.plot._drawing import draw, save

__all__ = ["draw", "save"]
