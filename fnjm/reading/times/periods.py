"""Times that stand in the names of columns and files."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from fnjm.reading.times.dates import full_years, is_compact, is_date, month_number

_YEAR = r"(?:1[89]|2[01])\d\d"
_PERIOD = (
    rf"{_YEAR}(?:[-_.]\d\d(?:[-_.]\d\d)?(?:[T_ ]\d\d(?:[-_:.]?\d\d){{0,2}})?"
    r"|(?:\d\d){1,5}(?:[T_-]\d{2,6})?"
    rf"|[-_ ]?[QqMmWw]\d\d?)?|\d\d?[-_./]\d\d?[-_./](?:{_YEAR}|\d\d)"
)
_WITHIN = re.compile(rf"(?<!\d)({_PERIOD})(?!\d)")
_MARKED_YEAR = re.compile(rf"({_YEAR}) ?(\*+|\(.*\)|\[.*\]|[a-z])?")
_NO_NAME = ("x", "y", "yr", "year", "f", "d", "fy", "cy", "t", "date")
"""What programs put before a name that would start with a digit."""


def is_year(text: str) -> bool:
    return len(text) == 4 and text.isdecimal() and 1800 <= int(text) <= 2200


def is_run_of_years(cells: Sequence[str]) -> bool:
    """Whether the cells go up or down as the years of a header do, and readings do not."""
    steps = [int(b) - int(a) for a, b in pairwise(cells)] if all(map(is_year, cells)) else []
    if len(set(steps)) == 1:
        return abs(steps[0]) == 1 or (len(steps) > 1 and 0 < abs(steps[0]) <= 25)
    return len(steps) > 3 and (
        all(0 < step <= 10 for step in steps) or all(-10 <= step < 0 for step in steps)
    )


def split_period(name: str) -> tuple[str, str] | None:
    """The rest of a name such as `income1950` or `cases_2020-01-22`, and its time."""
    for found in reversed(list(_WITHIN.finditer(name))):
        time = re.sub(rf"^({_YEAR})[_.](\d\d|[QqMmWw]\d\d?)$", r"\1-\2", found[1])
        time = (
            re.sub(r"^(\d\d?)[_.](\d\d?)[_.](\d\d|\d{4})$", r"\1/\2/\3", time) if name[0] in "Xx_" else time
        )
        if is_year(time) or is_compact(time) or is_date(time):
            before, after = name[: found.start()], name[found.end() :]
            rest = (before.rstrip("-_ .([") + after if before else after).strip("-_ .()[],")
            return "" if rest.lower() in _NO_NAME else rest, time
    return None


def dated_titles(titles: Sequence[str], short_years: bool = False) -> dict[int, tuple[str, str]]:
    """The columns that each hold one time: by position, what they measure (or '') and when.

    With `short_years`, the 60 of `rate60` counts too, if nothing surer does.
    """
    seasons = [re.fullmatch(rf"({_YEAR})[-/–]((?:\d\d)?\d\d)", title) for title in titles]
    spans = {k: found for k, found in enumerate(seasons) if found}
    if len(spans) > 1 and all(int(found[2]) % 100 == (int(found[1]) + 1) % 100 for found in spans.values()):
        return {k: ("", found[1]) for k, found in spans.items()}
    bare = {k: ("", found[1]) for k, t in enumerate(titles) if (found := _MARKED_YEAR.fullmatch(t))}
    bare |= {k: ("", title) for k, title in enumerate(titles) if k not in bare and is_date(title)}
    if len(bare) > 1:
        return dict(sorted(bare.items()))
    named = {k: pair for k, title in enumerate(titles) if (pair := split_period(title))}
    return _in_series(named) or (_in_series(_short_years(titles)) if short_years else {})


def _short_years(titles: Sequence[str]) -> dict[int, tuple[str, str]]:
    by_name: dict[str, dict[int, int]] = defaultdict(dict)
    for k, title in enumerate(titles):
        if found := re.fullmatch(r"(\D{2,}?)[-_ .]?(\d\d)", title):
            by_name[found[1]][k] = int(found[2])
    dated: dict[int, tuple[str, str]] = {}
    for name, short in by_name.items():
        years = full_years(short.values())
        if len(years) > 2 and min(years.values()) not in (2000, 2001):  # 01, 02, 03 count anything.
            run = [str(years[year]) for year in short.values()]
            dated |= {k: (name, year) for k, year in zip(short, run, strict=True) if is_run_of_years(run)}
    return dated


def _in_series(named: dict[int, tuple[str, str]]) -> dict[int, tuple[str, str]]:
    """Without the names that come at few of the times, such as the one census beside yearly estimates."""
    times: dict[str, set[str]] = defaultdict(set)
    for name, time in named.values():
        times[name].add(time)
    most = max(map(len, times.values()), default=0)
    return {k: found for k, found in named.items() if len(times[found[0]]) >= max(2, most / 2)}


def month_titles(titles: Sequence[str]) -> dict[int, int]:
    """The month of each column that is named after one, if the twelve are there."""
    months = {k: month for k, title in enumerate(titles) if (month := month_number(title))}
    return months if sorted(months.values()) == list(range(1, 13)) else {}
