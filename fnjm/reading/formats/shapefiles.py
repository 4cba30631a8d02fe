"""Shapefiles: the shapes of the .shp, the table of the .dbf and the projection of the .prj."""

from __future__ import annotations

import codecs
import io
import struct
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.formats.frames import read_frame
from fnjm.reading.formats.geometry import geo_table
from fnjm.reading.report import Context
from fnjm.reading.table import Part

# Only the first three are needed. The rest are indexes and descriptions.
COMPANIONS = "dbf prj cpg shx sbn sbx qix qpj qmd shp.xml"
_HEADER = 100
_BYTES_PER_CELL = 60
_BYTES_PER_SHAPE = 500
# Python takes this many times a shape's bytes while it reads it.
_GROWTH = 10


def read_shapefile(name: str, raw: bytes, context: Context, companions: Mapping[str, bytes]) -> list[Part]:
    import shapefile

    if "dbf" not in companions:
        raise DataError(
            f"{name} is only one of a shapefile's files. Add the .shp, .dbf and .prj files of the same name, "
            "or a zip of them all."
        )
    sizes = _record_sizes(raw)
    context.unpack(name, _GROWTH * max(sizes, default=0) + _BYTES_PER_SHAPE * len(sizes))
    frame, n_records = _records(name, companions["dbf"], companions.get("cpg", b""), context)
    if n_records != len(sizes):
        raise DataError(
            f"{name} has {len(sizes):,} shapes, and its .dbf file {n_records:,} rows. "
            "Give the files of one shapefile."
        )
    # pyshp gets streams alone: given a name, it would look for files and URLs.
    shapes = shapefile.Reader(shp=io.BytesIO(raw)).iterShapes()
    kept = set(frame.index)
    geometries = (shape if shape and shape.points else None for k, shape in enumerate(shapes) if k in kept)
    system = companions.get("prj", b"").decode("utf-8-sig", "replace").strip() or None
    return geo_table(name, frame.reset_index(drop=True), geometries, system, context)


def read_dbf(name: str, raw: bytes, context: Context) -> list[Part]:
    return read_frame(name, _records(name, raw, b"", context)[0])


def _record_sizes(raw: bytes) -> list[int]:
    end = 2 * struct.unpack_from(">I", raw, 24)[0]
    sizes, place = [], _HEADER
    while place < end:
        sizes.append(2 * struct.unpack_from(">I", raw, place + 4)[0])
        place += 8 + sizes[-1]
    if place > len(raw):
        raise ValueError("it ends within a shape")
    return sizes


def _records(name: str, raw: bytes, code_page: bytes, context: Context) -> tuple[pd.DataFrame, int]:
    """The rows that are not deleted, under their positions, and the number of all."""
    import shapefile

    n_records, start, width = struct.unpack_from("<IHH", raw, 4)
    if not width or start + n_records * width > len(raw):
        raise ValueError("the .dbf file is too short for its rows")
    context.unpack(name, _BYTES_PER_CELL * n_records * (start // 32))

    def read(encoding: str, errors: str) -> pd.DataFrame:
        reader = shapefile.Reader(dbf=io.BytesIO(raw), encoding=encoding, encodingErrors=errors)
        rows: dict[int, Any] = {record.oid: list(record) for record in reader.iterRecords()}
        titles = [field[0] for field in reader.fields[1:]]
        return pd.DataFrame(list(rows.values()), list(rows), titles, dtype=object)

    try:
        return read(_encoding(code_page) or context.options.encoding or "utf-8", "strict"), n_records
    except (UnicodeError, shapefile.ShapefileException):
        frame = read("cp1252", "replace")
    context.caution(
        f"{name}: the table is not UTF-8 and was read as cp1252. If names look wrong, set `encoding`."
    )
    return frame, n_records


def _encoding(code_page: bytes) -> str | None:
    """A .cpg file has a name such as UTF-8, or a number such as 1252 or 88591."""
    text = code_page[:40].decode("ascii", "ignore").strip().removeprefix("ANSI ")
    text = f"iso8859-{text[4:].lstrip('-')}" if text.startswith("8859") else text
    try:
        return codecs.lookup(f"cp{text}" if text.isdigit() else text).name
    except (LookupError, ValueError):
        return None
