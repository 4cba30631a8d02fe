"""How nodes, times and numbers are put into words."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.summary.times import wall_clock

UNKNOWN = "Unknown: no reading supports it"


def node_labels(data: Dataset) -> list[str]:
    """Each node's readable name with its id, or the id alone."""
    names = data.node_names or data.nodes
    return [
        f"{name} ({node})" if name and name != node else node
        for node, name in zip(data.nodes, names, strict=True)
    ]


def feature_title(data: Dataset, position: int) -> str:
    feature = data.features[position]
    return f"{feature} ({data.units[feature]})" if data.units.get(feature) else feature


def time_labels(times: pd.Index, *, with_year: bool = False) -> list[str]:
    """Labels with as much detail as tells the times apart, and the year in any case if it is asked for."""
    if not isinstance(times, pd.DatetimeIndex):
        return [f"{time:.12g}" if isinstance(time, float) else str(time) for time in times]
    # Where the clocks skip midnight, that day begins at one.
    if (wall_clock(times - pd.Timedelta("1us")).day != times.day).all():
        times = wall_clock(times)
        if len(times) > 1 and times.is_year_start.all():
            return list(times.strftime("%Y"))
        if len(times) > 1 and times.is_month_start.all():
            return list(times.strftime("%b %Y"))
        return [f"{time:%a} {time.day} {time:%b %Y}" for time in times]
    year = " %Y" if with_year or times[0].year != times[-1].year else ""
    clock = "%H:%M:%S.%f" if np.any(times.microsecond) else "%H:%M:%S" if np.any(times.second) else "%H:%M"
    # Formatting is slow, so each day and each time of day is formatted once.
    wall = wall_clock(times)
    day, days = pd.factorize(midnights := wall.normalize())
    moment, moments = pd.factorize(wall - midnights + midnights[0])
    dates = np.array([f"{time:%a} {time.day} {time:%b{year}}, " for time in days], object)
    labels = dates[day] + moments.strftime(clock).to_numpy(object)[moment]
    twice = wall.duplicated(keep=False)  # when clocks go back
    labels[twice] += times[twice].strftime(" %Z").to_numpy(object)
    return labels.tolist()


def percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
