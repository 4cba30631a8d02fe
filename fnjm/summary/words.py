"""Numbers, durations and nouns as a reader expects them."""

from __future__ import annotations

import math

import pandas as pd

from fnjm.dataset import Dataset
from fnjm.traffic.features import is_traffic

DAY = 86400


def node_word(data: Dataset) -> str:
    return "station" if is_traffic(data) else "node"


def format_number(value: float) -> str:
    """Three significant digits, or all those before the point."""
    if not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value + 0.0:.3g}"


def are_years(times: pd.Index) -> bool:
    """Whether plain numbers stand for calendar years."""
    named = str(times.name).strip().lower() == "year" and pd.api.types.is_integer_dtype(times)
    return bool(named and times[0] >= 1000 and times[-1] <= 3000)


def format_duration(times: pd.Index, n_steps: float) -> str:
    """How long `n_steps` of these times last."""
    if not math.isfinite(n_steps):
        return "–"
    if len(times) < 2 or not (isinstance(times, pd.DatetimeIndex) or are_years(times)):
        return _counted(n_steps, "step")
    step = times.to_series().diff().median()
    if are_years(times):
        return _counted(n_steps * step, "year")
    seconds = step.total_seconds()
    months = round(seconds / (30.44 * DAY))
    if months and abs(seconds / DAY - 30.44 * months) < 2.5 and seconds != 28 * DAY:
        return (
            _counted(n_steps * months / 12, "year")
            if months % 12 == 0
            else _counted(n_steps * months, "month")
        )
    total = n_steps * seconds
    if seconds % (7 * DAY) == 0:
        return _counted(total / (7 * DAY), "week")
    if seconds >= DAY or total >= 2 * DAY:
        return _counted(total / DAY, "day")
    size, unit = (3600, "h") if total >= 3600 else (60, "min") if total >= 60 else (1, "s")
    return f"{_short(total / size)} {unit}"


def _short(amount: float) -> str:
    return format_number(round(amount, 1) if amount >= 1 else amount)


def _counted(amount: float, unit: str) -> str:
    text = _short(amount)
    return f"{text} {unit}" if text == "1" else f"{text} {unit}s"
