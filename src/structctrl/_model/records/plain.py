"""Labels as JSON holds them, and the way back."""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np

from structctrl._base.errors import FormatError
from structctrl._base.pattern import Indices
from structctrl._model.labels import Labels, did_you_mean


def plain(value: Any) -> Any:
    """Tuples and sets become lists, and whatever else JSON lacks becomes its text."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, frozenset):
        return sorted((plain(item) for item in value), key=json.dumps)
    return str(value)


def positions_of_plain(saved: list[Any], labels: Labels) -> Indices:
    """The position of the label that each saved value stands for."""
    found = labels.find_each(saved)
    if len(missing := np.flatnonzero(found < 0)):
        by_text = {json.dumps(plain(label)): k for k, label in enumerate(labels.all)}
        found[missing] = [by_text.get(json.dumps(plain(saved[k])), -1) for k in missing]
    if (found < 0).any():
        unknown = saved[found.argmin()]
        raise FormatError(
            f"The design's {labels.noun} {unknown!r} is not in this system."
            f"{did_you_mean(unknown, labels.all)}"
        )
    return found
