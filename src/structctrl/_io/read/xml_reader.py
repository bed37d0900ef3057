"""XML through the expat parser, which opens no other file. Entities are never expanded."""

from __future__ import annotations

import re
from xml.parsers import expat

from structctrl._io.read.source import Source

_ROOT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([\w.-]+)", re.DOTALL
)


def root_of(source: Source) -> str | None:
    """The name of the outermost element, or None if the file is no XML."""
    root = _ROOT.match(source.head)
    return root[1] if root else None


class LocalNames(dict[str, str]):
    """Names without their namespace's prefix."""

    def __missing__(self, qualified: str) -> str:
        self[qualified] = qualified.rpartition(":")[2]
        return self[qualified]


class XmlReader:
    """Calls `start` and `end` for each element. A subclass keeps what it needs.

    Attributes:
        path: The local names of the open elements, the current one included.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.path: list[str] = []
        self.local = LocalNames()
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.opened
        self.parser.EndElementHandler = self.closed
        self.parser.EntityDeclHandler = self._refuse_entity

    def parse(self, utf8: bytes) -> None:
        # Expat wants the declaration first. The blank lines above it still count as lines.
        if late := re.match(rb"(\s++)(<\?xml[^>]*>)", utf8):
            utf8 = late[2] + late[1] + utf8[late.end() :]
        try:
            self.parser.Parse(utf8, True)
        except expat.ExpatError as failure:
            cause = f"damaged or truncated XML ({expat.ErrorString(failure.code)})."
            raise self.source.error(cause, failure.lineno) from failure

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens. The names of its attributes are local too."""

    def end(self, tag: str) -> None:
        """An element closes."""

    def opened(self, qualified: str, attributes: dict[str, str]) -> None:
        self.source.check_nesting(len(self.path), self.parser.CurrentLineNumber)
        self.path.append(self.local[qualified])
        self.start(self.path[-1], {self.local[name]: text for name, text in attributes.items()})

    def closed(self, qualified: str) -> None:
        self.end(self.path[-1])
        self.path.pop()

    def error(self, cause: str) -> Exception:
        return self.source.error(cause, self.parser.CurrentLineNumber)

    def needed(self, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self.error(f"this {self.path[-1]} has no {name}.")
        return attributes[name]

    def _refuse_entity(self, *declaration: object) -> None:
        raise self.error(
            "it declares an XML entity. Entities are never expanded: write the text out."
        )
