"""Numbers, durations and nouns as a reader expects them."""

from __future__ import annotations

import math

import pandas as pd

from fnjm.dataset import Dataset
from fnjm.summary.times import DAY, usual_step
from fnjm.traffic.features import is_traffic


def node_word(data: Dataset) -> str:
    return "station" if is_traffic(data) else "node"


def format_number(value: float) -> str:
    """Three significant digits, or all those before the point."""
    if not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value + 0.0:.3g}"


def format_duration(times: pd.Index, n_steps: float) -> str:
    """How long `n_steps` usual steps last. `times.step_bounds` measures a stretch of uneven times in them."""
    if not math.isfinite(n_steps):
        return "–"
    size, unit = usual_step(times)
    if unit == "number":
        return _counted(n_steps, "step")
    if unit == "month" and size % 12 == 0:
        size, unit = size / 12, "year"
    if unit != "second":
        return _counted(n_steps * size, unit)
    seconds, total = size, n_steps * size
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
