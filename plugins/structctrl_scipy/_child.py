"""A child process that runs HiGHS. One that ends its work in time is kept for the next program."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from structctrl_scipy import _highs_worker


class NoChild(Exception):
    """There is no Python to start, or the one that started cannot run HiGHS."""


class Child:
    def __init__(self) -> None:
        # The packages may have been found through sys.path alone.
        paths = [str(Path(path).resolve()) for path in sys.path]
        try:
            self._process = subprocess.Popen(
                [_interpreter(), "-P", str(_highs_worker.__file__)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=Path(sys.prefix).anchor or None,  # Windows cannot delete a folder in use.
                env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, ValueError) as error:
            raise NoChild(error) from error
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)
        self.is_ready, self._idle_since = False, time.time()

    @classmethod
    def take(cls) -> Child:
        """An idle child, or else a new one."""
        with suppress(IndexError):
            while not (child := _idle().pop()).is_usable:
                child.kill()
            return child
        return cls()

    @property
    def is_usable(self) -> bool:
        """Whether it is alive, and far from giving up on the wait."""
        is_recent = time.time() - self._idle_since < _highs_worker.IDLE_SECONDS / 2
        return is_recent and self._process.poll() is None

    def solve(self, request: Mapping[str, Any]) -> dict[str, Any] | None:
        """The answer, or None if the child died over it."""
        # A start-up script may print lines of its own first.
        if not self.is_ready and not any(
            line.endswith(_highs_worker.READY) for line in self._answers
        ):
            raise NoChild("it ended at once")
        self.is_ready = True
        try:
            pickle.dump(request, self._requests)
            self._requests.flush()
            answer: dict[str, Any] = pickle.load(self._answers)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return None
        return answer

    def keep(self) -> None:
        self._idle_since = time.time()
        _idle().append(self)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in self._requests, self._answers:
            with suppress(OSError):
                pipe.close()


def is_one_waiting() -> bool:
    """Whether a child that has answered before is there to answer again at once."""
    return any(child.is_ready and child.is_usable for child in _idle())


@atexit.register
def dismiss_all() -> None:
    while _idle():
        _idle().pop().kill()


_idle_by_process: dict[int, list[Child]] = {}


def _idle() -> list[Child]:
    """The idle children of this process. A fork must leave those of its parent alone."""
    return _idle_by_process.setdefault(os.getpid(), [])


def _interpreter() -> str:
    """In a frozen or embedding application, `sys.executable` would start that application."""
    executable = sys.executable or ""
    if getattr(sys, "frozen", False) or not Path(executable).name.lower().startswith("python"):
        raise NoChild(f"{executable!r} is no Python")
    return executable
