"""Writing a file so that it is either whole or untouched."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from structctrl._base.errors import FormatError


def at_home(path: str | os.PathLike[str]) -> Path:
    """The path with a leading ~ spelled out, which Windows' shells leave to the program."""
    file = Path(path)
    return file.expanduser() if file.parts[:1] == ("~",) else file


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only if the block ends without an error."""
    target = Path(os.path.realpath(at_home(path)))
    try:
        if target.exists() and not target.is_file():
            # A device or pipe, such as /dev/null, must be written to and never replaced.
            with target.open("wb") as file:
                yield file
            return
        draft = target.with_name(f".{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise FormatError(f"{path}: cannot write it: {error.strerror or error}.") from None
