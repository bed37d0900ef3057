"""Signs of life from a long read, as log records that the command line shows."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_logger = logging.getLogger("structctrl")
_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_RECORDS = 1.0


@contextmanager
def reporting_progress(name: str) -> Iterator[None]:
    """Log the time taken so far. A thread does it, since a library's parser reports nothing."""
    if not _logger.isEnabledFor(logging.INFO):
        yield
        return
    start, done = time.monotonic(), threading.Event()

    def report() -> None:
        pause = _QUIET_SECONDS
        while not done.wait(pause):
            seconds = time.monotonic() - start
            _logger.info("Reading %s: %.0f s so far", name, seconds, extra={"progress": True})
            pause = _SECONDS_BETWEEN_RECORDS

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()
