"""The times of all files on one scale, across spellings, time zones and clock changes."""

from __future__ import annotations

import datetime
import re
import zoneinfo
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.blocks import Block
from fnjm.reading.names import CALENDAR, CALENDAR_WORDS, mentions, word
from fnjm.reading.numbers import to_number
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Labels, Table
from fnjm.reading.times.dates import (
    DAY,
    HOUR,
    SECOND,
    Dates,
    full_years,
    is_compact,
    is_date,
    read_dates,
    spell_compact,
)
from fnjm.traffic import pems

_EXCEL_EPOCH = -25569


@dataclass
class Clock:
    ticks: np.ndarray
    """Distinct and ascending: microseconds since 1970 (UTC if there is a zone), or numbers × `scale`."""
    place: Callable[[int], str]
    """Where the time at a position in `ticks` stands in the files."""
    dated: bool = True
    zone: datetime.tzinfo | None = None
    scale: int = 1
    years: bool = False

    def index(self, ticks: np.ndarray) -> pd.Index:
        if not self.dated:
            return pd.Index(
                ticks if self.scale == 1 else ticks / self.scale, name="year" if self.years else None
            )
        times = pd.DatetimeIndex(np.asarray(ticks, np.int64).astype("datetime64[us]"))
        return times.tz_localize("UTC").tz_convert(self.zone) if self.zone else times

    def wall(self, ticks: np.ndarray) -> np.ndarray:
        return self.index(ticks).tz_localize(None).asi8 if self.zone else ticks

    def spell(self, position: int) -> str:
        return spell_time(self.index(self.ticks[[position]])[0])


def spell_time(time: object) -> str:
    return (
        re.sub(r"( 00:00)?:00$", "", str(time.tz_localize(None)))
        if isinstance(time, pd.Timestamp)
        else str(time)
    )


def read_clock(blocks: list[Block], context: Context) -> Clock:
    """Read the blocks' times, and turn their time codes into positions in the clock's ticks."""
    labels = Labels.of([text for block in blocks for text in block.time.texts])
    ends = np.cumsum([len(block.time.texts) for block in blocks])
    for block, end in zip(blocks, ends, strict=True):
        block.time.codes = labels.codes[end - len(block.time.texts) : end][block.time.codes]

    def place(code: int) -> str:
        block = next((b for b in blocks if (b.time.codes == code).any()), blocks[0])
        return block.place_of(block.time, code)

    clock = Clock(np.empty(0), place)
    dates = _read(labels.texts, blocks, clock, context)
    if dates is not None:
        clock.ticks = _in_zone(dates, blocks, clock, context)
    clock.ticks, positions = np.unique(clock.ticks, return_inverse=True)
    for block in blocks:
        block.time.codes = positions.astype(np.int32)[block.time.codes]
    return clock


def _read(texts: list[str], blocks: list[Block], clock: Clock, context: Context) -> Dates | None:
    """The dates; or, for plain numbers, None with the clock set to them."""
    order = context.options.date_order
    is_pems = all(isinstance(b.part, Table) and pems.is_station_table(b.part.names) for b in blocks)
    if not order and is_pems and not any(re.match(r"1[3-9]/|[23]\d/|\d+[.-]", text) for text in texts):
        order = "mdy"
    if 2 * sum(map(is_date, texts[:50])) > len(texts[:50]):
        return read_dates(texts, clock.place, order, context)
    named_date = mentions(blocks[0].time.title, ("date", "datetime", "timestamp", "datum", "fecha"))
    if compact := _compact(texts, blocks[0].time.title, named_date and not context.options.step):
        if compact is not texts:
            context.note(f"The years have two digits: {texts[0]} was read as {compact[0]}.")
        return read_dates(list(map(spell_compact, compact)), clock.place, None, context)
    numbers = np.array([to_number(text, context.options.decimal or ".") for text in texts], float)
    if np.isnan(numbers).all():
        numbers = _numbered(texts, numbers)
    if not (np.abs(numbers) < 9e18).all():
        position = int(np.argmin(np.abs(numbers) < 9e18))
        raise DataError(
            f"{clock.place(position)}: {shown(texts[position])} is not a date or a number of a step. "
            "Write it like 2024-01-31 17:00, delete the row, or set `time_column`."
        )
    low, high = numbers.min(), numbers.max()
    for unit, per_second in [
        ("seconds", 1),
        ("milliseconds", 1e3),
        ("microseconds", 1e6),
        ("nanoseconds", 1e9),
    ]:
        if low >= 1e8 * per_second and high < 5e9 * per_second:
            context.note(f"The times were read as {unit} since 1970, in UTC unless `timezone` is set.")
            wall = np.round(numbers / per_second * 1000).astype(np.int64) * 1000
            return Dates(wall, np.full(len(wall), 0 if context.options.timezone else np.nan))
    if low > 20000 and high < 80000 and (named_date or (numbers % 1).any()) and not context.options.step:
        # Serial numbers are often cut to five decimals, which is not quite a second.
        seconds = (numbers + _EXCEL_EPOCH) * DAY / SECOND
        grain = 60 if (np.abs(seconds - np.round(seconds / 60) * 60) < 5).all() else 1
        wall = np.round(seconds / grain).astype(np.int64) * grain * SECOND
        context.caution(
            f"Times such as {texts[0]} were read as spreadsheet dates "
            f"({spell_time(clock.index(wall[:1])[0])}). If they are not, set `start` and `step`."
        )
        return Dates(wall, np.full(len(wall), np.nan))
    digits = next(
        (d for d in range(7) if np.allclose(np.round(numbers, d), numbers, rtol=1e-14, atol=1e-12)), 6
    )
    clock.dated, clock.scale = False, 10**digits if max(high, -low) < 1e12 else 1
    clock.ticks = np.round(numbers * clock.scale).astype(np.int64)
    clock.years = not digits and not context.options.step and _are_years(low, high, blocks[0].time.title)
    return None


def _are_years(low: float, high: float, title: str) -> bool:
    """Whole numbers are years if their column says so, or if they look it and it does not say otherwise."""
    if mentions(title, CALENDAR["year"]) or word(title) in ("years", "fy"):
        return bool(low >= 1000 and high <= 3000)
    counters = (
        "step",
        "timestep",
        "index",
        "frame",
        *(w for w in CALENDAR_WORDS if w not in CALENDAR["year"]),
    )
    return bool(low >= 1800 and high <= 2200) and not mentions(title, counters)


def _compact(texts: list[str], title: str, named_date: bool) -> list[str] | None:
    """The times as digits from a full year on, if they are all written like 20240131 or 240131."""
    says_short = title.lower().startswith("yymmdd")
    if not says_short and len(set(map(len, texts))) == 1 and all(map(is_compact, texts)):
        return texts
    if not (says_short or named_date) or not all(text.isdecimal() for text in texts):
        return None
    # As numbers, the dates of 2000 to 2009 lose their first zeros. Five digits alone are a spreadsheet's.
    size = max(6 * says_short, *map(len, texts))
    years = full_years(int(text.zfill(size)[:2]) for text in texts)
    full = [f"{years[int(text.zfill(size)[:2])]}{text.zfill(size)[2:]}" for text in texts]
    return full if size in (6, 8) and all(map(is_compact, full)) else None


def _numbered(texts: list[str], otherwise: np.ndarray) -> np.ndarray:
    """Steps such as t1, t2 or 'Week 7'."""
    found = [re.fullmatch(r"([^\W\d]+[ -]?)(\d{1,15})", text) for text in texts]
    if all(found) and len({match[1] for match in found if match}) == 1:
        return np.array([match[2] for match in found if match], float)
    return otherwise


def _in_zone(dates: Dates, blocks: list[Block], clock: Clock, context: Context) -> np.ndarray:
    name = context.options.timezone or context.reading.guesses.get("timezone")
    if name:
        try:
            clock.zone = zoneinfo.ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise DataError(
                f"There is no time zone {shown(name)}. Set `timezone` to one like Europe/Rome."
            ) from None
    local = np.isnan(dates.offsets)
    ticks = dates.wall - np.nan_to_num(dates.offsets).astype(np.int64)
    if not name:
        if local.all():
            return ticks
        if local.any():
            raise DataError(
                f"{clock.place(int(np.argmax(local)))}: this time has no offset from UTC, and others have. "
                "Set `timezone` to the zone that it is in."
            )
        if (
            len(set(dates.wall % DAY)) == 1
            and len(set(dates.offsets)) > 1
            and len(set(dates.wall)) == len(ticks)
        ):
            return dates.wall
        clock.zone = datetime.timezone(datetime.timedelta(microseconds=dates.offsets[ticks.argmin()]))
        if len(set(dates.offsets)) > 1:
            context.note(
                f"The times have several offsets, and are shown in {clock.zone}. `timezone` changes that."
            )
        return ticks
    wall = pd.DatetimeIndex(dates.wall.astype("datetime64[us]"))
    early, late = (
        wall.tz_localize(clock.zone, ambiguous=summer, nonexistent="NaT") for summer in (True, False)
    )
    if (skipped := early.isna() & local).any():
        position = int(np.argmax(skipped))
        raise DataError(
            f"{clock.place(position)}: the clocks skipped {spell_time(wall[position])} in {name}. "
            "Check `timezone`; for data with no summer time use a zone such as Etc/GMT+8."
        )
    # When the clocks go back, a node's second reading at a time of day belongs to the second such hour;
    # in a file that has the newest rows first, to the first.
    twice = (early.asi8 != late.asi8) & local
    for block in blocks if twice.any() else []:
        codes = block.time.codes
        nodes = block.node.codes if block.node.codes.ndim == 1 else np.zeros_like(codes)
        steps = np.sign(np.diff(dates.wall[codes.ravel()]))
        cells = pd.DataFrame({"time": codes.ravel(), "node": nodes.ravel()})
        again = cells.duplicated(keep="last" if steps.sum() < 0 else "first").to_numpy()
        block.time.codes = codes + len(ticks) * (again.reshape(codes.shape) & twice[codes])
    ticks = np.where(local, early.asi8, ticks)
    return np.r_[ticks, np.where(twice, late.asi8, ticks)]


def is_clock_change(clock: Clock, positions: np.ndarray) -> bool:
    """Whether these times all lie in one night hour of the Sundays when clocks go back somewhere."""
    if not clock.dated or clock.zone or len(clock.ticks) < 3 * len(positions):
        return False
    times = clock.index(clock.ticks[positions])
    at_night = (times.day_of_week == 6) & times.month.isin([3, 4, 10, 11]) & times.hour.isin([1, 2, 3])
    return bool(at_night.all()) and len(set(clock.ticks[positions] // HOUR)) == len(set(times.year))
