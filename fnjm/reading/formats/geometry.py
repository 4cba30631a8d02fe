"""What GeoJSON, shapefiles and GeoDataFrames share: a table with a geometry for each row, in degrees."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.formats.frames import read_frame
from fnjm.reading.network.edge_list import named_ends
from fnjm.reading.report import Context
from fnjm.reading.table import Geometry, Part, Table
from fnjm.reading.values.time_columns import named_time_columns
from fnjm.shapes import Shapes

_EPSG = re.compile(r'(?:AUTHORITY|ID)\["EPSG",\s*"?(\d{4,6})"?\]\s*\]\s*$')
# The parts of WKT through which PROJ would open a file of grids or of definitions.
_NAMES_FILE = re.compile(r'EXTENSION\s*[\[(]|PARAMETERFILE|GEOIDMODEL|["“]PROJ[ -]|=', re.IGNORECASE)


def geo_table(
    name: str,
    frame: pd.DataFrame,
    geometries: Iterable[Any],
    system: Any,
    context: Context,
    codes: np.ndarray | None = None,
) -> list[Part]:
    """`system` is an EPSG code, WKT, a pyproj CRS or None. `codes` has each row's place in `geometries`."""
    if not len(frame):
        raise DataError(f"{name} has no features. Export it again, or leave it out.")
    geometry = _in_degrees(name, _geometry(name, geometries, codes), system, context)
    table = read_frame(name, frame)[0] if frame.shape[1] else Table(name, [], np.arange(1, len(frame) + 1))
    assert isinstance(table, Table)
    table.geometry, table.known_role = geometry, "nodes"
    if table.columns and named_time_columns(table) and _repeats(geometry):
        table.known_role = "values"
    elif geometry.shapes.kind == "line" and named_ends(table) and not names.find(table.names, names.NODE):
        table.known_role = "edges"  # Lines with two ends and no id of their own join the nodes.
    return [table]


def _geometry(name: str, geometries: Iterable[Any], codes: np.ndarray | None) -> Geometry:
    points: list[np.ndarray] = []

    def each() -> Iterator[Any]:
        for given in geometries:
            given = getattr(given, "__geo_interface__", given)
            points.append(_point(given))
            yield given

    try:
        shapes = Shapes.from_geometries(each())
    except DataError as error:
        raise DataError(f"{name}, feature {len(points):,}: {error}") from None
    places = np.array(points).reshape(-1, 2)
    if codes is None:
        # Rows of one node repeat its geometry, which is then taken once.
        keys = [b"".join(x.tobytes() for x in (places[k], *shapes.parts(k))) for k in range(len(shapes))]
        codes = pd.factorize(np.array(keys, object))[0]
        first = np.unique(codes, return_index=True)[1]
        shapes, places = shapes.take(first), places[first]
    return Geometry(codes, shapes, places, geographic=False)


def _point(geometry: Any) -> np.ndarray:
    if isinstance(geometry, Mapping) and geometry.get("type") in ("Point", "MultiPoint"):
        given = np.atleast_2d(np.array(geometry.get("coordinates") or [], float))
        if given.ndim == 2 and given.shape[1] >= 2 and np.isfinite(given[:, :2]).all():
            return given[:, :2].mean(axis=0)
    return np.full(2, np.nan)


def _repeats(geometry: Geometry) -> bool:
    return bool(len(geometry.codes) >= 1.5 * len(geometry.points))


def _in_degrees(name: str, geometry: Geometry, system: Any, context: Context) -> Geometry:
    if context.options.geographic is False:
        return geometry
    if system is None:
        if not geometry.could_be_degrees():
            context.note(f"{name} names no projection and is not in degrees, so it is drawn as planar.")
        elif not name.lower().endswith("json"):
            context.note(
                f"{name} names no projection, and was taken to be in degrees. `geographic` changes that."
            )
        return _wrapped(replace(geometry, geographic=True)) if geometry.could_be_degrees() else geometry
    moved = _transformed(geometry, system)
    if moved is None or not moved.could_be_degrees():
        context.caution(
            f"{name}: its projection is unknown or does not fit its coordinates, so it is drawn as planar. "
            "Export it in longitude and latitude (EPSG:4326)."
        )
        return geometry
    if not geometry.could_be_degrees():
        context.note(f"{name} was converted from its projection to longitude and latitude.")
    return _wrapped(moved)


def _transformed(geometry: Geometry, system: Any) -> Geometry | None:
    import pyproj

    if isinstance(system, str) and (code := _EPSG.search(system)):
        system = int(code[1])
    if isinstance(system, str) and _NAMES_FILE.search(system):
        return None
    try:
        source = pyproj.CRS.from_wkt(system) if isinstance(system, str) else pyproj.CRS(system)
        to_degrees = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    outline, points = (
        np.column_stack(to_degrees.transform(*xy.T.copy()))
        for xy in (geometry.shapes.points, geometry.points)
    )
    points[np.isnan(geometry.points)] = np.nan
    if not np.isfinite(outline).all() or np.isinf(points).any():
        return None
    return Geometry(geometry.codes, replace(geometry.shapes, points=outline), points, geographic=True)


def _wrapped(geometry: Geometry) -> Geometry:
    """Longitudes that count from 0 to 360 become those from -180 to 180. No ring is torn apart."""
    shapes, points = geometry.shapes, geometry.points.copy()
    points[points[:, 0] > 180, 0] -= 360
    if len(shapes.points):
        beyond = np.minimum.reduceat(shapes.points[:, 0], shapes.part_starts[:-1]) >= 180
        shift = np.repeat(beyond, np.diff(shapes.part_starts))[:, None] * [360.0, 0.0]
        shapes = replace(shapes, points=shapes.points - shift)
    return replace(geometry, shapes=shapes, points=points)
