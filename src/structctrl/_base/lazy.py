"""`scipy.sparse`, imported on first use. That takes as long as reading a million edges does."""

from __future__ import annotations

import importlib
from typing import Any


class _OnFirstUse:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module("scipy.sparse"), name)


sparse: Any = _OnFirstUse()
