"""Coordinates from a node file, or from columns beside the readings."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import find, mentions, word
from fnjm.reading.numbers import mostly_numbers, read_numbers, to_number
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Column, Table
from fnjm.reading.values import keys
from fnjm.traffic import columns as road_columns


def is_longitude(name: str) -> bool:
    ending = re.search(r"(?<!a)(lon|long|lng|longitude|lae?nge)$", word(name))
    return mentions(name, names.LONGITUDE) or ending is not None


def named_axes(table: Table) -> tuple[Column, Column] | None:
    """The columns of x and y, by their names."""
    titles = table.names[:200]
    for pair in ((names.LONGITUDE, names.LATITUDE), (names.X, names.Y)):
        x, y = (
            find(titles, known)
            or [k for k, t in enumerate(titles) if mentions(t, known[:4]) and len(names.words(t)) == 2]
            for known in pair
        )
        if x and y:
            return table.columns[x[0]], table.columns[y[0]]
    # Twins, such as INTPTLAT and INTPTLONG, or dec_lat_va and dec_long_va.
    by_word = dict(zip(map(word, titles), table.columns, strict=False))
    for title in filter(re.compile("lat|geo.*breite").search, by_word):
        for spelled in ("longitude", "long", "lon", "lng", "laenge", "lange"):
            twin = by_word.get(re.sub("latitude|lat|breite", spelled, title))
            if twin and is_longitude(twin.name):
                return twin, by_word[title]
    return None


def likely_axes(table: Table) -> tuple[Column, Column] | None:
    """In a node file: by name, else the last two of a bare table, else the only two columns of fractions."""
    if axes := named_axes(table):
        return axes
    if not table.has_header and len(table.columns) in (2, 3) and all(map(mostly_numbers, table.columns[-2:])):
        return table.columns[-2], table.columns[-1]
    fractions = [c for c in table.columns if mostly_numbers(c) and not keys.holds_ids(c)]
    fractions = [
        c for c in fractions if not (road_columns.meaning(c.name) or road_columns.is_observed(c.name))
    ]
    if len(fractions) == 2:
        return fractions[0], fractions[1]
    # Without a header, an elevation may follow.
    return next((pair for pair in pairwise(fractions) if not table.has_header and _are_degrees(pair)), None)


def _are_degrees(axes: tuple[Column, Column]) -> bool:
    """Whether the numbers look like places on the Earth. Those of a plane start near its origin."""
    numbers = [np.array([x for x in map(to_number, column.sample) if x], float) for column in axes]
    if not all(map(len, numbers)) or not any((axis.round(1) != axis).any() for axis in numbers):
        return False
    near, far = sorted(np.abs(axis).max() for axis in numbers)
    is_away = any(np.abs(axis).min() > max(np.ptp(axis) / 2, 5) for axis in numbers)
    is_worldwide = far > 120 and min(axis.min() for axis in numbers) < -30
    return bool(near <= 90 and far <= 180 and (is_away or is_worldwide))


def _unnamed_degrees(table: Table, axes: tuple[Column, Column], context: Context) -> tuple[Column, Column]:
    """Nothing says what the two columns are. As degrees, the latitude comes first unless it cannot."""
    first, second = (np.fmax.reduce(np.abs(read_numbers(table, c, context).values)) for c in axes)
    if context.options.geographic is None and not table.has_header:
        context.guess(geographic=True)
        x, y = axes if first > 90 else axes[::-1]
        read = f"{table.name}: {shown(y.name)} was read as the latitude and {shown(x.name)} as the longitude."
        if max(first, second) > 90:
            context.note(f"{read} If they are planar, turn `geographic` off.")
        else:
            context.caution(
                f"{read} If it is the other way round, turn `geographic` on; if they are planar, off."
            )
        return x, y
    if context.options.geographic is None:
        context.caution(
            f"{table.name}: {listing(c.name for c in axes)} were read as planar. If they are degrees, "
            "turn `geographic` on, and set `x_column` to the longitude and `y_column` to the latitude."
        )
    return axes


def chosen_axes(table: Table, context: Context) -> tuple[Column, Column] | None:
    axes = likely_axes(table)
    x_name, y_name = context.options.x_column, context.options.y_column
    is_bare = axes and not (x_name or y_name or named_axes(table))
    # An array of two columns is x and y by custom.
    if axes and is_bare and (axes[0].is_text or len(table.columns) > 2) and _are_degrees(axes):
        return _unnamed_degrees(table, axes, context)
    x = table.require(x_name, "x_column") if x_name else axes and axes[0]
    y = table.require(y_name, "y_column") if y_name else axes and axes[1]
    if bool(x) != bool(y) or (x and x is y):
        raise DataError(f"{table.name}: coordinates need two columns. Set both `x_column` and `y_column`.")
    return (x, y) if x and y else None


def read_axes(table: Table, axes: tuple[Column, Column], context: Context) -> np.ndarray:
    """(rows, 2), NaN where a row has no position."""
    columns = []
    for column in axes:
        numbers = read_numbers(table, column, context)
        bad = np.union1d(numbers.word_rows, np.flatnonzero(np.abs(numbers.values) > 1e100))
        if len(bad):
            raise DataError(
                f"{table.at(bad[0], column)}: {shown(column.labels[bad[0]])} is not a coordinate. "
                "Write it like 47.1767 or 47°10'36N, or leave the cell empty."
            )
        is_turned = numbers.unit.strip("°") in ("W", "S") or (
            names.words(column.name)[-1:] in [("w",), ("west",), ("s",), ("south",)]
            and mentions(column.name, names.LONGITUDE + names.LATITUDE)
            and not (numbers.values < 0).any()
        )
        columns.append(numbers.values * (-1 if is_turned else 1))
    points = np.column_stack(columns)
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def settle(points: np.ndarray, x_name: str, source: str, nodes: list[str], context: Context) -> bool:
    """Whether the points are longitude and latitude. If so, mend them in place."""
    asked = context.options.geographic
    named = (
        is_longitude(x_name) or mentions(x_name, names.LATITUDE) or context.reading.guesses.get("geographic")
    )
    placed = ~np.isnan(points[:, 0])

    def on_earth(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return (lon >= -180) & (lon <= 360) & (np.abs(lat) <= 90)

    valid = on_earth(*points.T)
    if asked is False or not (asked or named):
        if asked is None and valid[placed].all():
            context.note(
                f"{source}: the coordinates are drawn as planar. If they are degrees, set `geographic`."
            )
        return False
    if not valid.any() and (np.abs(points[placed]) <= (90, 180)).all():
        context.caution(f"{source}: the latitudes go beyond 90, so latitude and longitude were exchanged.")
        points[:] = points[:, ::-1].copy()
        return True
    if (placed & ~valid).sum() > max(1, placed.sum() // 10) or not valid.any():
        if asked:
            raise DataError(
                f"{source}: the coordinates are beyond the range of degrees. Turn `geographic` off."
            )
        context.note(f"{source}: the coordinates are no longitudes and latitudes, and are drawn as planar.")
        return False
    at_zero = (points == 0).all(axis=1)
    others = valid & ~at_zero
    lost = placed & ~valid | (at_zero & others.any() & (np.abs(points[others]).max(axis=1) > 5).all())
    if lost.any():
        context.caution(
            f"{source}: {counted(lost.sum(), 'node')} lost a position that is 0, 0 or beyond the range of "
            f"degrees: {listing(np.array(nodes)[lost])}. Correct the coordinates."
        )
        points[lost] = np.nan
    points[points[:, 0] > 180, 0] -= 360
    return True
