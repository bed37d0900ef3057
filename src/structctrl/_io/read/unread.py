"""Kinds of file that no format reads, so that a refusal can name them."""

from __future__ import annotations

import re

from structctrl._io.read.source import Source

_BINARY_MARKS = {
    "an Excel 97 or password-protected workbook. Save it as XLSX or CSV": rb"\xd0\xcf\x11\xe0",
    "a pickle, and pickles are never loaded because they can run code": rb"\x80[\2-\5]",
    "a tar archive. Unpack it first": rb"(?s).{257}ustar[\0 ]",
    "a Parquet file. Save it as CSV": rb"PAR1\x15",
}
_TEXT_MARKS = {
    "JSON, which is not a network format that structctrl reads": r'\A\s*(\{\s*"|\[\s*[\[{])',
    "an HTML page, perhaps saved in place of a download": r"(?i)\A\s*<(!doctype html|html)",
    "a DOT file. Convert it to GraphML or GML": r'(?m)^(strict )?(di)?graph( [\w"]*)?\s*\{',
    "a UCINET DL file. Convert it to Pajek": r"(?i)\A\s*dl[\s,]+n\s*=",
    "an LGL file. Convert it to an edge list": r"\A(# \S+\n([^\d\s#]\S*( [\d.]+)?\n)+){2}",
    "a GDF file. Convert it to GraphML or GML": r"\Anodedef>",
    "a Git LFS pointer, not the file itself": r"\Aversion https://git-lfs",
    "in Octave's text format. Save it with `save -v7`": r"(?m)^# name: \w+\n# type: ",
}


def refuse_unread(source: Source) -> None:
    """Raise if the file is known to be something else than a table."""
    for description, binary_mark in _BINARY_MARKS.items():
        if re.match(binary_mark, source.data):
            raise source.error(f"this is {description}.")
    for description, mark in _TEXT_MARKS.items():
        if re.search(mark, source.head):
            raise source.error(f"this is {description}.")
