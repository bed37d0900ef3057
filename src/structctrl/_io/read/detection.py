"""Which format a file is in. Its content decides; its extension only breaks ties."""

from __future__ import annotations

import re

from structctrl._io.read.archive import is_archive, member_names
from structctrl._io.read.source import Source

# Each name that `format=` takes, with its module in `formats`.
READERS = {
    "edgelist": "table",
    "matrix": "table",
    "sif": "sif",
    "pajek": "pajek",
    "gml": "gml",
    "graphml": "graphml",
    "mtx": "matrix_market",
    "npz": "npz",
    "mat": "matlab",
    "matpower": "matpower",
}
FORMATS = tuple(READERS)

_BINARY_MARKS = {
    "npz": re.compile(rb"\x93NUMPY"),
    # Version 4 has no signature: it starts with a type code, two sizes and a complex flag.
    "matlab": re.compile(
        rb"MATLAB \d\.\d MAT-file|\x89HDF|.{124}(\0\x01IM|\x01\0MI)"
        rb"|[\x00-\x34]\0\0\0.{8}[\0\1]\0\0\0.\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0",
        re.DOTALL,
    ),
}
_UNREAD_BINARY_MARKS = {
    "an Excel 97 or password-protected workbook. Save it as XLSX or CSV": rb"\xd0\xcf\x11\xe0",
    "a pickle, and pickles are never loaded because they can run code": rb"\x80[\2-\5]",
    "a tar archive. Unpack it first": rb"(?s).{257}ustar[\0 ]",
    "a Parquet file. Save it as CSV": rb"PAR1\x15",
}
# These are matched against the text without its comment lines.
_TEXT_MARKS = {
    "graphml": r"\A\s*<(\?xml|!--|!DOCTYPE\s+graphml|(\w+:)?graphml)",
    "pajek": r"(?im)^[ \t]*\*vertices\b",
    "gml": r"(?im)(^|\")[ \t]*graph\s*\[",
    "matpower": r"(?m)^[ \t]*((\w+\.)?(bus|branch)[ \t]*=|function\b[^\n]*=)",
}
_UNREAD_TEXT_MARKS = {
    "JSON, which is not a network format that structctrl reads": r'\A\s*(\{\s*"|\[\s*[\[{])',
    "an HTML page, perhaps saved in place of a download": r"(?i)\A\s*<(!doctype html|html)",
    "a DOT file. Convert it to GraphML or GML": r'(?m)^(strict )?(di)?graph( [\w"]*)?\s*\{',
    "a UCINET DL file. Convert it to Pajek": r"(?i)\A\s*dl[\s,]+n\s*=",
    "an LGL file. Convert it to an edge list": r"\A(# \S+\n([^\d\s#]\S*( [\d.]+)?\n)+){2}",
    "a GDF file. Convert it to GraphML or GML": r"\Anodedef>",
    "a Git LFS pointer, not the file itself": r"\Aversion https://git-lfs",
    "in Octave's text format. Save it with `save -v7`": r"(?m)^# name: \w+\n# type: ",
}
_COMMENT_LINE = re.compile(r"^[ \t]*[#%].*\n?", re.MULTILINE)
_MATRIX_MARKET_BANNER = re.compile(r"\s*+.*%\s*MatrixMarket", re.IGNORECASE)
_MATRIX_MARKET_SIZE = re.compile(r"\s*(\d+)[ \t]+\1[ \t]+\d+\s")


def detect_reader(source: Source) -> str:
    """The name of the module in `formats` that reads `source`."""
    if is_archive(source):
        return "npz" if any(name.endswith(".npy") for name in member_names(source)) else "table"
    for reader, signature in _BINARY_MARKS.items():
        if signature.match(source.data):
            return reader
    for description, binary_mark in _UNREAD_BINARY_MARKS.items():
        if re.match(binary_mark, source.data):
            raise source.error(f"this is {description}.")
    return _text_reader(source)


def _text_reader(source: Source) -> str:
    if _MATRIX_MARKET_BANNER.match(source.head):
        return "matrix_market"
    code = _COMMENT_LINE.sub("", source.head)
    for reader, mark in _TEXT_MARKS.items():
        if re.search(mark, code):
            return reader
    for description, mark in _UNREAD_TEXT_MARKS.items():
        if re.search(mark, source.head):
            raise source.error(f"this is {description}.")
    if source.suffix == ".mtx" and _MATRIX_MARKET_SIZE.match(code):
        return "matrix_market"
    if source.suffix == ".m" and ("=" in code or not code.strip()):
        return "matpower"
    if source.suffix == ".gml" and re.match(r"(?i)\s*(creator|version|graph)\b", code):
        return "gml"
    return "table"
