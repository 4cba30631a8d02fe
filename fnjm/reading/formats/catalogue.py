"""The formats that are read. A new one is a module with a function that reads it, and a line in FORMATS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

from fnjm.errors import DataError
from fnjm.reading.formats import arrays, frames, geojson, hdf5, netcdf, shapefiles, sheets, unread, weights
from fnjm.reading.formats.delimited import read_delimited
from fnjm.reading.report import Context
from fnjm.reading.table import Part


class Format(NamedTuple):
    suffixes: str
    """Those by which its files are picked out of a folder or an archive."""
    is_one: Callable[[str, bytes], object]
    """Tells by the name and the content."""
    read: Callable[..., list[Part]]
    """Takes the name, the bytes and the Context; and, if there can be `companions`, theirs by suffix."""
    companions: str = ""
    """The suffixes of the files of the same name that belong to it."""


def _starts(magic: bytes) -> Callable[[str, bytes], object]:
    return lambda name, raw: re.match(magic, raw, re.DOTALL)


def _named(suffixes: str) -> Callable[[str, bytes], object]:
    return lambda name, raw: re.search(rf"\.({suffixes})(\.gz|\.bz2|\.xz)?$", name, re.IGNORECASE)


# The first that fits reads the file. Whatever fits none, and is not known as unread, is delimited text.
FORMATS = [
    Format("xlsx xlsm xls ods", _starts(b"\xd0\xcf\x11\xe0"), sheets.read_workbook),
    Format("parquet pq", _starts(b"PAR1"), frames.read_parquet),
    Format("npy npz", _starts(b"\x93NUMPY"), arrays.read_array),
    Format("h5 hdf5 hdf nc4", _starts(b"\x89HDF"), hdf5.read_hdf5),
    Format("nc cdf", _starts(b"CDF[\x01\x02]"), netcdf.read_classic),
    Format("geojson", geojson.is_geojson, geojson.read_geojson),
    Format("shp", _starts(b"\0\0\x27\x0a"), shapefiles.read_shapefile, shapefiles.COMPANIONS),
    Format("", _named("dbf"), shapefiles.read_dbf),
    Format("gal", _named("gal"), weights.read_gal),
    Format("gwt kwt", _named("gwt|kwt"), weights.read_gwt),
]
_OTHER_SUFFIXES = "csv tsv txt tab dat zip tar tgz tbz2 txz gz bz2 xz"


def read_file(name: str, raw: bytes, context: Context, companions: Mapping[str, bytes]) -> list[Part]:
    for known in FORMATS:
        if known.is_one(name, raw):
            return known.read(name, raw, context, *([companions] if known.companions else []))
    if refusal := unread.refusal(name, raw):
        raise DataError(refusal)
    return [read_delimited(name, raw, context)]


def is_documentation(name: str) -> bool:
    return re.fullmatch(r"(readme|licen[cs]e|citation|changelog)(\.\w+)?|.*\.md", name.lower()) is not None


def is_data_file(name: str, head: Callable[[], bytes]) -> bool:
    """Whether a file in a folder or an archive is to be read. `head` gives its first bytes."""
    path = PurePosixPath(name.lower())
    if path.name.startswith((".", "~")) or is_documentation(path.name):
        return False
    suffixes = " ".join([_OTHER_SUFFIXES, *(known.suffixes for known in FORMATS)]).split()
    return path.suffix[1:] in suffixes or (path.suffix == ".json" and geojson.is_geojson(name, head()))


def companion_suffixes(name: str) -> list[str]:
    suffix = PurePosixPath(name.lower()).suffix[1:]
    return [it for known in FORMATS if suffix in known.suffixes.split() for it in known.companions.split()]


def find_companions(names: Iterable[str]) -> dict[str, dict[str, str]]:
    """For each file that has some among these names, its companions' names by their suffix."""
    spelled = {name.lower(): name for name in names}
    return {
        name: {it: spelled[f"{stem}.{it}"] for it in suffixes if f"{stem}.{it}" in spelled}
        for lower, name in spelled.items()
        if (suffixes := companion_suffixes(lower)) and (stem := lower.rpartition(".")[0])
    }
