"""Times that are counted as the CF conventions have it: "hours since 1900-01-01", in some calendar."""

from __future__ import annotations

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.report import shown

SINCE = re.compile(r"\s*([a-z]+)\s+since\s+(.+)", re.IGNORECASE)
_MONTHS = {"month": 1, "year": 12}


def decode_times(name: str, counts: np.ndarray, units: str, calendar: str) -> np.ndarray:
    """datetime64, with NaT where a count is missing."""
    import cftime

    codes, distinct = pd.factorize(counts.ravel())
    found = SINCE.match(units)
    assert found
    unit, origin = found[1].lower().removesuffix("s") or "second", found[2].strip()
    if unit == "nanosecond":
        unit, distinct = "microsecond", distinct // 1000
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime.CFWarning)
            if unit in _MONTHS:
                # Strictly these are 30.44 and 365.24 days, but publishers mean the calendar's.
                start = cftime.num2date(0, f"days since {origin}", "proleptic_gregorian")
                months = np.floor(distinct * _MONTHS[unit] + 1e-3).astype(np.int64)
                times = np.datetime64(f"{start.year:04}-{start.month:02}") + months
            else:
                plural = unit if len(unit) < 2 else f"{unit}s"
                times = from_calendar(name, cftime.num2date(distinct, f"{plural} since {origin}", calendar))
    except DataError:
        raise
    except (ValueError, OverflowError, TypeError):
        raise DataError(
            f"{name}: the times, in {shown(units)} and the calendar {shown(calendar)}, are no dates. "
            "Give units such as 'hours since 2024-01-01'."
        ) from None
    index = pd.DatetimeIndex(times.astype("datetime64[us]"))
    if counts.dtype.kind == "f" and "second" not in unit:
        index = index.round("s")  # A fraction of a day is seldom exact.
    return np.append(index.to_numpy(), np.datetime64("NaT", "us"))[codes].reshape(counts.shape)


def from_calendar(name: str, dates: Any) -> np.ndarray:
    """The same days and hours in the ordinary calendar."""
    try:
        return np.array([date.isoformat() for date in dates], "datetime64[us]")
    except ValueError:
        raise DataError(
            f"{name} has dates that the ordinary calendar lacks, such as 30 February. "
            "Convert them first, with xarray's convert_calendar."
        ) from None
