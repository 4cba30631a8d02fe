"""The cycles that a time axis can be folded on: the day, the week and the year."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fnjm.summary.times import DAY, MONTH, usual_step, wall_clock

FINEST = 300  # seconds: a finer slot would only be noisier


class Cycle(NamedTuple):
    name: str
    """ "day", "week" or "year"."""
    slots: pd.MultiIndex
    """A part of the cycle and a time in it, in order: ("weekday", "07:30"), or ("year", "Jan")."""
    slot: np.ndarray
    """(T,) each time's position in `slots`."""
    turn: np.ndarray
    """(T,) which day, week or year each time lies in."""
    slack: int
    """So many steps earlier or later is about the same time."""

    def labels(self, part: str) -> list[str]:
        return [time for own, time in self.slots if own == part]

    def part(self) -> np.ndarray:
        """(T,) the name of each time's part."""
        return self.slots.get_level_values("part").to_numpy()[self.slot]


def cycles_of(times: pd.Index) -> list[Cycle]:
    """Those that the times tell apart, and mostly go through more than once."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 4:
        return []
    return [cycle for cycle in _foldings(times) if _repeats(cycle)]


def _foldings(times: pd.DatetimeIndex) -> Iterator[Cycle]:
    wall, (size, unit) = wall_clock(times), usual_step(times)
    step, year = size * (MONTH if unit == "month" else 1), wall.year.to_numpy()
    day = (wall.normalize() - pd.Timestamp("1970-01-05")).days.to_numpy()  # from a Monday
    if step <= DAY / 2:
        slot = (wall.hour * 3600 + wall.minute * 60 + wall.second) // max(step, FINEST)
        part = np.where(day % 7 < 5, "weekday", "weekend")
        yield _cycle("day", part, slot, day, np.ceil(1800 / step), lambda t, _: f"{wall[t]:%H:%M}")
    elif step == DAY:
        yield _cycle("week", "week", day % 7, day // 7, 0, lambda t, _: f"{wall[t]:%a}")
    if unit == "month" and size <= 6:
        yield _cycle("year", "year", (wall.month - 1) // size, year, size == 1, lambda t, _: f"{wall[t]:%b}")
    elif unit == "second" and step <= 92 * DAY:
        days = max(7, round(step / DAY))
        slot = np.minimum((wall.day_of_year - 1) // days, 365 // days - 1)
        yield _cycle("year", "year", slot, year, round(14 * DAY / step), lambda _, s: _date(s * days))


def _date(day_of_year: int) -> str:
    date = pd.Timestamp("2001-01-01") + pd.Timedelta(days=day_of_year)
    return f"{date.day} {date:%b}"


def _cycle(
    name: str, part: Any, slot: Any, turn: np.ndarray, slack: float, label: Callable[[int, int], str]
) -> Cycle:
    """`label` is given a slot's first time and its number."""
    part, slot = np.broadcast_to(part, len(turn)), np.asarray(slot, int)
    keys = np.unique(part, return_inverse=True)[1] * (slot.max() + 1) + slot
    _, first, position = np.unique(keys, return_index=True, return_inverse=True)
    slots = pd.MultiIndex.from_tuples(
        [(str(part[t]), label(t, slot[t])) for t in first], names=["part", "time"]
    )
    return Cycle(name, slots, position, turn, int(slack))


def _repeats(cycle: Cycle) -> bool:
    turns = pd.Series(cycle.turn).groupby(cycle.slot).nunique().to_numpy()
    return len(cycle.slots.unique("time")) > 1 and bool((turns[cycle.slot] > 1).mean() >= 0.6)
