"""ZIP containers, which is what .npz and XLSX files are."""

from __future__ import annotations

import io

from structctrl._io.read.source import Source


def is_archive(source: Source) -> bool:
    return source.data.startswith((b"PK\3\4", b"PK\5\6"))


def member_names(source: Source) -> list[str]:
    """The names in the archive, once its unpacked size is known to be within the limit."""
    import zipfile

    with source.parsing("ZIP archive"), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        # zipfile never yields more of a member than the directory declares.
        source.check_unpacked(sum(member.file_size for member in archive.infolist()))
        return archive.namelist()
