"""A check on the structure of a MATLAB file before SciPy reads it.

SciPy trusts the file: it decompresses and allocates whatever is declared, recurses without a
limit, and crashes the interpreter on an unknown type code.
"""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Iterator

from structctrl._io.read.source import Source

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHARACTERS, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_IS_COMPLEX = 0x800
_VERSION_4_ITEM_BYTES = (8, 4, 4, 2, 2, 1)


def vetted(source: Source) -> bytes:
    """The file with nothing left compressed. Raises if it is unsound or past a limit."""
    data = source.data
    if 0 in data[:4]:
        _check_version_4(source)
        return data
    order = "<" if data[126:128] == b"IM" else ">"
    plain = io.BytesIO()
    plain.write(data[:_HEADER_BYTES])
    for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            kind, content = next(_elements(_inflated(source, content, plain.tell()), order))
        if kind != _MATRIX:
            raise ValueError(f"a variable has the unknown type {kind}")
        _check_matrix(source, content, order, depth=1)
        plain.write(struct.pack(f"{order}II", _MATRIX, len(content)))
        plain.write(content)
    return plain.getvalue()


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each element in `data`."""
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:
            # A small element keeps its size in the type's word, and its content in the size's.
            yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
            start += 8
            continue
        if start + 8 + size > len(data):
            raise ValueError("a variable ends early")
        yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _inflated(source: Source, packed: memoryview, bytes_so_far: int) -> memoryview:
    inflater, content = zlib.decompressobj(), bytearray()
    # Deflate expands about a thousandfold at most, which bounds each step.
    for start in range(0, len(packed), 2**14):
        content += inflater.decompress(packed[start : start + 2**14])
        source.check_unpacked(bytes_so_far + len(content))
    return memoryview(content)


def _check_matrix(source: Source, content: memoryview, order: str, depth: int) -> None:
    source.check_nesting(depth)
    if not content:
        return
    parts = list(_elements(content, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    array_class = flags & 0xFF
    is_container = array_class in (_CELL, _STRUCT, _OBJECT, _FUNCTION, _OPAQUE)
    for kind, part in parts:
        if kind == _MATRIX and is_container:
            _check_matrix(source, part, order, depth + 1)
        elif kind not in _NUMBER_TYPES:
            raise ValueError(f"an element has the unknown type {kind}")
    if array_class == _OPAQUE:
        return
    shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
    if array_class == _SPARSE:
        source.check_states(max(shape))
    elif len(shape) < 2 or min(shape) < 0 or math.prod(shape) > len(content):
        raise ValueError(f"a variable declares the shape {shape}, which its data do not fill")
    if not is_container:
        # After the flags, the shape and the name come the values, and a sparse matrix's indices.
        is_complex = bool(flags & _IS_COMPLEX) and array_class != _CHARACTERS
        if len(parts) != 4 + is_complex + 2 * (array_class == _SPARSE):
            raise ValueError("a variable lacks some of its parts")


def _check_version_4(source: Source) -> None:
    data, start = source.data, 0
    order = "<" if int.from_bytes(data[:4], "little") < 1000 else ">"
    while start < len(data):
        code, rows, columns, is_complex, name_bytes = struct.unpack_from(f"{order}5I", data, start)
        item_bytes = _VERSION_4_ITEM_BYTES[code // 10 % 10] * (2 if is_complex else 1)
        start += 20 + name_bytes + rows * columns * item_bytes
    if start > len(data):
        raise ValueError("a variable ends early")
