"""Formats that are not read, named as what they are, each with the way to one that is."""

from __future__ import annotations

import pickletools
import re
from itertools import islice

_TABLE = "Save the data as CSV, Excel, Parquet or .npz."
_SHAPES = "Convert it to GeoJSON or a shapefile, with QGIS or ogr2ogr."
_PICKLE = (
    "a Python pickle, which is never opened, since that can run any code",
    "If you trust it, open it in Python and give fnjm.load the tables or arrays, or save them as CSV.",
)
_XML = rb"(\xef\xbb\xbf)?\s*(<\?xml.{0,200}?>\s*)?"

# The pattern that a file starts with, what it then is, and the remedy.
_KNOWN = [
    (rb"\x80[\x02-\x05]", *_PICKLE),
    (
        rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]|A\n[23]\n\d{6}\n\d{6}\n",
        "R data",
        "In R, save it with write.csv.",
    ),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", "In MATLAB, save it with writematrix or writetable."),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata file", "In Stata, use export delimited."),
    (rb"\$FL[23]@", "an SPSS file", _TABLE),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "a SAS file", _TABLE),
    (rb"SQLite format 3\0.{52}GP", "a GeoPackage", _SHAPES),
    (rb"SQLite format 3\0", "an SQLite database", _TABLE),
    (rb"fgb\x03", "a FlatGeobuf file", _SHAPES),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", "Save it as Parquet."),
    (rb"GRIB...[\x01\x02]", "a GRIB file", "Convert it to NetCDF, with cdo or xarray."),
    (rb"CDF\x05", "NetCDF in the 64-bit data format", "Convert it with nccopy -k nc4."),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", "Convert it to NetCDF or CSV."),
    (rb"%PDF", "a PDF document", _TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture", _TABLE),
    (rb"7z\xbc\xaf", "a 7z archive", "Unpack it first."),
    (rb"Rar!\x1a", "a RAR archive", "Unpack it first."),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", "Unpack it first."),
    (rb"\x1f\x9d", "packed with Unix compress", "Unpack it first."),
    (rb"version https://git-lfs", "a Git LFS pointer, not the file itself", "Download the raw file."),
    (rb'\s*\{.{0,200}?"type"\s*:\s*"Topology"', "TopoJSON", _SHAPES),
    (_XML + rb"<kml\b", "KML", _SHAPES),
    (_XML + rb"<(graphml|gexf)\b", "a graph in XML", "Save its edges as CSV, with the columns from and to."),
    (
        _XML + rb"<(?i:!doctype html|html)",
        "a web page, not a table",
        "Download the raw file, or save it as CSV.",
    ),
    (_XML + rb"<[?!]|\s*<[\w:]+(\s+[\w:]+=|>\s*<[\w:]+[^<>]*>[^<>]*</)", "XML", _TABLE),
]
# These say nothing by their first bytes, or are archives of other things.
_BY_SUFFIX = {
    "pkl pickle joblib pt pth": _PICKLE,
    "rdata rda rds": ("R data", "In R, save it with write.csv."),
    "kmz": ("KML", _SHAPES),
    "prj cpg": ("one of a shapefile's files", "Add the .shp and .dbf files of the same name."),
}


def refusal(name: str, raw: bytes) -> str | None:
    """The message for a file of a format that is known but not read."""
    found = [about for pattern, *about in _KNOWN if re.match(pattern, raw[:2000], re.DOTALL)]
    if found or _is_old_pickle(raw):
        return "{} is {}. {}".format(name, *(found[0] if found else _PICKLE))
    return refusal_by_name(name)


def refusal_by_name(name: str) -> str | None:
    suffix = name.lower().rpartition(".")[2]
    found = [about for suffixes, about in _BY_SUFFIX.items() if "." in name and suffix in suffixes.split()]
    return "{} is {}. {}".format(name, *found[0]) if found else None


def _is_old_pickle(raw: bytes) -> bool:
    """Protocols 0 and 1 have no mark, so the instructions are listed, which runs none of them."""
    if not (raw.startswith((b"(", b"c", b"]", b"}")) and raw[-3:].rstrip().endswith(b".")):
        return False
    most = 2000
    try:
        listed = [(step.name, place or 0) for step, _, place in islice(pickletools.genops(raw), most)]
    except ValueError:
        return False
    is_whole = len(listed) == most or listed[-1][1] >= len(raw) - 3
    return is_whole and any(name in ("PUT", "BINPUT", "LIST", "DICT", "TUPLE") for name, _ in listed)
