"""The formats that plugins offer, and which of them a file is in."""

from __future__ import annotations

import logging
from functools import cache

from structctrl._base.errors import FormatError
from structctrl._io.read.source import Source
from structctrl.backends import FileFormat
from structctrl.backends._registry import Registry, registry

_logger = logging.getLogger("structctrl")


def all_formats() -> dict[str, FileFormat]:
    """Other plugins' formats, which may claim any file but no bundled name, and then ours."""
    others = {name: each for name, each in registry().formats.items() if name not in _bundled()}
    return others | _bundled()


def format_named(name: str) -> FileFormat:
    formats = all_formats()
    if name in formats:
        return formats[name]
    broken = "".join(
        f" The {each} plugin is broken: {why}." for each, why in registry().broken.items()
    )
    raise FormatError(f"Unknown format {name!r}. Choose from: {', '.join(formats)}.{broken}")


def format_of(source: Source) -> FileFormat:
    for name, each in all_formats().items():
        try:
            if each.recognises(source):
                return each
        except Exception as failure:
            if is_bundled(each):
                raise
            _logger.info("The %s format failed on %s: %r", name, source.name, failure)
    raise source.error("it is in no known format.")


def is_bundled(file_format: FileFormat) -> bool:
    return file_format.name in _bundled()


@cache
def _bundled() -> dict[str, FileFormat]:
    # They are registered here, and by no entry point, so that only reading pays for their import.
    from structctrl._io.read import formats

    found = Registry()
    found.register(formats, "formats")
    return found.formats
