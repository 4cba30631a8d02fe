"""Caltrans PeMS: the clearinghouse's station files, and the benchmark arrays made from them."""

from __future__ import annotations

import re

import numpy as np

from fnjm.traffic.words import key

COLUMNS = (
    *("Timestamp", "Station", "District", "Freeway", "Direction", "LaneType"),
    *("StationLength", "Samples", "PctObserved", "TotalFlow", "AvgOccupancy", "AvgSpeed"),
)
"""A station file has no header. These come first, and then columns for delays or single lanes."""
FEATURES = {"totalflow": "flow", "avgoccupancy": "occupancy", "avgspeed": "speed"}
UNITS = {"flow": "vehicles", "speed": "mph"}
BENCHMARK_STEP = "5min"
_BENCHMARK_STARTS = {"3": "2018-09-01", "4": "2018-01-01", "7": "2017-05-01", "8": "2016-07-01"}


def _is_station_row(cells: list[str]) -> bool:
    pattern = r"\d+[-/.]\d+[-/.]\d+[ T\d:]*,[^,]+,\d+(\.0)?,\d+(\.0)?,[NSEWnsew],[A-Za-z]{2}"
    return len(cells) >= 9 and re.fullmatch(pattern, ",".join(map(str.strip, cells[:6]))) is not None


def station_columns(rows: list[list[str]]) -> list[str] | None:
    """The names of the columns worth reading, if these are the first and last rows of a station file."""
    rows = [row for row in rows if any(row)]
    width = max(map(len, rows), default=0)
    if width < 10 or not _is_station_row(rows[0]):
        return None
    at_midnight = not any(re.search(r"[ T].*[1-9]", row[0].strip()) for row in rows if _is_station_row(row))
    # A day file has no occupancy or speed, and ends with six delays.
    is_daily = at_midnight and width <= 16 and width != len(COLUMNS)
    return list(COLUMNS[:10] if is_daily else COLUMNS)


def is_station_table(titles: list[str]) -> bool:
    found = set(map(key, titles[:20]))
    return {"timestamp", "station", "totalflow"} <= found and ("lanetype" in found or set(FEATURES) <= found)


def benchmark_features(name: str, values: np.ndarray) -> list[str] | None:
    """The features, if the array's name or its readings show it to be a PEMS benchmark."""
    named = "pems" in name.lower()
    if values.shape[2] == 1:
        return ["flow"] if benchmark_start(name) else None
    if values.shape[2] != 3:
        return None
    low, high = np.fmin.reduce(values, axis=(0, 1)), np.fmax.reduce(values, axis=(0, 1))
    in_range = low.min() >= 0 and high[1] <= 1
    typical = len(values) >= 288 and high[0] > 100 and 60 < high[2] < 100
    return list(FEATURES.values()) if in_range and (named or (typical and _obeys_traffic(values))) else None


def _obeys_traffic(values: np.ndarray) -> bool:
    """On a road, flow is density × speed, and occupancy measures density. Ranges alone fit weather too."""
    some = values[:2016, :: max(1, values.shape[1] // 50)]
    fits = []
    for flow, occupancy, speed in some.transpose(1, 2, 0):
        pair = np.array([flow, occupancy * speed])
        pair = pair[:, np.isfinite(pair).all(axis=0)]
        if pair.size and np.ptp(pair, axis=1).all():
            fits.append(np.corrcoef(pair)[0, 1])
    return bool(fits) and bool(np.median(fits) > 0.8)


def benchmark_start(name: str) -> str | None:
    found = re.search(r"pems[-_ ]?[0d]?([3478])\.np[yz]$", name.lower())
    return _BENCHMARK_STARTS[found[1]] if found else None
