"""A file's bytes to its parts, through any compression and any zip or tar archive around them."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from typing import IO, Any

from fnjm.errors import DataError
from fnjm.reading.formats import catalogue, unread
from fnjm.reading.formats.arrays import read_npz
from fnjm.reading.formats.sheets import read_workbook
from fnjm.reading.limits import check_limit
from fnjm.reading.report import Context, FileReport, listing
from fnjm.reading.table import Part

HEAD_BYTES = 4096
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}

Members = dict[str, Callable[[], Any]]
"""For each name in an archive, what opens it."""


def is_packed(raw: bytes) -> bool:
    """Whether the bytes are counted as they are unpacked, and not as they stand."""
    return raw.startswith((b"PK", b"PAR1", *_DECOMPRESSORS))


def open_bytes(
    name: str, raw: bytes, context: Context, companions: Mapping[str, bytes], depth: int = 0
) -> list[Part]:
    """The content decides the format wherever it can, whatever the extension says."""
    if depth > 3:
        raise DataError(f"{name} has archives within archives. Unpack it first.")
    try:
        for magic, decompress in _DECOMPRESSORS.items():
            if raw.startswith(magic):
                inner = _drain(name, decompress(io.BytesIO(raw)), context)
                return open_bytes(name, inner, context, companions, depth + 1)
        if raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _open_zip(name, raw, context, depth)
        if raw[257:263] in (b"ustar\0", b"ustar ") and b"\0" in raw[:257]:
            return _open_tar(name, raw, context, depth)
        return catalogue.read_file(name, raw, context, companions)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # Each format's library has errors of its own for a damaged file.
        raise DataError(
            f"{name} is damaged, cut off or protected by a password ({str(error)[:100]}). "
            "Copy or export it again."
        ) from error


def _drain(name: str, stream: IO[bytes], context: Context) -> bytes:
    """Decompress in pieces, because a declared size may be false."""
    whole = io.BytesIO()
    with stream:
        while piece := stream.read(1 << 22):
            context.unpack(name, len(piece))
            whole.write(piece)
    return whole.getvalue()


def _check_count(name: str, count: int, context: Context) -> None:
    check_limit(count, context.limits.max_files, f"{name} has {{}} files", "Join some of them.")


def _open_zip(name: str, raw: bytes, context: Context, depth: int) -> list[Part]:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    members: Members = {m: partial(archive.open, m) for m in archive.namelist() if not m.endswith("/")}
    _check_count(name, len(members), context)
    if name.lower().endswith(".fnjm"):
        raise DataError(
            f"{name} is a saved project. Open it from the Export menu, or with fnjm.load_project."
        )
    if "xl/workbook.xml" in members or {"mimetype", "content.xml"} <= set(members):
        return read_workbook(name, raw, context)
    if members and all(member.endswith(".npy") for member in members) and not name.lower().endswith(".zip"):
        return read_npz(name, {m[:-4]: _drain(name, archive.open(m), context) for m in members}, context)
    return _open_members(name, members, context, depth)


def _open_tar(name: str, raw: bytes, context: Context, depth: int) -> list[Part]:
    members: Members = {}
    links = []
    with tarfile.open(fileobj=io.BytesIO(raw), mode="r:") as archive:
        for count, member in enumerate(archive, 1):
            _check_count(name, count, context)
            inner = member.name.removeprefix("./")
            if member.isfile():
                members[inner] = partial(archive.extractfile, member)
            elif (member.issym() or member.islnk()) and catalogue.is_data_file(inner, bytes):
                links.append(inner)
        # tarfile takes a damaged or absent header for the end, which would lose the rest unseen.
        if len(end := raw[archive.offset : archive.offset + 512]) < 512 or any(end):
            raise tarfile.ReadError("it has no proper end")
        if links:
            context.caution(f"{name}: links are not followed, so {listing(links)} was left out.")
        # The members are counted as they are read, in place of the archive.
        context.unpacked_bytes -= len(raw)
        return _open_members(name, members, context, depth)


def _open_members(name: str, members: Members, context: Context, depth: int) -> list[Part]:
    def content(member: str) -> bytes:
        return _drain(f"{name}/{member}", members[member](), context)

    wanted = [m for m in members if catalogue.is_data_file(m, partial(_head, members[m]))]
    if not wanted:
        reasons = map(unread.refusal_by_name, [name, *(f"{name}/{member}" for member in members)])
        found = f", only {listing(members, 3)}" if members else ""
        raise DataError(
            next(filter(None, reasons), None)
            or f"{name} holds no data files{found}. Give CSV, Excel (.xlsx), Parquet or .npz files."
        )
    companions = catalogue.find_companions(members)
    parts = []
    for member in wanted:
        inner = f"{name}/{member}"
        if (context.options.roles or {}).get(inner) == "ignore":
            context.reading.files.append(FileReport(inner, "ignore"))
        else:
            beside = {suffix: content(other) for suffix, other in companions.get(member, {}).items()}
            parts += open_bytes(inner, content(member), context, beside, depth + 1)
    return parts


def _head(opener: Callable[[], IO[bytes]]) -> bytes:
    with opener() as stream:
        return stream.read(HEAD_BYTES)
