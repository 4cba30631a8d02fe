"""Give a table two columns of plain coordinates, however it spells its positions."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from fnjm.errors import DataError
from fnjm.reading.degrees import is_position, to_degrees, to_pair
from fnjm.reading.names import word, words
from fnjm.reading.network.positions import is_longitude, named_axes
from fnjm.reading.numbers import is_missing, is_number, read_numbers
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Column, Table, unnamed

_PAIR_NAME = re.compile(r"[ck]oord|geo|loca|posi|point|gps|centr|wkt|shape|standort|lat.*l[on]|l[on].*lat")


def spell_out(table: Table, context: Context) -> None:
    axes = named_axes(table)
    if axes and axes[0] is not axes[1]:
        for column in axes if is_longitude(axes[0].name) else ():
            _from_parts(table, column, context)
            _from_degrees(table, column)
        return
    texts = [column for column in table.columns[:60] if column.is_text and column.sample]
    lettered = {
        found[1]: column
        for column in texts
        if is_position(column.sample[0]) and (found := to_degrees(column.sample[0]))
    }
    if {"lon", "lat"} <= set(lettered):
        for axis, name in (("lon", "longitude"), ("lat", "latitude")):
            _from_degrees(table, lettered[axis], name)
    elif paired := next(filter(_holds_pairs, texts), None):
        _from_pairs(table, paired, context)


def _swap(table: Table, column: Column, cells: pa.Array, name: str = "") -> None:
    table.columns[table.columns.index(column)] = Column(name or column.name, pa.chunked_array([cells]))


def _from_degrees(table: Table, column: Column, name: str = "") -> None:
    """What is no angle stays as it is, to be refused if the position is needed."""
    if column not in table.columns or not column.is_text:
        return
    if all(is_number(text) or is_missing(text) for text in column.sample):
        return
    angles = [None if is_number(text) else to_degrees(text, packed=True) for text in column.labels.texts]
    texts = [f"{a[0]:.12f}" if a else text for a, text in zip(angles, column.labels.texts, strict=True)]
    _swap(table, column, pa.array(texts).take(column.labels.codes), name)


def _from_parts(table: Table, column: Column, context: Context) -> None:
    """Columns such as lat_deg, lat_min, lat_sec and lat_dir."""
    axis, *unit = words(column.name)
    parts = {words(c.name)[1][:3]: c for c in table.columns[:60] if words(c.name)[:-1] == (axis,)}
    if not (unit and unit[0].startswith("deg") and "min" in parts):
        return
    whole = read_numbers(table, column, context).values
    angle = np.abs(whole)
    for part, size in (("min", 60), ("sec", 3600)):
        if part in parts:
            angle = angle + np.nan_to_num(np.abs(read_numbers(table, parts[part], context).values)) / size
    is_negative = np.signbit(whole)
    for side in (parts[part] for part in ("dir", "hem", "ns", "ew") if part in parts):
        is_negative |= np.isin([text[:1].upper() for text in side.labels.texts], ["S", "W"])[
            side.labels.codes
        ]
    _swap(table, column, pa.array(np.where(is_negative, -angle, angle)))
    used = [c for part, c in parts.items() if part in ("min", "sec", "dir", "hem", "ns", "ew")]
    table.columns = [c for c in table.columns if c not in used]


def _holds_pairs(column: Column) -> bool:
    is_named = _PAIR_NAME.search(word(column.name)) or column.name.startswith(unnamed(0)[:-1])
    some = [text for text in column.sample[:20] if not is_missing(text) and text != "[]"]
    if not some or is_number(some[0]) or not (is_named or re.match("[A-Z]", some[0]) or "°" in some[0]):
        return False
    return 2 * sum(to_pair(text) is not None for text in some) > len(some)


def _from_pairs(table: Table, column: Column, context: Context) -> None:
    labels = column.labels
    pairs = [to_pair(text) for text in labels.texts]
    for code, text in enumerate(labels.texts):
        if not (pairs[code] or is_missing(text.strip("[](), ")) or text.upper().endswith("EMPTY")):
            raise DataError(
                f"{table.at(labels.first_row(code), column)}: {shown(text)} is not a pair of coordinates. "
                "Write it like the others, or leave the cell empty."
            )
    points = np.array([pair[:2] if pair else (np.nan, np.nan) for pair in pairs])
    example, first = next((text, pair[2]) for text, pair in zip(labels.texts, pairs, strict=True) if pair)
    reach = np.nanmax(np.abs(points), axis=0)
    is_planar = reach.max() > 360 or reach.min() > 90
    named = re.search(r"(lat).*l[on]|l[on].*lat", "".join(words(column.name)))
    if not first and (is_planar or reach.max() > 90):
        first = "lon" if is_planar or reach[0] > 90 else "lat"
    elif not first and named:
        first = named[1] or "lon"
    elif not first:
        # GeoJSON's brackets have the longitude first, and people write the latitude first.
        first = "lon" if example.startswith("[") else "lat"
        spelled = "longitude" if first == "lon" else "latitude"
        context.caution(
            f"{table.name}: {shown(example)} was read with the {spelled} "
            "first. If it is the other way round, set `x_column` to 'latitude' and `y_column` to 'longitude'."
        )
    titles = ("x", "y") if is_planar else ("longitude", "latitude")
    cells = points[labels.codes][:, :: 1 if first == "lon" else -1]
    if named:
        table.columns.remove(column)  # Its name would pass for either coordinate.
    table.columns += [Column(title, pa.chunked_array([cells[:, k]])) for k, title in enumerate(titles)]
