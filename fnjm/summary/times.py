"""What a time axis means: the local clock, years, and how long each step lasts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

DAY = 86400
MONTH = 30.44 * DAY
# How many steps without a reading are bridged. docs/findings.md has the measurements behind these.
FEWEST_BRIDGED, MOST_BRIDGED, SHORT_GAP = 3, 6, 1800


class Step(NamedTuple):
    """The usual step: so many of "second", "month" or "year", or of the times' own "number"."""

    size: float
    unit: str


def wall_clock(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The times as the local clock shows them. Round these: in a zone, midnight may not exist, or twice."""
    return times.tz_localize(None)


def are_years(times: pd.Index) -> bool:
    """Whether plain numbers stand for calendar years."""
    named = str(times.name).strip().lower() == "year" and pd.api.types.is_integer_dtype(times)
    return bool(named and times[0] >= 1000 and times[-1] <= 3000)


def usual_step(times: pd.Index) -> Step:
    return _measured(times)[1]


def step_bounds(times: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """When each time begins and ends, in usual steps. It lasts until the next, or one step before a gap."""
    places, step = _measured(times)
    begins = (places - places[0]) / step.size
    following = np.append(begins[1:], np.inf)
    return begins, np.where(following - begins < 1.5, following, begins + 1)


def longest_bridge(times: pd.Index) -> int:
    """The most steps that a gap may last and still be bridged."""
    size, unit = usual_step(times)
    return int(np.clip(SHORT_GAP // size if unit == "second" else 0, FEWEST_BRIDGED, MOST_BRIDGED))


def breaks(times: pd.Index) -> np.ndarray:
    """(T - 1,): true where more steps are left out after a time than can be bridged."""
    begins, ends = step_bounds(times)
    return begins[1:] - ends[:-1] > longest_bridge(times) + 0.5


def end_times(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Until when each time holds: the next one, or before a break and at the end, for one step."""
    size, unit = usual_step(times)
    if unit == "month":
        stepped = (wall_clock(times) + pd.DateOffset(months=int(size))).tz_localize(
            times.tz, ambiguous=True, nonexistent="shift_forward"
        )
    else:
        stepped = times + pd.Timedelta(seconds=size if unit == "second" else 3600)
    return times[1:].append(stepped[-1:]).where(~np.append(breaks(times), True), stepped)


def _measured(times: pd.Index) -> tuple[np.ndarray, Step]:
    """The times as numbers in the unit that suits them, and their median step."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        numeric = pd.api.types.is_numeric_dtype(times)
        places = times.to_numpy(float) if numeric else np.arange(len(times), dtype=float)
        return places, Step(_median_gap(places), "year" if are_years(times) else "number")
    wall = wall_clock(times)
    places = _seconds(wall)
    gap = _median_gap(places)
    if gap < DAY:  # an hour is an hour when the clocks change, but a day is a day
        places = _seconds(times)
        return places, Step(_median_gap(places), "second")
    months = round(gap / MONTH)
    if months and abs(gap - months * MONTH) < 2.5 * DAY and (np.diff(places) % (28 * DAY)).any():
        return np.round(places / (365.2425 / 12 * DAY)), Step(months, "month")
    return places, Step(gap, "second")


def _seconds(times: pd.DatetimeIndex) -> np.ndarray:
    instants = (times.tz_convert(None) if times.tz else times).to_numpy()
    return (instants - instants[0]) / np.timedelta64(1, "s")


def _median_gap(places: np.ndarray) -> float:
    """Of two middle gaps the smaller, so that it is one that occurs."""
    gaps = np.diff(places)
    return float(f"{np.quantile(gaps[gaps > 0], 0.5, method='lower'):.9g}") if (gaps > 0).any() else 1.0
