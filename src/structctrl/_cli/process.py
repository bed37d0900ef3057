"""The command as a process: its exit status, its streams, and Ctrl-C while it starts."""

from __future__ import annotations

import errno
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from enum import IntEnum
from typing import Any, NoReturn

# Windows reports a closed pipe as an invalid argument.
_CLOSED = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class Status(IntEnum):
    DONE = 0
    DOES_NOT_WORK = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def exiting_on_ctrl_c() -> AbstractContextManager[None]:
    """For start-up: an import can swallow a KeyboardInterrupt, or turn it into another error."""
    return _replacing_handler(signal.default_int_handler, _exit_interrupted)


def raising_on_ctrl_c() -> AbstractContextManager[None]:
    """For the work itself, which has a best design to save."""
    return _replacing_handler(_exit_interrupted, signal.default_int_handler)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Spare the garbage collector its passes over the libraries' objects, which all stay alive.

    While they load, and again at exit, those take a seventh of a short command's time.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*thresholds)


def prepare_streams() -> None:
    """Let neither a closed pipe, nor a label that the encoding lacks, change the exit status."""
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper):
            continue
        stream.reconfigure(errors="backslashreplace")
        if stream is getattr(sys, f"__{name}__") and not stream.isatty():
            buffer = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
            forgiving = io.TextIOWrapper(
                buffer, stream.encoding, stream.errors, line_buffering=True
            )
            setattr(sys, name, forgiving)


class _Outlet(io.FileIO):
    """Drops what nobody reads any more, as after `| head`."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in _CLOSED:
                raise
            return len(data)


@contextmanager
def _replacing_handler(old: Callable[..., Any], new: Callable[..., Any]) -> Iterator[None]:
    """Any other handler is the caller's choice, such as a shell's for a background job."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not old:
        yield
        return
    signal.signal(signal.SIGINT, new)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, old)


def _exit_interrupted(*_: object) -> NoReturn:
    try:
        os.write(2, b"Interrupted.\n")
    finally:
        os._exit(Status.INTERRUPTED)
