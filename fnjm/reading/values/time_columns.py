"""The columns of a table that say when."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.names import Matcher, find, mentions
from fnjm.reading.numbers import is_missing, is_number, is_whole, mostly_numbers, to_number
from fnjm.reading.report import shown
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.times.dates import full_years, is_compact
from fnjm.reading.times.periods import is_year
from fnjm.reading.values.keys import HEAD, combined, filled_down, from_labels, holds_dates, holds_ids, repeats

WHEN = names.vocabulary(
    "date time datetime timestamp tstamp datum fecha zeit period year jahr epoch yyyymmdd yymmdd"
)
"""Words that make a name that of a time, if the cells agree."""
_STAMPS = re.compile(
    r"updat|modif|change|creat|retriev|download|publish|releas|ingest|insert|upload|install|opened|built|active"
)


def is_stamp(column: Column) -> bool:
    """Whether its name says that a date is about the record or the station, and not when the reading was."""
    return any(map(_STAMPS.match, names.words(column.name)))


def is_sure_time(column: Column) -> bool:
    """By its name or its spelling, and not only because its numbers could be times."""
    return holds_dates(column) or bool(find([column.name], names.TIME + names.CALENDAR_WORDS))


def holds_coded_times(column: Column) -> bool:
    """Whole numbers that are dates, years or Unix times. The less they show it, the more the name must."""
    sample = column.sample
    if not sample or not all(map(str.isdecimal, sample)) or len(set(map(len, sample))) > 1:
        return False
    size, is_named = len(sample[0]), mentions(column.name, WHEN) or "updat" in column.name.lower()
    if is_named:
        is_unix = size in (10, 13) and sample[0].startswith("1")
        is_short = size == 6 and all(is_compact("20" + text) for text in sample)
        # A travel time may be some 2000 seconds.
        says_year = names.words(column.name)[-1] in ("year", "jahr", "period", "date")
        return is_unix or is_short or all(map(is_year if size == 4 and says_year else is_compact, sample))
    if mentions(column.name, names.NODE) or column.name.isdecimal():
        return False
    if size >= 8:
        return all(map(is_compact, sample))
    if not (all(map(is_year, sample)) or all(map(is_compact, sample))):
        return False
    # Readings near 2000 are not each of a run of whole numbers equally often.
    texts = column.labels.texts
    if not all(map(str.isdecimal, texts)) or len(texts) < 3:
        return False
    steps = np.diff(sorted(int(t) if size == 4 else 12 * int(t[:4]) + int(t[4:] or 0) for t in texts))
    counts = np.bincount(column.labels.codes)
    is_ordered = texts in (sorted(texts), sorted(texts, reverse=True))
    return bool((steps == 1).all() and is_ordered and 2 * counts.min() >= counts.max())


def _is_clock(column: Column) -> bool:
    return bool(column.sample) and all(re.match(r"\d\d?[:h]\d\d", text) for text in column.sample)


def _is_measured(column: Column) -> bool:
    """Fractions that go up and down from row to row, as readings do and times do not."""
    if holds_ids(column) or not mostly_numbers(column):
        return False
    steps = np.diff([number for number in map(to_number, column.sample) if number is not None])
    return bool(min((steps > 0).sum(), (steps < 0).sum()) > 0.15 * len(steps))


def _is_geodetic(column: Column) -> bool:
    """A datum is a date in German, and in English one such as WGS84."""
    return names.word(column.name) == "datum" and any(re.match("WGS|NAD|ETRS|UNK", t) for t in column.sample)


def _is_reading(column: Column, table: Table) -> bool:
    """Whether a column named like a time is rather a travel time or a temperature."""
    is_letter = column.name in ("t", "T") and column not in table.columns[:2] and mostly_numbers(column)
    return _is_measured(column) or (is_letter and len(set(np.bincount(column.labels.codes))) > 1)


def _steps_among(days: list[Column]) -> Column:
    """The first, unless it is the one day of the export and another goes through the times."""
    if len(days) > 1 and len(days[0].labels.texts) == 1:
        for column in days[1:]:
            counts = np.bincount(column.labels.codes)
            if len(counts) > 1 and 1 < counts.max() <= 1.5 * counts.min():
                return column
    return days[0]


def _calendar(table: Table) -> dict[str, Column]:
    found = {unit: find(table.names, known) for unit, known in names.CALENDAR.items()}
    calendar = {unit: table.columns[positions[0]] for unit, positions in found.items() if positions}
    # MM is a month after the year, a minute after the hour, and otherwise millimetres.
    for before, column in pairwise(table.columns[:12]):
        if names.word(column.name) in ("mm", "mn", "mi") and all(map(is_whole, column.sample)):
            for unit, finer, most in (("year", "month", 12), ("hour", "minute", 59)):
                if calendar.get(unit) is before and all(int(text) <= most for text in column.sample):
                    calendar.setdefault(finer, column)
    for column in (table.columns[k] for k in find(table.names, ("period",)) if "year" in calendar):
        for unit in ("month", "quarter"):
            if column.sample and all(
                re.fullmatch(rf"{unit[0].upper()}\d\d?", text) for text in column.sample
            ):
                calendar.setdefault(unit, column)
    return calendar


def named_time_columns(table: Table) -> list[Column]:
    """The columns that make up the time, by their names or because they hold dates."""
    if any(map(is_stamp, table.columns)):
        others = [column for column in table.columns if not is_stamp(column)]
        found = named_time_columns(replace(table, columns=others)) if others else []
        stamps = [c for c in table.columns if is_stamp(c) and holds_dates(c)]
        is_named = (
            bool(found)
            and mentions(found[0].name, WHEN)
            and holds_dates(found[0])
            and not _is_clock(found[0])
        )
        is_dated = bool(found) and (holds_coded_times(found[0]) or len(found) > 1)
        if is_named or (
            found
            and (is_dated or not stamps)
            and all(len(c.labels.texts) <= len(found[0].labels.texts) for c in stamps)
        ):
            return found
    found = _spelled_time_columns(table)
    is_part = len(found) == 1 and (_is_clock(found[0]) or _calendar(table).get("hour") is found[0])
    if found and not is_part and not _is_reading(found[0], table):
        return found
    coded = [c for c in table.columns[:12] if c not in found and holds_coded_times(c)]
    coded.sort(key=lambda column: (-len(column.sample[0]), not mentions(column.name, WHEN)))
    if coded and not is_part:
        found = []
    if not coded or (found and len(coded[0].sample[0]) != 8):
        return found or coded[:1]
    day = coded[0]
    hours = [c for unit, c in _calendar(table).items() if unit in ("hour", "minute") and holds_ids(c)]
    is_hourly = len(day.sample[0]) == 8 and hours and _is_hour(hours[0], day)
    return [day, *(hours if is_hourly else found)]


def _spelled_time_columns(table: Table) -> list[Column]:
    named = [table.columns[k] for k in find(table.names, names.TIME)]
    named = [column for column in named if not _is_geodetic(column)]
    calendar = _calendar(table)
    early = table.columns[:20] + table.columns[20:][-3:]
    dated = [c for c in dict.fromkeys([*named, *calendar.values(), *early]) if holds_dates(c)]
    days = [column for column in dated if not _is_clock(column)]
    if days and not any(column in named for column in dated):
        named = [column for column in named if not _is_reading(column, table)]
    if named and not any(column in named or column in calendar.values() for column in days):
        # Beside a column named as the time, a date under another name is, say, that of installation.
        days = days if _is_clock(named[0]) else []
    clocks = [column for column in dated if _is_clock(column)]
    days = days or [c for c in named if names.word(c.name) in ("date", "datum", "fecha")]
    counts = {
        unit: column
        for unit, column in calendar.items()
        if (mostly_numbers(column) or unit in ("month", "quarter")) and not _is_measured(column)
    }
    if days:
        # Of several dates, such as a day and a timestamp, the finest that has a time's name.
        day = max(
            [column for column in days if column in named] or [_steps_among(days)],
            key=lambda c: len(c.labels.texts),
        )
        if len({text.partition(" ")[2] for text in day.labels.texts[:500] if ":" in text}) > 1:
            return [day]
        hours = [counts[unit] for unit in ("hour", "minute") if unit in counts and counts[unit] is not day]
        # HR is also a heart rate, and Croatia.
        if "hour" not in counts or (len(counts["hour"].name) == 2 and not _is_hour(counts["hour"], day)):
            hours = [c for c in named if c is not day and names.word(c.name) == "time" and _is_hour(c, day)]
        return [day, *(clocks[:1] or hours)]
    if "year" in counts and len(counts) > 1:
        finer = ("month", "day") if "day" in counts else (next(iter({"week"} & set(counts)), "month"),)
        units = [u for u in ("year", *finer, "hour", "minute", "second") if u in counts]
        if len(units) == 1 and "quarter" in counts:
            units.append("quarter")
        return [counts[unit] for unit in units] + clocks[:1]
    # A lone T is more often a temperature than a time.
    named = [c for c in named if c.name != "T" or c is table.columns[0]]
    if clocks and "day" in counts:
        return [counts["day"], clocks[0]]
    return (
        clocks[:1]
        or [c for c in named if not _is_measured(c)][:1]
        or [c for c in counts.values() if len(c.name) != 2]
        or named[:1]
        or [c for c in calendar.values() if len(c.name) > 2][:1]
    )


def _is_hour(column: Column, day: Column) -> bool:
    """Whether whole numbers such as 17 or 1730 divide the days, and do not just count them."""
    hours = [int(text) if is_whole(text) else -1 for text in column.sample]
    if not all(0 <= hour <= 2400 and hour % 100 < 60 for hour in hours):
        return False
    head = day.labels.codes[:HEAD]
    return len(head) - repeats(head, column.labels) > len(set(head.tolist()))


def counter_column(table: Table, known: Matcher) -> list[Column]:
    """A first column of evenly spaced whole numbers under a name that says nothing."""
    first = table.columns[0]
    if len(table.columns) < 2 or len(table) < 3 or not first.sample or not all(map(is_whole, first.sample)):
        return []
    if known.position(first.name) >= 0 or is_number(first.name) or find([first.name], names.NODE):
        return []
    texts = first.labels.texts
    if not all(map(is_whole, texts)) or len(texts) < 2:
        return []
    numbers = [int(text) for text in texts]
    if len({b - a for a, b in zip(sorted(numbers), sorted(numbers)[1:], strict=False)}) > 1:
        return []
    if len(texts) == len(table):
        if names.is_identifier(first.name) and numbers[0] == 0 and numbers[1] == 1:
            return []  # The row numbers that pandas writes start again in every file.
        return [first] if table.has_header and numbers == sorted(numbers) and min(numbers) in (0, 1) else []
    second = table.columns[1]
    is_key = holds_ids(second) and len(second.labels.texts) <= len(table) / 2
    return [first] if is_key and not repeats(first.labels.codes, second.labels) else []


def time_labels(table: Table, columns: list[Column]) -> Labels:
    """One text for each row's time."""
    columns = [from_labels(c.name, filled_down(c.labels)) if "" in c.labels.texts else c for c in columns]
    for column in columns:
        blank = next((code for code, text in enumerate(column.labels.texts) if is_missing(text)), None)
        if blank is not None:
            raise DataError(
                f"{table.at(column.labels.first_row(blank), column)}: the time is missing. "
                "Fill it in, delete the row, or set `time_column`."
            )
    if len(columns) == 1:
        return columns[0].labels
    codes = np.zeros(len(table), np.int64)
    for column in columns:
        codes = combined(codes, column.labels)
    units = {column.name: unit for unit, column in _calendar(table).items()}
    roles = [
        "clock" if _is_clock(c) else "date" if holds_dates(c) else units.get(c.name, "") for c in columns
    ]
    roles = [role or ("hour" if k else "date") for k, role in enumerate(roles)]
    packed = "hour" in roles and any(
        is_whole(t) and int(t) > 99 for t in columns[roles.index("hour")].labels.texts
    )
    short = columns[roles.index("year")].labels.texts if "year" in roles else []
    years = full_years(int(text) for text in short if text.isdecimal() and len(text) < 3)
    texts = []
    for row in np.unique(codes, return_index=True)[1]:
        cells = {role: column.labels[row] for role, column in zip(roles, columns, strict=True)}
        if cells.get("year", "").isdecimal():
            cells["year"] = str(years.get(int(cells["year"]), cells["year"]))
        try:
            texts.append(_joined(cells, packed))
        except (ValueError, KeyError, OverflowError):
            raise DataError(
                f"{table.at(row)}: {shown(' '.join(cells.values()))} in the columns "
                f"{', '.join(c.name for c in columns)} is not a time. Correct it, or set `time_column`."
            ) from None
    joined = Labels.of(texts)
    return Labels(joined.codes[codes], joined.texts)


def on_day(day: str, time: Labels, columns: list[Column]) -> Labels | None:
    """The times with the date before them, if they are only times of day."""
    is_day = len(day) == 8 if day.isdecimal() else len(re.findall(r"\d+", day)) == 3
    if len(columns) > 1 or not is_day:
        return None
    if all(re.fullmatch(r"\d\d?[:h]\d\d\S*( ?[APap][Mm])?", text) for text in time.texts):
        return Labels(time.codes, [f"{day} {text}" for text in time.texts])
    if find([columns[0].name], names.CALENDAR["hour"]) and all(
        t.isdecimal() and int(t) < 25 for t in time.texts
    ):
        return Labels(time.codes, [f"{day} {text}:00" for text in time.texts])
    return None


def _joined(cells: dict[str, str], packed: bool) -> str:
    """`packed` hours are written like 1730."""
    hour, minute = int(cells.get("hour", 0)), int(cells.get("minute", 0))
    if packed:
        hour, minute = divmod(hour, 100)
    clock = cells.get("clock") or f"{hour:02}:{minute:02}:{int(cells.get('second', 0)):02}"
    if "date" in cells:
        return f"{re.sub(r'[ T]00:00(:00)?$', '', cells['date'])} {clock}"
    if "year" not in cells:
        # Counted days have no calendar, so they start from the first of 1970.
        if "month" in cells or "week" in cells:
            raise ValueError(cells)
        return f"{pd.Timestamp(0) + pd.Timedelta(days=int(cells.get('day', 0))):%Y-%m-%d} {clock}"
    year = int(cells["year"])
    if "month" in cells:
        month = re.sub(r"^M(?=\d)", "", cells["month"])
        return f"{year}-{month}-{int(cells.get('day', 1))} {clock}"
    if "day" in cells:
        return f"{pd.Timestamp(year, 1, 1) + pd.Timedelta(days=int(cells['day']) - 1):%Y-%m-%d} {clock}"
    return f"{year}-W{int(cells['week'])}" if "week" in cells else f"{year}Q{cells['quarter'].lstrip('Qq0')}"
