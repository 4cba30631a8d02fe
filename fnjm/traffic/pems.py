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


def is_station_row(cells: list[str]) -> bool:
    pattern = r"\d+[-/.]\d+[-/.]\d+[ T\d:]*,[^,]+,\d+(\.0)?,\d+(\.0)?,[NSEWnsew],[A-Za-z]{2}"
    return (
        len(cells) >= len(COLUMNS) and re.fullmatch(pattern, ",".join(map(str.strip, cells[:6]))) is not None
    )


def is_station_table(titles: list[str]) -> bool:
    return {"timestamp", "station", *FEATURES} <= set(map(key, titles[:20]))


def benchmark_features(name: str, values: np.ndarray) -> list[str] | None:
    """The features, if the array's name or its ranges show it to be a PEMS benchmark."""
    named = "pems" in name.lower()
    if values.shape[2] == 1:
        return ["flow"] if benchmark_start(name) else None
    if values.shape[2] != 3:
        return None
    low, high = np.fmin.reduce(values, axis=(0, 1)), np.fmax.reduce(values, axis=(0, 1))
    in_range = low.min() >= 0 and high[1] <= 1
    typical = len(values) >= 288 and high[0] > 100 and 60 < high[2] < 100
    return list(FEATURES.values()) if in_range and (named or typical) else None


def benchmark_start(name: str) -> str | None:
    found = re.search(r"pems[-_ ]?[0d]?([3478])\.np[yz]$", name.lower())
    return _BENCHMARK_STARTS[found[1]] if found else None
