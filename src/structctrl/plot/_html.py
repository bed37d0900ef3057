"""Pages that need no other file and no network, and in which users' words stay text."""

from __future__ import annotations

import html
import json
from importlib.resources import files
from string import Template
from typing import Any

from structctrl._base.text import visible


def explorer_page(title: str, subtitle: str, facts: dict[str, Any], library: str) -> str:
    """The page that explorer.js brings to life, from `facts`, once `library` has run."""
    return Template(_asset("explorer.html")).substitute(
        title=_text(title),
        subtitle=_text(subtitle),
        # With no "<" in it, no label can end the element that holds it.
        facts=json.dumps(facts, separators=(",", ":")).replace("<", r"\u003c"),
        library=library,
        script=_asset("explorer.js"),
    )


def page_around(svg: str, title: str) -> str:
    """A page that shows one drawing."""
    title = " ".join(title.split())
    head = f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{_text(title)}</title>\n'
    return head + svg[svg.index("<svg") :]


def _text(words: str) -> str:
    return html.escape(visible(words))


def _asset(name: str) -> str:
    return files("structctrl.plot").joinpath(name).read_text(encoding="utf-8")
