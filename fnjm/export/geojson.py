"""Memberships as points, lines or regions with times, which kepler.gl and QGIS can play."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.files import File, writing
from fnjm.export.results import check_memberships, unknown_flags
from fnjm.summary.times import are_years, end_times

_DECIMALS = 6  # of a degree: 0.1 m
_FLAGS = (',"unknown":false', ',"unknown":true')


def write_geojson(
    data: Dataset,
    memberships: np.ndarray,
    target: File,
    *,
    regime_names: Sequence[str] | None = None,
    unknown: np.ndarray | None = None,
    shapes: bool = True,
) -> None:
    """Write a feature for each time and each placed node: its shape if it has one and `shapes`, or a point.

    Its properties are time, end_time, node, regime and u_1 … u_K (to four decimals), with node_name and
    regime_name where there are names. Times that are plain numbers are kept as `step`. `unknown` is as in
    `memberships_table`.
    """
    check_memberships(data, memberships, regime_names)
    if data.coordinates is None or not data.geographic:
        raise DataError(
            "GeoJSON needs longitudes and latitudes, and this data has none. Load it with a node file that "
            "gives them, or export the memberships as a table."
        )
    outlines = data.shapes if shapes else None
    placed = np.flatnonzero(
        np.isfinite(data.coordinates).all(axis=1) | (outlines.present if outlines else False)
    )
    points = []
    for m in placed:
        node = {"node": data.nodes[m]} | ({"node_name": data.node_names[m]} if data.node_names else {})
        outline = outlines.geometry(int(m), _DECIMALS) if outlines else None
        geometry = _members(outline or {"type": "Point", "coordinates": data.coordinates[m].tolist()})
        points.append(f'{{"type":"Feature","geometry":{{{geometry}}},"properties":{{{_members(node)}')
    n_regimes = memberships.shape[2]
    regimes = [
        _members({"regime": k + 1} | ({} if regime_names is None else {"regime_name": regime_names[k]}))
        for k in range(n_regimes)
    ]
    numbers = ",".join(f'"u_{k + 1}":{{:.4f}}' for k in range(n_regimes))
    flags = unknown_flags(data, unknown)
    with writing(target) as stream:
        stream.write(b'{"type":"FeatureCollection","features":[')
        for t, when in enumerate(_periods(data.times) if points else []):
            now = memberships[t, placed]
            marks = (
                [""] * len(placed) if flags is None else [_FLAGS[flag] for flag in flags[t, placed].tolist()]
            )
            lines = (
                f"\n{point},{when},{regimes[k]},{numbers.format(*row)}{mark}}}}}"
                for point, k, row, mark in zip(points, now.argmax(axis=1), now.tolist(), marks, strict=True)
            )
            stream.write((("," if t else "") + ",".join(lines)).encode())
        stream.write(b"\n]}\n")


def _members(properties: Mapping[str, object]) -> str:
    return json.dumps(properties, ensure_ascii=False, separators=(",", ":"))[1:-1]


def _periods(times: pd.Index) -> list[str]:
    """Both programs play only dates. kepler.gl wants a time of day in each, and an offset rather than "Z"."""
    if isinstance(times, pd.DatetimeIndex):
        starts = times
    elif are_years(times):
        starts = pd.to_datetime(times.astype(str), format="%Y")
    else:
        starts = pd.date_range("2000-01-01", periods=len(times), freq="h")
    precision = "microseconds" if starts.microsecond.any() else "seconds"
    begins, ends = ([time.isoformat(timespec=precision) for time in at] for at in (starts, end_times(starts)))
    steps = [{}] * len(times) if starts is times else [{"step": step} for step in times.tolist()]
    return [_members({"time": begins[t], "end_time": ends[t], **step}) for t, step in enumerate(steps)]
