"""A large text in pieces of whole lines, for NumPy to parse on several cores."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Smaller pieces make the threads wait for the GIL, and larger ones leave the cache.
PIECE_BYTES = 2**20
_MOST_THREADS = 4


def start_of_line(text: bytes, line: int) -> int:
    start = 0
    for _ in range(line - 1):
        start = text.find(b"\n", start) + 1 or len(text)
    return start


def line_spans(text: bytes, start: int, size: int) -> Iterator[slice]:
    """Runs of whole lines, of about `size` bytes."""
    while start < len(text):
        end = text.find(b"\n", start + size) + 1 or len(text)
        yield slice(start, end)
        start = end


def in_threads(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> Iterator[_Result]:
    """The results in order. NumPy releases the GIL. Work that nobody waits for is cancelled."""
    if len(items) < 2:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
