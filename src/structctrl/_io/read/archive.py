"""ZIP and tar files: containers such as .npz and XLSX, and archives that hold one network."""

from __future__ import annotations

import io
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePosixPath

from structctrl._io.read.options import spelled
from structctrl._io.read.source import Source
from structctrl._io.read.wording import listed

_WORKBOOK_PART = re.compile(r"(.*/)?workbook\.(xml|bin)|content\.xml|\[Content_Types\]\.xml")
_HAS_VARIABLES = r"(?i)\.(mat|npz|xls[xm]?|ods)\b"
_NO_DATA = re.compile(
    r"(.*/)?(__MACOSX/.*|\.[^/]*|(readme|licen[cs]e|copying|citation|changelog|thumbs\.db)[^/]*"
    r"|[^/]*\.(md|pdf|html?|png|jpe?g|svg|bib|docx?|py|r))",
    re.IGNORECASE,
)
# What the collections pack beside a network: KONECT, SuiteSparse, Netzschleuder and others.
_COMPANION = re.compile(
    r"(.*/)?((meta|ent|rel)\.[^/]*|(.*[_.-])?(nodes?|vertices|gprops|nodenames?|(node_?)?labels"
    r"|coord|metadata)(\.\w+)+)",
    re.IGNORECASE,
)


def is_zip(source: Source) -> bool:
    return source.data.startswith((b"PK\3\4", b"PK\5\6"))


def is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ")


def member_sizes(source: Source) -> dict[str, int]:
    """The unpacked size of each file in a ZIP. `zipfile` never yields more than is declared."""
    import zipfile

    with source.parsing("ZIP archive"), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        return {each.filename: each.file_size for each in archive.infolist() if not each.is_dir()}


def zip_member(source: Source, name: str) -> bytes:
    import zipfile

    with source.parsing("ZIP archive"), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if archive.getinfo(name).flag_bits & 1:
            raise source.error("it is protected by a password. Unpack it first.")
        return archive.read(name)


def only_network(source: Source) -> tuple[str, bytes] | None:
    """The name and the content of the network in an archive; None if the file is no archive."""
    if is_tar(source.data):
        return _from_tar(source)
    sizes = member_sizes(source) if is_zip(source) else None
    if sizes is None or _is_container(source, sizes):
        return None
    name = _choose(source, sizes)
    source.check_unpacked(sizes[name], is_text=not name.endswith((".mat", ".npy")))
    return name, zip_member(source, name)


def _data_members(names: Collection[str]) -> list[str]:
    """Those that are no documentation, pictures, code or files of the operating system."""
    return [name for name in names if not _NO_DATA.fullmatch(name.removeprefix("./"))]


def _is_container(source: Source, names: Collection[str]) -> bool:
    """Whether a ZIP is one workbook or NumPy file, and not an archive of files."""
    are_arrays = {name.endswith(".npy") for name in _data_members(names)}
    is_marked = source.suffix == ".npz" or "A.npy" in names or "format.npy" in names
    is_numpy = any(are_arrays) and (all(are_arrays) or is_marked)
    return is_numpy or any(map(_WORKBOOK_PART.fullmatch, names))


def _from_tar(source: Source) -> tuple[str, bytes]:
    import tarfile

    with (
        source.parsing("tar archive"),
        tarfile.open(None, "r:", io.BytesIO(source.data)) as archive,
    ):
        # Links are left out, so nothing but the archive's own bytes is ever read.
        files = {each.name: each for each in archive if each.isreg() and not each.issparse()}
        name = _choose(source, files)
        stream = archive.extractfile(files[name])
        return name, stream.read() if stream else b""


def _choose(source: Source, names: Collection[str]) -> str:
    """The file that `variable` names, which uses that option up, or else the only network."""
    wanted = source.options.variable
    named = [name for name in names if wanted in (name, PurePosixPath(name).name)]
    chosen = [wanted] if wanted in named else named or _possible_networks(names)
    if named:
        source.options = replace(source.options, variable=None)
    elif wanted is not None and not any(re.search(_HAS_VARIABLES, name) for name in chosen):
        raise source.error(f"this archive has no file named {wanted!r}, but {listed(names)}.")
    if not chosen:
        raise source.error(f"this archive holds no network, but {listed(names) or 'nothing'}.")
    if len(chosen) > 1:
        raise source.error(
            f"this archive holds several files that could be the network: {listed(chosen)}. "
            f"Choose one, as in {spelled('variable', chosen[0])}."
        )
    others = [name for name in names if name != chosen[0]]
    source.note(f"took {listed(chosen)}{f', and not {listed(others)}' if others else ''}.")
    return chosen[0]


def _possible_networks(names: Collection[str]) -> list[str]:
    data = _data_members(names)
    paths = {name: PurePosixPath(name) for name in data if not _COMPANION.fullmatch(name)}
    paths = paths or {name: PurePosixPath(name) for name in data}
    # A .txt file describes its namesake. Beside SuiteSparse's m.mtx, m_b and m_x are vectors.
    stems = {path.stem for path in paths.values() if path.suffix != ".txt"}
    return [
        name
        for name, path in paths.items()
        if not (path.suffix == ".txt" and path.stem in stems)
        and not (path.stem.endswith(("_b", "_x")) and path.stem[:-2] in stems)
    ]
