"""An HDF5 file in memory, read so that nothing outside it is opened and the limits hold."""

from __future__ import annotations

import io
import math
from typing import Any

import numpy as np

from fnjm.errors import DataError
from fnjm.reading.limits import check_limit
from fnjm.reading.report import Context, shown

_BYTES_PER_TEXT = 60


class Hdf5File:
    """`groups` and `arrays` have every object of the file by its path. Open no other."""

    def __init__(self, name: str, raw: bytes, context: Context) -> None:
        import h5py

        self.name, self._size, self._context = name, len(raw), context
        self.root = h5py.File(io.BytesIO(raw), "r")
        self.groups: dict[str, Any] = {"": self.root}
        self.arrays: dict[str, Any] = {}
        links: dict[str, int] = {}

        def note(path: bytes, link: Any) -> bool | None:
            links[path.decode()] = link.type
            return len(links) > context.limits.max_files or None

        # This walk follows no soft or external link. A soft one only repeats an object, or leads outside.
        self.root.id.links.visit(note, info=True)
        check_limit(
            len(links), context.limits.max_files, f"{name} has {{}} arrays or more", "Join some of them."
        )
        for path, kind in links.items():
            if kind == h5py.h5l.TYPE_SOFT:
                continue
            if kind != h5py.h5l.TYPE_HARD:
                raise self._outside(path)
            found = h5py.h5o.open(self.root.id, path.encode())
            if isinstance(found, h5py.h5g.GroupID):
                self.groups[path] = h5py.Group(found)
            elif isinstance(found, h5py.h5d.DatasetID):
                # Even the shape of a virtual array may be looked up in other files, so this comes first.
                stored = found.get_create_plist()
                if stored.get_layout() == h5py.h5d.VIRTUAL or stored.get_external_count():
                    raise self._outside(path)
                self.arrays[path] = h5py.Dataset(found)

    def _outside(self, path: str) -> DataError:
        return DataError(
            f"{self.name}: {shown(path)} is a link to another file, which is never followed. "
            "Save a file that holds the data itself."
        )

    def attribute(self, holder: Any, key: str) -> Any:
        """Bytes, a number or an array of numbers; None if it is absent or anything else."""
        if key not in holder.attrs:
            return None
        about = holder.attrs.get_id(key)
        if about.shape is None or (about.dtype.kind not in "biuf" and math.prod(about.shape) != 1):
            return None
        value = np.ravel(holder.attrs[key]) if about.dtype.kind in "biufSO" else np.array([None])
        self._context.unpack(self.name, value.nbytes)
        if value.dtype.kind in "biuf":
            return value[0] if len(value) == 1 else value
        text = value[0]
        if isinstance(text, str):
            return text.encode(errors="surrogateescape")
        return bytes(text) if isinstance(text, bytes) else None

    def text(self, holder: Any, key: str) -> str:
        value = self.attribute(holder, key)
        return value.decode(errors="replace") if isinstance(value, bytes) else ""

    def read(self, path: str) -> np.ndarray:
        """Numbers, records or bytes. Compressed and unwritten arrays are counted at their full size."""
        import h5py

        array = self.arrays[path]
        stored = array.id.get_create_plist()
        for code, _, _, title in map(stored.get_filter, range(stored.get_nfilters())):
            if code > h5py.h5z.FILTER_SCALEOFFSET and code != h5py.h5z.FILTER_LZF:
                raise DataError(
                    f"{self.name} is compressed with {shown(title.decode(errors='replace') or code)}, which "
                    "is not read. Save it with zlib, or uncompressed."
                )
        is_text = array.dtype.hasobject and h5py.check_string_dtype(array.dtype) is not None
        if array.shape is None or (array.dtype.hasobject and not is_text):
            raise DataError(
                f"{self.name}: {shown(path)} holds neither numbers nor text. Save it without that."
            )
        width = _BYTES_PER_TEXT if is_text else max(array.dtype.itemsize, 8 * (array.dtype.kind != "S"))
        chunk = math.prod(array.chunks or ()) * array.dtype.itemsize
        self._context.unpack(self.name, max(math.prod(array.shape) * width, chunk))
        if is_text and array.ndim:
            return self._texts(array)
        return np.asarray(array[()], object if is_text else None)

    def _texts(self, array: Any) -> np.ndarray:
        """Any number of cells can point to one text as long as the file, so they are counted as they come."""
        texts = np.empty(array.shape, object)
        step = max(1, self._context.limits.max_unpacked_bytes // self._size)
        for lead in np.ndindex(array.shape[:-1]):
            for start in range(0, array.shape[-1], step):
                where = (*lead, slice(start, start + step))
                texts[where] = array[where]
                self._context.unpack(self.name, sum(map(len, texts[where])))
        return texts
