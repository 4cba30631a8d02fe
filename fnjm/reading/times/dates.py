"""Dates in their usual spellings. The order of day and month is decided from all of them together."""

from __future__ import annotations

import datetime
import re
import unicodedata
import zoneinfo
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from fnjm.errors import DataError
from fnjm.reading.names import id_key
from fnjm.reading.report import Context, Question, shown

SECOND = 1_000_000
"""Times are counted in microseconds."""
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86400 * SECOND

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro|february februar fevrier febrero febbraio fevereiro|"
    "march marz mrz mars marzo marco|april avril abril aprile|may mai mayo maggio maio|"
    "june juni juin junio giugno junho|july juli juillet julio luglio julho|august aout agosto|"
    "september septembre septiembre settembre setembro|october oktober octobre octubre ottobre outubro|"
    "november novembre noviembre novembro|december dezember decembre diciembre dicembre dezembro"
)
_MONTHS = {
    name[:size]: month
    for month, spellings in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in spellings.split()
    for size in (3, 4, None)
    if name[:size] != "jui"
}
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "aest": 10,
}
_ZONES |= {"aedt": 11, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONES |= {"wet": 0, "west": 1, "mez": 1, "mesz": 2, "msk": 3, "kst": 9, "nzst": 12, "nzdt": 13}
_ZONES |= {"hst": -10, "akst": -9, "akdt": -8}
# Other abbreviations, such as IST, stand for several zones, and leave the time as the clock showed it.
_ZONE = (
    rf"(?: ?\(?(?P<zone>{'|'.join(_ZONES)}|[a-z]{{1,4}}t|local(?: time)?)\)?)?"
    r"(?: ?(?P<sign>[+-])(?P<zh>[01]?\d):?(?P<zm>[0-5]\d)?(?:\)| [a-z]{3,4})?)?(?: ?\([a-z ]+\)|\[.*\])?"
)
_NAMED_ZONE = re.compile(r" \(?([A-Za-z]+(?:/[A-Za-z][\w+-]*){1,2})\)?$")
_COMPACT = re.compile(
    r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])(?:(0[1-9]|[12]\d|3[01])(?:([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?)?)?"
)
_CLOCKS = [
    re.compile(rf"(?P<date>.*?)(?:^|[ t,_:-]+|(?<=日)){clock}(?: ?(?P<half>[ap])\.?m\.?)?{_ZONE}")
    for clock in (
        r"(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?",
        r"(?<=\d[ t_])(?P<h>\d\d)[.-]?(?P<m>\d\d)[.-]?(?P<s>\d\d(?:\.\d+)?)?",
        r"(?<=\d[ t])(?P<h>\d\d?)(?P<m>)(?P<s>)",
    )
]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

Day = tuple[int, int, int] | dict[str, tuple[int, int, int]]
"""Year, month and day; or these for each order that the spelling allows."""


@dataclass
class Dates:
    wall: np.ndarray
    """What the clock showed."""
    offsets: np.ndarray
    """From UTC, NaN where the text gave none."""


def is_compact(text: str) -> bool:
    """Whether the digits can be a month or a date, as in 202401 or 2024013117."""
    return _COMPACT.fullmatch(text) is not None


def spell_compact(text: str) -> str:
    found = _COMPACT.fullmatch(text)
    assert found
    return "{}-{}-{} {}:{}:{}".format(found[1], found[2], found[3] or 1, *found.groups("00")[3:])


def month_number(name: str) -> int | None:
    return _MONTHS.get(id_key(name).rstrip("."))


def full_years(short: Iterable[int]) -> dict[int, int]:
    """Two-digit years in full. By custom 69 is 1969 and 68 is 2068, but 61 to 78 is one run of years."""
    years = sorted(set(short))
    if not any(40 <= year < 69 for year in years):
        return {year: year + (2000 if year < 69 else 1900) for year in years}
    first = max(pairwise([years[-1] - 100, *years]), key=lambda gap: gap[1] - gap[0])[1]
    run = {year: year + 100 * (year < first) for year in years}
    century = 1900 if first >= 40 or max(run.values()) >= 69 else 2000
    return {year: century + later for year, later in run.items()}


def _year(text: str) -> int:
    """A year of two digits is given less 100, and so below 0, until all the dates are known."""
    return int(text) if len(text) > 2 else int(text) - 100


def _day(text: str) -> Day | None:
    text = _WEEKDAY.sub("", text).strip(" ,.")
    if found := re.fullmatch(r"(\d{4})(?:[-/.年_ ] ?(\d\d?)[-/.月_ ] ?(\d\d?)日?|(\d\d)(\d\d))", text):
        return int(found[1]), int(found[2] or found[4]), int(found[3] or found[5])
    if found := re.fullmatch(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text):
        a, _, b, c = found.groups()
        orders = {"dmy": (_year(c), int(b), int(a)), "mdy": (_year(c), int(a), int(b))}
        if len(a) == len(c) == 2:
            orders["ymd"] = (_year(a), int(b), int(c))
        return orders
    if found := re.fullmatch(r"(\d{4})(?:[-/年]|-?m)(\d\d?)月?|(\d\d?)[-/](\d{4})", text):
        return int(found[1] or found[4]), int(found[2] or found[3]), 1
    if found := re.fullmatch(r"(\d{4})[- ]?q([1-4])|q([1-4])[-/ ]?(\d{4})", text):
        return int(found[1] or found[4]), 3 * int(found[2] or found[3]) - 2, 1
    if found := re.fullmatch(r"([12]\d{3})[- ]?w([0-5]?\d)", text):
        monday = datetime.date.fromisocalendar(int(found[1]), 1, 1) + datetime.timedelta(
            weeks=int(found[2]) - 1
        )
        return monday.year, monday.month, monday.day
    pieces = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b", "", id_key(text)))
    numbers = [piece for piece in pieces if piece.isdecimal()]
    named = [piece for piece in pieces if not piece.isdecimal()]
    if len(named) != 1 or named[0] not in _MONTHS or len(numbers) not in (1, 2) or max(map(len, numbers)) > 4:
        return None
    if len(numbers) == 1:
        # "Jan 24" is a month, and "24 Jan" a day without its year.
        is_year = len(numbers[0]) == 4 or (len(numbers[0]) == 2 and pieces[0] == named[0])
        return (_year(numbers[0]), _MONTHS[named[0]], 1) if is_year else None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _year(year), _MONTHS[named[0]], int(day)


def _split(text: str, days: dict[str, Day | None]) -> tuple[str, int, float] | None:
    """The text of the day, which is entered in `days`, the time of day and the offset from UTC."""
    text = _NAMED_ZONE.sub("", text) if "/" in text[10:] else text
    text = (text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")).lower()
    text = re.sub(r"^(\w{3} \w{3} \d\d?) (\d\d:\d\d:\d\d(?: \w{3,4})?) (\d{4})$", r"\1 \3 \2", text)
    if len(text) > 90:
        return None
    for pattern in (_CLOCKS[0], None, *_CLOCKS[1:]):
        found = pattern.fullmatch(text) if pattern else None
        if pattern and not found:
            continue
        day = found["date"].removesuffix(" at") if found else text
        if day not in days:
            days[day] = _day(day) if day else (1970, 1, 1)
        if days[day] is None or not (day or found):
            continue
        if not found:
            return day, 0, np.nan
        hour, minute, second = (
            int(found["h"]),
            int(found["m"] or 0),
            float((found["s"] or "0").replace(",", ".")),
        )
        if hour > (12 if found["half"] else 24) or minute > 59 or second >= 61:
            return None
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"] == "p")
        offset = _ZONES.get(found["zone"], np.nan) * HOUR
        if found["sign"]:
            offset = int(found["sign"] + "1") * (int(found["zh"]) * HOUR + int(found["zm"] or 0) * MINUTE)
        return day, hour * HOUR + minute * MINUTE + round(second * SECOND), offset
    return None


def is_date(text: str) -> bool:
    """Whether the text is spelled as a date or a time of day, and not as a plain number."""
    is_plain = text.removeprefix("-").replace(".", "", 1).isdigit()
    return not is_plain and any(map(str.isdigit, text)) and _split(text, {}) is not None


def _midnights(days: dict[str, Day | None], order: str) -> dict[str, int | None]:
    parts = {text: day.get(order) if isinstance(day, dict) else day for text, day in days.items()}
    years = full_years(day[0] + 100 for day in parts.values() if day and day[0] < 0)

    def midnight(year: int, month: int, day: int) -> int | None:
        try:
            return (
                datetime.date(years[year + 100] if year < 0 else year, month, day).toordinal() - _EPOCH
            ) * DAY
        except ValueError:
            return None

    return {text: midnight(*day) if day else None for text, day in parts.items()}


@cache
def _zones_by_name() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones()}


def _apply_named_zones(texts: list[str], dates: Dates, place: Callable[[int], str], context: Context) -> None:
    """One zone name after all times is the data's zone; with several, each time has its own offset."""
    named = {
        k: found[1] for k, text in enumerate(texts) if "/" in text and (found := _NAMED_ZONE.search(text))
    }
    for k, name in named.items():
        if name.lower() not in _zones_by_name():
            raise DataError(f"{place(k)}: there is no time zone {shown(name)}. Write it like Europe/Rome.")
        named[k] = _zones_by_name()[name.lower()]
    zones = set(named.values())
    if len(zones) == 1 and context.options.timezone in (None, *zones):
        context.guess(timezone=zones.pop())
        return
    for k, name in named.items():
        if np.isnan(dates.offsets[k]):
            wall = datetime.datetime(1970, 1, 1) + datetime.timedelta(microseconds=int(dates.wall[k]))
            offset = zoneinfo.ZoneInfo(name).utcoffset(wall) or datetime.timedelta()
            dates.offsets[k] = offset.total_seconds() * SECOND


def read_dates(texts: list[str], place: Callable[[int], str], order: str | None, context: Context) -> Dates:
    """`place` says where the text at a position stands in the files."""
    days: dict[str, Day | None] = {}
    parts = []
    for position, text in enumerate(texts):
        part = _split(text, days)
        if part is None:
            raise DataError(
                f"{place(position)}: {shown(text)} is not a date or time. Write it like 2024-01-31 17:00, "
                "delete the row, or set `time_column`."
            )
        parts.append(part)
    day_texts = [part[0] for part in parts]
    clock = np.array([part[1] for part in parts], np.int64)
    if "" in day_texts:
        if any(day_texts):
            raise DataError(f"{place(day_texts.index(''))}: this time has no date, and others have. Add it.")
        context.note("The times have no date. Set `start` to give them one.")
    open_days = [text for text in dict.fromkeys(day_texts) if isinstance(days[text], dict)]
    walls, faults = {}, {}
    for candidate in [order] if order else _ORDERS if open_days else ["ymd"]:
        midnights = _midnights({text: days[text] for text in day_texts}, candidate)
        wall = [midnights[text] for text in day_texts]
        if None in wall:
            faults[candidate] = [k for k, value in enumerate(wall) if value is None]
        else:
            walls[candidate] = np.array(wall, np.int64) + clock
    if not walls:
        likeliest = min(faults, key=lambda candidate: len(faults[candidate]))
        position = faults[likeliest][0]
        how = f" with the {_ORDERS[likeliest]}" if isinstance(days[day_texts[position]], dict) else ""
        raise DataError(
            f"{place(position)}: there is no date {shown(texts[position])}{how}. "
            + ("Write all dates in one order, or change `date_order`." if how else "Correct it.")
        )
    chosen = next(iter(walls))
    if open_days and not order:
        chosen = _choose_order(walls, day_texts, open_days, place, context)
        context.guess(date_order=chosen)
    day = days[day_texts[0]]
    if day and (day[chosen] if isinstance(day, dict) else day)[0] < 0:
        year = datetime.date.fromordinal(_EPOCH + int(walls[chosen][0] // DAY)).year
        context.note(f"The years have two digits, and that of {shown(texts[0])} was read as {year}.")
    dates = Dates(walls[chosen], np.array([part[2] for part in parts], float))
    _apply_named_zones(texts, dates, place, context)
    return dates


def _evenly_spaced(wall: np.ndarray) -> bool:
    days = np.unique(wall // DAY).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    monthly = len(set(days - months)) == 1 and len(set(np.diff(months))) == 1
    # Readings within the day go with days that follow each other.
    if len(np.unique(wall % DAY)) > 1:
        return bool((np.diff(days).astype(int) == 1).all())
    return monthly or len(set(np.diff(days))) <= 1


def _choose_order(
    walls: dict[str, np.ndarray],
    texts: list[str],
    open_days: list[str],
    place: Callable[[int], str],
    context: Context,
) -> str:
    # By custom, points go with the day first, and only hyphens with a two-digit year first.
    if "dmy" in walls and all("." in text for text in open_days):
        walls.pop("mdy", None)
    even = [order for order, wall in walls.items() if _evenly_spaced(wall)]
    if len(walls) > 1 and "-" not in open_days[0] and even != ["ymd"]:
        walls.pop("ymd", None)
    first = next(iter(walls))
    differing = np.flatnonzero(np.ptp(np.array(list(walls.values())), axis=0))
    if not len(differing):
        return first
    position = int(differing[0])
    spelled = {
        order: f"{datetime.date.fromordinal(_EPOCH + int(wall[position] // DAY)):%d %B %Y}".lstrip("0")
        for order, wall in walls.items()
    }
    even = [order for order in even if order in walls]
    if len(even) == 1:
        context.caution(
            f"{shown(texts[position])} was read as {spelled[even[0]]}, since only that order spaces the "
            "dates evenly. If that is wrong, set `date_order`."
        )
        return even[0]
    raise Question(
        f"{place(position)}: {shown(texts[position])} could be {' or '.join(spelled.values())}, and no other "
        "date settles it. Set `date_order` to " + " or ".join(f"{o!r} ({_ORDERS[o]})" for o in walls) + ".",
        [(f"{spelled[order]} ({_ORDERS[order]})", {"date_order": order}) for order in walls],
    )
