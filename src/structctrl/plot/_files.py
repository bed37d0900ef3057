"""The kinds of picture file, and how one is written."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any, BinaryIO

from structctrl._base.atomic import replacing
from structctrl._base.errors import FormatError
from structctrl._base.optional import require
from structctrl._model.records.system import SystemRecord
from structctrl.plot._html import page_around

# No dates and no random names, so that the same picture is always the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_SETTINGS = {
    "svg.hashsalt": "structctrl",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "savefig.bbox": "standard",
}
_DOTS_PER_INCH = 120
_MOST_ON_A_PAGE = {"states": 20_000, "edges": 500_000}


def format_of(path: str | os.PathLike[str], view: str = "auto") -> str:
    """The format that `path` names, once it is certain that the libraries are there to write it."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in (*_METADATA, "html"):
        raise FormatError(
            f"{path}: the name of a picture must end in .png, .svg or .pdf, or in .html for a page "
            "to explore."
        )
    require("matplotlib", "A picture")
    if extension == "html":
        if view in ("components", "pattern"):
            raise FormatError(
                f"{path}: a page shows the network. Save the {view} view as .png, .svg or .pdf."
            )
        require("bokeh", "A page to explore")
    return extension


def check_size(path: str | os.PathLike[str], system: SystemRecord) -> None:
    """Refuse a page for a system that is too large for one."""
    if format_of(path) != "html":
        return
    sizes = len(system.states), system.matrix.pattern.size
    for (noun, most), size in zip(_MOST_ON_A_PAGE.items(), sizes, strict=True):
        if size > most:
            raise FormatError(
                f"{path}: a page holds at most {most:,} {noun}, and this system has {size:,}. "
                "Save a summary as .png, .svg or .pdf."
            )


def write(figure: Any, path: str | os.PathLike[str]) -> None:
    kind = format_of(path)
    with require("matplotlib", "A picture").rc_context(_SETTINGS), replacing(path) as file:
        drawn = io.BytesIO()
        inner = "svg" if kind == "html" else kind
        figure.savefig(drawn, format=inner, dpi=_DOTS_PER_INCH, metadata=_METADATA[inner])
        if kind == "png":
            _write_with_palette(drawn, file)
        elif kind == "html":
            file.write(page_around(drawn.getvalue().decode(), figure.axes[0].get_title()).encode())
        else:
            file.write(drawn.getvalue())


def write_page(page: str, path: str | os.PathLike[str]) -> None:
    with replacing(path) as file:
        file.write(page.encode())


def _write_with_palette(drawn: BinaryIO, file: BinaryIO) -> None:
    """These pictures have few colours, so a palette saves two thirds of the file."""
    # Matplotlib depends on Pillow.
    with require("PIL.Image", "A picture").open(drawn) as image:
        image.convert("RGB").quantize().save(file, "png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
