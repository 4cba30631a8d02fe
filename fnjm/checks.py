"""Checks of settings, with messages that say what would do."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

from fnjm.errors import DataError


def number(name: str, value: Any, low: float, high: float = float("inf")) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= min(high, 1e300):
        raise DataError(f"{name} is {value!r}. Give a number {_span(low, high)}.")
    return float(value)


def whole_number(name: str, value: Any, low: float, high: float = float("inf")) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise DataError(f"{name} is {value!r}. Give a whole number {_span(low, high)}.")
    return int(value)


def jobs(value: Any) -> int | None:
    if value is not None and (not isinstance(value, Integral) or value == 0):
        raise DataError(f"n_jobs is {value!r}. Give a number of threads, or None or -1 for every core.")
    return None if value is None else int(value)


def colours(value: Any, n_regimes: int, n_colours: int) -> list[int] | None:
    """A position in the dashboard's palette for each regime, or None for the usual ones."""
    if value is None:
        return None
    listed = isinstance(value, list | tuple) and all(type(it) is int and 0 <= it < n_colours for it in value)
    if not listed or not len(value) == len(set(value)) == n_regimes:
        raise DataError(
            f"The regimes' colours are wrong. Give each its own number from 0 to {n_colours - 1}."
        )
    return list(value)


def _span(low: float, high: float) -> str:
    return f"of {low:g} or more" if high == float("inf") else f"from {low:g} to {high:g}"
