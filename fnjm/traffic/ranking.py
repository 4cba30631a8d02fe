"""The table of bottlenecks: where queues begin, when, and what they cost."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError, FitWarning
from fnjm.summary import node_word
from fnjm.summary.times import DAY, step_bounds, wall_clock
from fnjm.traffic.delay import Delay, queue_delay
from fnjm.traffic.features import speed_feature
from fnjm.traffic.queues import queue_cells

COLUMNS = [
    *("node", "name", "road", "marker", "head_known", "days", "start", "end", "duration"),
    *(
        "queue",
        "longest_queue",
        "delay",
        "observed",
        "worst_day",
        "duration_unit",
        "length_unit",
        "delay_unit",
    ),
]
PAUSE = 1800  # seconds: a queue that is back within this time is the same one
OFTEN = 0.6  # of the count at a place's commonest time of day


class Worst(NamedTuple):
    """A bottleneck's worst day, or with no dates its worst queue. All are positions."""

    node: int
    first: int
    last: int
    peak: int
    members: list[int]
    """The nodes in the queue at its peak."""


@dataclass(frozen=True, eq=False)
class Ranking:
    table: pd.DataFrame
    worst: list[Worst]
    notes: list[str]
    directed: bool
    n_days: int
    """With any reading. 0 if the times are no dates."""

    def for_file(self) -> pd.DataFrame:
        """The table without digits that mean nothing, and with plain dates."""
        days = [None if pd.isna(day) else day.date() for day in self.table["worst_day"]]
        return self.table.assign(worst_day=days).round(3)


def bottlenecks(
    data: Dataset, model: Any, *, reference_speed: float | None = None, flow_per: str | None = None
) -> pd.DataFrame:
    """A row for each place where queues begin, the one with the most delay first.

    >>> bottlenecks(data, fnjm.suggest(data).fit(data))  # doctest: +SKIP

    `model` is any model fitted to `data`; its congested regimes are told from their prototypes' speeds.
    Delay is the time lost against `reference_speed`, in the data's unit: by default 60 mph, or a slower
    road's free-flow speed. `flow_per`, such as "5min" or "1h", is the time over which flows were counted.
    The table's `attrs["notes"]` say what was assumed.

    node, name, road, marker
        The head: the last station in the queue.
    head_known
        False if the direction of travel is unknown, or no station lies beyond this one.
    days
        Days with a queue.
    start, end, duration, queue
        Medians over the queues at its main time of day, with `end` as `start` plus `duration`.
        `queue` is the length that one reaches.
    longest_queue, delay, worst_day
        Over all of the data.
    observed
        The share of the delay that rests on measured readings, where the data says.
    duration_unit, length_unit, delay_unit
        Delay is in vehicle-hours, or without flows and lengths it is length × time.
    """
    ranking = rank(data, model, reference_speed=reference_speed, flow_per=flow_per)
    if ranking is None and speed_feature(data) is None:
        raise DataError(
            f"Bottlenecks need the speed of road traffic, and the features are {', '.join(data.features)}. "
            "If one of them is that, name it speed."
        )
    if ranking is None:
        advice = (
            "No regime is congested, so there are no bottlenecks. Fit fnjm.suggest(data) to look for jams."
        )
        warnings.warn(advice, FitWarning, stacklevel=2)
        return pd.DataFrame(columns=COLUMNS)
    ranking.table.attrs["notes"] = ranking.notes
    return ranking.table


def rank(data: Dataset, model: Any, **options: Any) -> Ranking | None:
    """None if the data has no speed, or the model no congested regime."""
    delay = queue_delay(data, model, **options)
    return None if delay is None else rank_delay(data, delay)


def rank_delay(data: Dataset, delay: Delay) -> Ranking:
    calendar = _Calendar(data.times, delay.step)
    cells = queue_cells(delay)
    found = [_describe(data, delay, calendar, place, own) for place, own in cells.groupby("place")]
    found.sort(key=lambda pair: -pair[0]["delay"])
    notes = list(delay.notes)
    if not delay.stretches.directed:
        notes.insert(
            0, "The direction of travel is unknown, and so are the heads: these are the worst places."
        )
    table = pd.DataFrame([row for row, _ in found], columns=COLUMNS)
    n_days = 0 if calendar.days is None else calendar.days[~delay.congestion.unknown.all(axis=1)].nunique()
    return Ranking(table, [worst for _, worst in found], notes, delay.stretches.directed, n_days)


class _Calendar:
    """When each time begins and ends, in seconds or else in steps, and its day and time of day."""

    def __init__(self, times: pd.Index, step: float | None) -> None:
        self.begins, self.ends = (bounds * (step or 1) for bounds in step_bounds(times))
        self.pause = PAUSE if step else 1
        self.days, self.clock = None, None
        if step:
            wall = wall_clock(times)
            self.days = wall.normalize()
            self.clock = (wall - self.days).total_seconds().to_numpy() if step < DAY else None


def _describe(
    data: Dataset, delay: Delay, calendar: _Calendar, place: int, cells: pd.DataFrame
) -> tuple[dict[str, Any], Worst]:
    times, at = np.unique(cells["time"], return_inverse=True)
    lengths, lost = (np.bincount(at, cells[column]) for column in ("length", "delay"))
    paused = calendar.begins[times[1:]] - calendar.ends[times[:-1]] > calendar.pause + 1e-6
    firsts = np.flatnonzero(np.r_[True, paused])
    lasts = np.r_[firsts[1:], len(times)] - 1
    durations = calendar.ends[times[lasts]] - calendar.begins[times[firsts]]
    costs = np.add.reduceat(lost, firsts)

    usual, start, end = np.ones(len(firsts), bool), None, None
    if calendar.clock is not None:
        usual, starts = _at_main_time(calendar.clock[times[firsts]], durations, costs)
        # Not the median end, which could contradict the duration beside it.
        start, end = (_clock(np.median(starts[usual]) + after) for after in (0, np.median(durations[usual])))
    days, worst_day = None, None
    if calendar.days is None:
        first, last = times[firsts[costs.argmax()]], times[lasts[costs.argmax()]]
    else:
        daily = pd.Series(lost).groupby(calendar.days[times]).sum()
        days, worst_day = len(daily), daily.idxmax()
        first, last = np.flatnonzero(calendar.days == worst_day)[[0, -1]]
    peak = times[np.lexsort((lost, lengths, (times >= first) & (times <= last)))[-1]]

    roads, stretches = data.roads, delay.stretches
    on_road = roads is not None and roads.carriageway[place] >= 0
    row = {
        "node": data.nodes[place],
        "name": (data.node_names and data.node_names[place]) or data.nodes[place],
        "road": roads.names[roads.carriageway[place]] if roads is not None and on_road else None,
        "marker": np.nan if roads is None else roads.marker[place],
        "head_known": stretches.directed and bool((stretches.links[:, 0] == place).any()),
        "days": days,
        "start": start,
        "end": end,
        "duration": np.median(durations[usual]) / (60 if delay.step else 1),
        "queue": np.median(np.maximum.reduceat(lengths, firsts)[usual]),
        "longest_queue": lengths.max(),
        "delay": lost.sum(),
        "observed": _observed(data, cells),
        "worst_day": worst_day,
        "duration_unit": "min" if delay.step else "steps",
        "length_unit": stretches.unit or f"{node_word(data)}s",
        "delay_unit": delay.unit,
    }
    members = cells["node"][cells["time"] == peak].tolist()
    return row, Worst(int(place), int(first), int(last), int(peak), members)


def _at_main_time(
    starts: np.ndarray, durations: np.ndarray, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which queues span the main time of day, and their starts counted so that midnight splits none.

    A place may have a morning and an evening queue, and their median would be noon. So the main time is the
    costliest of those at which it is often active.
    """
    moments = np.unique(starts)
    since = (moments[:, None] - starts) % DAY
    spanning = since < durations
    counts = spanning.sum(axis=1)
    main = np.lexsort((counts, spanning @ costs, counts >= OFTEN * counts.max()))[-1]
    return spanning[main], moments[main] - since[main]


def _clock(seconds: float) -> str:
    hour, minute = divmod(round(seconds / 60) % (24 * 60), 60)
    return f"{hour:02}:{minute:02}"


def _observed(data: Dataset, cells: pd.DataFrame) -> float:
    if data.observed is None:
        return np.nan
    shares = data.observed[cells["node"]]
    known = ~np.isnan(shares)
    return float(np.average(shares[known], weights=cells["delay"][known] + 1e-12)) if known.any() else np.nan
