"""An object as it is stored: its pickle, and then a checksum."""

from __future__ import annotations

import pickle
import zlib
from typing import Any


class Sealed:
    """Large arrays stay views of the object's own, so a file can be written from them without a copy."""

    def __init__(self, value: Any) -> None:
        self.pieces: list[memoryview] = []
        self._checksum = 0
        pickle.dump(value, self, protocol=5)
        self.write(self._checksum.to_bytes(4))

    def write(self, piece: Any) -> None:
        if view := pickle.PickleBuffer(piece).raw():
            self.pieces.append(view)
            self._checksum = zlib.crc32(view, self._checksum)

    def __len__(self) -> int:
        return sum(map(len, self.pieces))

    def __bytes__(self) -> bytes:
        return b"".join(self.pieces)


def unseal(sealed: bytes) -> Any:
    payload = memoryview(sealed)[:-4]
    if zlib.crc32(payload).to_bytes(4) != sealed[-4:]:
        raise ValueError("wrong checksum")
    return pickle.loads(payload)
