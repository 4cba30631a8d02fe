"""The time axis: a start and step, the window, resampling, and the steps that are absent."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.limits import check_limit
from fnjm.reading.report import Context, Question, counted
from fnjm.reading.times.clock import Clock, spell_time
from fnjm.reading.times.dates import DAY, SECOND
from fnjm.reading.times.spans import Span, month_grid, month_numbers, native_step, rough_ticks
from fnjm.reading.times.window import in_units, in_window, with_start


@dataclass
class Timeline:
    slots: np.ndarray
    """For each of the clock's ticks, its position in `times`, or -1 outside the window."""
    times: pd.Index
    step: str
    regular: bool = True


def make_timeline(
    clock: Clock, start: str | None, step: str | None, cells_per_time: int, context: Context
) -> Timeline:
    options = context.options
    pace = Span.parse(step, "step") if step else None
    clock = with_start(clock, start, pace)
    kept = in_window(clock, pace, context)
    ticks = clock.ticks[kept]
    wall = clock.wall(ticks)
    if clock.zone and len(set(wall % DAY)) == 1 and len(set(wall)) == len(wall) > 1:
        # Days are days, whether they have 23 hours or 25.
        clock, ticks = replace(clock, zone=None, ticks=clock.wall(clock.ticks)), clock.wall(ticks)
    native = native_step(ticks, clock.dated)
    if native and native.kind == "ticks" and _is_scattered(np.diff(ticks) // native.size):
        native = None
    span, origin = native, int(ticks[0])
    if options.resample:
        span = in_units(Span.parse(options.resample, "resample"), "resample", clock, native, pace)
        if native and span.size * rough_ticks(span) < native.size * rough_ticks(native):
            raise DataError(f"`resample` is {span}, but the readings are {native} apart. Give a longer one.")
        if clock.dated and native and native != span and native.kind == "ticks":
            context.averaged = native.size / SECOND
        if clock.dated and (span.kind == "months" or span.size % DAY == 0):
            clock, ticks = replace(clock, zone=None, ticks=clock.wall(clock.ticks)), clock.wall(ticks)
        origin = int(ticks[0])
        if clock.dated and not options.resample.isdigit():
            origin -= int(clock.wall(ticks[:1])[0] % DAY)
    if span is None:
        positions = np.arange(len(ticks))
    elif span.kind == "months":
        months = month_numbers(ticks)
        positions = months // span.size if options.resample else (months - months[0]) // span.size
    else:
        positions = (ticks - origin) // span.size
    present = np.unique(positions)
    if options.fill_gaps and span:
        _check_gaps(present, positions, np.flatnonzero(kept), clock, context)
    size = int(present[-1] - present[0] + 1) if options.fill_gaps else len(present)
    check_limit(
        size * cells_per_time,
        context.limits.max_cells,
        f"The data would have {counted(size, 'time')} and {{}} cells (times × nodes × features)",
        "Set `resample` or `first`, or choose fewer `features`.",
    )
    grid = np.arange(present[0], present[-1] + 1) if options.fill_gaps else present
    if span is None:
        times = clock.index(ticks)
    elif span.kind == "ticks":
        times = clock.index(origin + grid * span.size)
    elif options.resample:
        times = clock.index(
            (grid * span.size).astype("datetime64[M]").astype("datetime64[us]").astype(np.int64)
        )
    else:
        times = month_grid(clock.index(ticks), grid * span.size)
    if len(grid) > len(present):
        first = times[np.flatnonzero(np.diff(present) > 1)[0] + 1]
        report = context.caution if len(grid) > 1.5 * len(present) else context.note
        report(
            f"No rows for {counted(len(grid) - len(present), 'time step')}, from {spell_time(first)}: "
            "all missing."
        )
    slots = np.full(len(kept), -1)
    slots[kept] = np.searchsorted(grid, positions)
    if span is None and len(ticks) > 1:
        gaps = np.diff(ticks)
        odd = int(np.flatnonzero(kept)[np.argmax(gaps % np.sort(gaps)[len(gaps) // 2] > 0) + 1])
        context.caution(
            f"{clock.place(odd)}: the times are not evenly spaced, as at {clock.spell(odd)}. "
            "Each counts as one step; `resample` evens them out."
        )
        return Timeline(slots, times, "uneven steps", regular=False)
    if span and not clock.dated:
        paced = Span(pace.kind, pace.size * span.size // native.size) if pace and native else None
        return Timeline(
            slots, times, f"every {paced}" if paced else f"in steps of {span.size / clock.scale:g}"
        )
    return Timeline(slots, times, f"every {span}" if span else "")


def _is_filled(gaps: np.ndarray) -> bool:
    return bool(gaps.sum() <= 10 * len(gaps) + 400)


def _is_scattered(gaps: np.ndarray) -> bool:
    """Whether most steps are empty, and no one gap is to blame."""
    return not _is_filled(gaps) and 5 * gaps.max() < gaps.sum()


def _check_gaps(
    present: np.ndarray, positions: np.ndarray, kept: np.ndarray, clock: Clock, context: Context
) -> None:
    """Refuse to fill a gap that dwarfs the data, as after a mistyped year."""
    size = int(present[-1] - present[0] + 1)
    if _is_filled(np.diff(present)) or _is_scattered(np.diff(present)):
        return
    after = int(np.argmax(np.diff(positions))) + 1
    is_late = 2 * after >= len(positions)
    stray, other = (int(kept[k]) for k in ((after, after - 1) if is_late else (after - 1, after)))
    bound = "until" if is_late else "since"
    raise Question(
        f"{clock.place(stray)}: the time {clock.spell(stray)} is far from the nearest, {clock.spell(other)}, "
        f"so {size - len(present):,} of {size:,} time steps would be empty. Correct it if it is mistyped, "
        f"set `{bound}` to leave it out, or turn `fill_gaps` off.",
        [
            (
                f"Leave out times {'after' if is_late else 'before'} {clock.spell(other)}",
                {bound: clock.spell(other)},
            ),
            ("Keep all times and add no steps", {"fill_gaps": False}),
        ],
    )
