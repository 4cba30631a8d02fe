"""Files, folders, archives and objects in memory, opened into tables and arrays."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.formats import archives, catalogue, objects
from fnjm.reading.limits import check_limit
from fnjm.reading.report import Context
from fnjm.reading.table import Part

_ASIDE = re.compile(r"\.(h5|hdf5?|nc4?|cdf|(geo)?json|tar|t[gx]z|tbz2)$", re.IGNORECASE)


@dataclass(frozen=True)
class File:
    """A file stored at `path` that its user knows as `name`."""

    path: str | os.PathLike[str]
    name: str


@dataclass
class Source:
    name: str
    content: Any
    """A Path, or an object in memory."""
    role: str | None
    """Set if the caller gave it as the edges or the nodes."""
    spelled: str
    """How a Python call names it."""
    is_path: bool = False
    """Whether the caller gave a path, whose folder then means something to them."""
    folder: Path | None = None
    companions: dict[str, Any] = field(default_factory=dict)
    """The contents of the files that belong to it, by their suffix."""


def list_sources(given: Any, role: str | None) -> Iterator[Source]:
    """One source for each file or object in an argument of `load`."""
    if given is None:
        return
    if isinstance(given, File):
        yield Source(given.name, Path(given.path), role, given.name)
    elif isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        if path.is_dir():
            files = [file for file in sorted(path.iterdir()) if file.is_file()]
            files = [file for file in files if catalogue.is_data_file(file.name, partial(_head, file))]
            if not files:
                raise DataError(
                    f"The folder {given} has no data files. Give CSV, Excel, Parquet or .npz files."
                )
            yield from (Source(file.name, file, role, str(file), True, path) for file in files)
        else:
            yield Source(path.name, path, role, str(given), True)
    elif objects.reader_of(given) or hasattr(given, "read"):
        yield Source(role or "values", given, role, role or "values")
    elif isinstance(given, Mapping):
        for name, item in given.items():
            yield from (Source(str(name), s.content, role, s.spelled) for s in list_sources(item, role))
    elif (
        isinstance(given, list | tuple) and given and role and all(isinstance(r, list | tuple) for r in given)
    ):
        yield from list_sources(pd.DataFrame(given), role)
    elif isinstance(given, list | tuple | Iterator):
        for item in given:
            yield from list_sources(item, role)
    else:
        raise DataError(
            f"Type {type(given).__name__} cannot be read. Give paths, DataFrames, arrays, "
            "or xarray, networkx or libpysal objects."
        )


def check_sources(sources: list[Source], context: Context) -> None:
    """Join the files that belong together, hold all against the limits, and tell apart those of one name."""
    check_limit(len(sources), context.limits.max_files, "There are {} files", "Join some of them.")
    _attach_companions(sources)
    total, seen = 0, set()
    names = Counter(source.name for source in sources)
    for number, source in enumerate(sources, 1):
        if isinstance(source.content, Path):
            if not source.content.exists():
                raise DataError(f"There is no file {source.spelled}. Check its name and folder.")
            files = [source.content, *source.companions.values()]
            total += sum(file.stat().st_size for file in files if isinstance(file, Path) and file.exists())
        if names[source.name] > 1:
            source.name = source.spelled if source.spelled not in seen else f"{source.name} {number}"
        seen.add(source.name)
    check_limit(total, context.limits.max_bytes, "The files have {} bytes", "Give fewer or compress them.")


def _attach_companions(sources: list[Source]) -> None:
    """The files that make up one, as a shapefile's do, become one source. On disk they need not be named."""
    # A path tells apart the files of one name in several folders.
    spelled = {source.spelled if source.is_path else source.name: source for source in sources}
    attached = set()
    for name, companions in catalogue.find_companions(spelled).items():
        source = spelled[name]
        if source.is_path and source.content.is_file():
            beside = catalogue.find_companions(map(str, source.content.parent.iterdir()))
            source.companions = {it: Path(path) for it, path in beside.get(str(source.content), {}).items()}
        source.companions |= {suffix: spelled[other].content for suffix, other in companions.items()}
        attached |= {id(spelled[other]) for other in companions.values()}
    sources[:] = [source for source in sources if id(source) not in attached]


def open_source(source: Source, context: Context) -> list[Part]:
    if read := objects.reader_of(source.content):
        return read(source.name, source.content, context)
    raw = _bytes(source.name, source.content, context)
    companions = {it: _bytes(source.name, content, context) for it, content in source.companions.items()}
    try:
        return archives.open_bytes(source.name, raw, context, companions)
    except DataError as error:
        # A folder with a values.csv is complete without the maps, models and results that are kept in it.
        if not (source.folder and (source.folder / "values.csv").is_file() and _ASIDE.search(source.name)):
            raise
        context.caution(f"{error} It was left out.")
        return []


def _bytes(name: str, content: Any, context: Context) -> bytes:
    try:
        raw = content.read_bytes() if isinstance(content, Path) else content.read()
    except OSError as error:
        raise DataError(f"{name} cannot be opened: {error.strerror}. Check its permissions.") from None
    raw = raw.encode() if isinstance(raw, str) else raw
    if not archives.is_packed(raw):
        context.unpack(name, len(raw))
    return raw


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(archives.HEAD_BYTES)
    except OSError:
        return b""
