"""Two periods compared, place by place."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fnjm.cycles.folding import Cycle
from fnjm.cycles.tables import checked
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.summary.regimes import known_mean
from fnjm.summary.times import wall_clock
from fnjm.traffic.delay import Delay, queue_delay

Periods = tuple[slice, slice]
ALIKE, UNLIKE = 0.015, 0.1  # of `mismatch`


def compare(data: Dataset, model: Any, before: Any, after: Any, regime: int = -1) -> pd.DataFrame:
    """The regime's share of the time at each node in two periods: `before`, `after` and their `change`.

    A period is its first and last time, such as `("2025-10-06", "2025-10-12")` or `(1990, 1999)`, or one
    day, month or year. None leaves an end open. Cells that no reading supports do not count.

    Where the fit has queues there are also `delay_before`, `delay_after` and `delay_change`: all congested
    regimes' delay a day, as `fnjm.traffic.bottlenecks` counts it, in the table's `attrs["delay_unit"]`.
    """
    regime, unknown = checked(data, model, regime)
    periods = _positions(data.times, before, "before"), _positions(data.times, after, "after")
    return comparison(data, model, regime, unknown, periods, queue_delay(data, model))


def comparison(
    data: Dataset, model: Any, regime: int, unknown: np.ndarray, periods: Periods, delay: Delay | None
) -> pd.DataFrame:
    """`compare`, for periods given as positions."""
    before, after = (known_mean(model.memberships_[at, :, regime], unknown[at], 0) for at in periods)
    columns = {"before": before, "after": after, "change": after - before}
    table = pd.DataFrame(columns, pd.Index(data.nodes, name="node"))
    if delay is not None:
        before, after = (delay.per_day(np.arange(len(data.times))[at]) for at in periods)
        table = table.assign(delay_before=before, delay_after=after, delay_change=after - before)
        table.attrs["delay_unit"] = f"{delay.unit} a {'day' if delay.step else 'step'}"
    return table


def mismatch(cycle: Cycle, periods: Periods) -> float:
    """The share of one period that lies at times of the cycle which the other lacks."""
    return float(_apart(*(np.bincount(cycle.slot[at], minlength=len(cycle.slots)) for at in periods)))


def alike_periods(bounds: np.ndarray, cycle: Cycle | None) -> Periods:
    """The longest first and later period, cut at `bounds`, that cover the same times of the cycle."""
    n_units = len(bounds) - 1
    if cycle is not None:
        counts = np.zeros((len(bounds), len(cycle.slots)))
        np.add.at(counts, (np.repeat(np.arange(1, len(bounds)), np.diff(bounds)), cycle.slot), 1)
        counts = counts.cumsum(axis=0)
        for most, n in product((ALIKE, UNLIKE), range(n_units // 2, n_units // 5, -1)):
            later = np.flatnonzero(_apart(counts[n], counts[2 * n :] - counts[n:-n]) <= most) + n
            if len(later):
                return slice(0, bounds[n]), slice(bounds[later[-1]], bounds[later[-1] + n])
    return slice(0, bounds[n_units // 2]), slice(bounds[n_units // 2], bounds[-1])


def _apart(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.abs(one / one.sum() - other / other.sum(axis=-1, keepdims=True)).sum(axis=-1) / 2


def _positions(times: pd.Index, period: Any, name: str) -> slice:
    dated = isinstance(times, pd.DatetimeIndex)
    try:
        first, last = period if isinstance(period, tuple | list) else (period, period)
        inside = np.ones(len(times), bool)
        if first is not None:
            inside &= _since(times, first, end=False) >= 0
        if last is not None:
            inside &= _since(times, last, end=True) <= 0
    except (TypeError, ValueError) as error:
        example = '("2025-10-06", "2025-10-12")' if dated else f"({times[0]}, {times[len(times) // 2]})"
        raise DataError(
            f"`{name}` is {period!r}. Give a first and a last time, such as {example}."
        ) from error
    if not inside.any():
        raise DataError(
            f"No time lies in `{name}`, {period!r}. Give a period between {times[0]} and {times[-1]}."
        )
    positions = np.flatnonzero(inside)
    return slice(int(positions[0]), int(positions[-1]) + 1)


def _since(times: pd.Index, moment: Any, *, end: bool) -> np.ndarray:
    """How far the times lie after a moment. With `end`, a day, month or year stands for its last moment."""
    if not isinstance(times, pd.DatetimeIndex):
        return times.to_numpy(float) - float(moment)
    stamp = pd.Timestamp(str(moment))
    if stamp.tz is not None and times.tz is not None:
        return (times - stamp).total_seconds().to_numpy()
    if end and ":" not in str(moment):
        stamp = pd.Period(str(moment)).end_time
    return (wall_clock(times) - stamp.tz_localize(None).floor("us")).total_seconds().to_numpy()
