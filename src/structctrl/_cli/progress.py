"""Progress on standard error: a live line on a terminal, and now and then a plain one elsewhere."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TypeVar

from structctrl._cli.terminal import console, note, text

if TYPE_CHECKING:
    from rich.status import Status

_Item = TypeVar("_Item")

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_LINES = 2.0


class _SearchDisplay(logging.Handler):
    """Shows the library's warnings, and its progress once a search is taking a while."""

    def __init__(self, cleanup: ExitStack) -> None:
        super().__init__()
        self._cleanup, self._console = cleanup, console(stderr=True)
        self._next_line = time.monotonic() + _QUIET_SECONDS
        self._spinner: Status | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "progress", False):
            note(record.getMessage())
        elif time.monotonic() < self._next_line:
            return
        elif self._console.is_terminal:
            self._spinner = self._spinner or self._cleanup.enter_context(self._console.status(""))
            self._spinner.update(text(f"{record.getMessage()} (Ctrl-C stops)"))
        else:
            note(record.getMessage())
            self._next_line = time.monotonic() + _SECONDS_BETWEEN_LINES


@contextmanager
def showing_search() -> Iterator[None]:
    logger = logging.getLogger("structctrl")
    with ExitStack() as cleanup:
        display = _SearchDisplay(cleanup)
        cleanup.callback(logger.setLevel, logger.level)
        cleanup.callback(logger.removeHandler, display)
        logger.setLevel(logging.INFO)
        logger.addHandler(display)
        yield


def note_time_limit(started: float, time_limit: float) -> None:
    """For a search with no proof. One that keeps time for a last repair stops past half way."""
    if time.monotonic() - started >= time_limit / 2:
        note("The time limit ended the search. --time-limit allows more.")


def with_bar(items: Iterable[_Item], total: int, title: str) -> Iterable[_Item]:
    from rich.progress import track

    return track(items, title, total, console=console(stderr=True))
