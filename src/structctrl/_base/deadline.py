"""The time limit of the running search, visible to every layer below it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline: ContextVar[float] = ContextVar("structctrl_deadline", default=math.inf)


class OutOfTime(Exception):
    """The deadline has passed. The search that set it catches this."""


@contextmanager
def deadline_at(moment: float) -> Iterator[None]:
    """Make `checkpoint` raise once `time.monotonic()` passes `moment`."""
    token = _deadline.set(moment)
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()


def checkpoint() -> None:
    """Abandon the operation if the user's `time_limit` has passed.

    A backend may call this between the steps of a long operation, and must let
    the exception through.
    """
    if seconds_left() <= 0:
        raise OutOfTime
