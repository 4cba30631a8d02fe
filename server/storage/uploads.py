"""Uploaded files, streamed into the store in pieces so that any worker can read them."""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from fnjm.errors import DataError
from server.errors import Expired, OverLimit, Unavailable, reaching_storage
from server.settings import Settings
from server.storage import Storage
from server.storage.keys import is_key

PIECE = 4 * 2**20
MOST_FILES = 2_000


class UploadedFile(NamedTuple):
    id: str
    name: str
    size: int
    path: Path


class Uploads:
    def __init__(self, storage: Storage, settings: Settings) -> None:
        self._storage, self._store, self._settings = storage, storage.uploads, settings

    def check_size(self, size: int, visitor: str) -> None:
        self._settings.check_upload(size)
        self._storage.shares.check_room(visitor, size)

    def receive(self, stream: IO[bytes], name: str, size: int, visitor: str) -> dict[str, Any]:
        """The entry that lists the pieces is written last, so a broken upload leaves nothing to find."""
        self.check_size(size, visitor)
        upload = {"id": secrets.token_hex(16), "name": name[-255:], "size": size}
        shares, written = self._storage.shares, []
        try:
            for start, key in zip(range(0, size, PIECE), _piece_keys(upload), strict=True):
                shares.put(visitor, key, _read_exactly(stream, min(PIECE, size - start)), remember=False)
                written.append(key)
            shares.put(visitor, f"upload-{upload['id']}", upload)
        except BaseException:
            with suppress(Unavailable):
                for key in written:
                    self._store.delete(key)
            raise
        return upload

    @contextmanager
    def files(self, ids: Sequence[Any]) -> Iterator[list[UploadedFile]]:
        """Lay the uploads out as real files, which last until the block ends."""
        if len(ids) > MOST_FILES:
            raise OverLimit(f"At most {MOST_FILES:,} files can be read at once. Put them in a zip file.")
        uploads = [self._find(upload_id) for upload_id in ids]
        self._settings.check_upload(sum(upload["size"] for upload in uploads))
        with self._storage.scratch() as folder:
            yield [self._write(upload, Path(folder, str(i))) for i, upload in enumerate(uploads)]

    def discard(self, upload_id: Any) -> None:
        with suppress(Expired):
            for key in [f"upload-{upload_id}", *_piece_keys(self._find(upload_id))]:
                self._store.delete(key)

    def _find(self, upload_id: Any) -> dict[str, Any]:
        if not is_key(upload_id) or (upload := self._store.get(f"upload-{upload_id}")) is None:
            raise self._expired("An uploaded file")
        return upload

    @reaching_storage()
    def _write(self, upload: dict[str, Any], folder: Path) -> UploadedFile:
        folder.mkdir()
        path = folder / _safe_name(upload["name"])
        with path.open("wb") as file:
            for key in _piece_keys(upload):
                if (piece := self._store.get(key, remember=False)) is None:
                    raise self._expired(upload["name"])
                file.write(piece)
        return UploadedFile(path=path, **upload)

    def _expired(self, what: str) -> Expired:
        return Expired(f"{what} is no longer on the server. {self._settings.retention} Upload it again.")


def _piece_keys(upload: dict[str, Any]) -> list[str]:
    return [f"piece-{upload['id']}-{start}" for start in range(0, upload["size"], PIECE)]


def _read_exactly(stream: IO[bytes], size: int) -> bytearray:
    piece = bytearray()
    with suppress(OSError):
        while len(piece) < size and (more := stream.read(size - len(piece))):
            piece += more
    if len(piece) < size:
        raise DataError("The upload broke off. Try it again.")
    return piece


def _safe_name(name: str) -> str:
    """The user's name as far as every system allows, since readers go by it and messages quote it."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).encode(errors="replace")[-200:].decode(errors="ignore")
    name = name.strip(" .") or "upload"
    return f"_{name}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE) else name
