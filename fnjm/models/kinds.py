"""The kinds of value that a setting can hold: how each is checked, read from a flag and taken from JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fnjm import checks
from fnjm.errors import DataError


class Kind:
    """`what` names the setting in a message. The dataclass fields go to the page's control."""

    control: ClassVar[str]
    metavar: ClassVar[str]
    form: ClassVar[str] = ""
    """What its flag takes, for when `parse` fails."""
    many: ClassVar[bool] = False
    """Whether the flag takes several words, which `parse` then gets as a list."""

    def check(self, value: Any, what: str) -> Any:
        """The value in Python's own types, or a DataError."""
        raise NotImplementedError

    def parse(self, text: Any) -> Any:
        """The value of a flag, unchecked. Raises ValueError."""
        return text

    def from_json(self, value: Any, what: str) -> Any:
        """Checked, and such that equal settings come out equal."""
        return self.check(value, what)


@dataclass(frozen=True)
class Whole(Kind):
    low: int
    high: float = math.inf
    control, metavar, form = "whole", "N", "a whole number"

    def check(self, value: Any, what: str) -> int:
        return checks.whole_number(what, value, self.low, self.high)

    def parse(self, text: str) -> int:
        return int(text)

    def from_json(self, value: Any, what: str) -> int:
        whole = isinstance(value, float) and value.is_integer()
        return checks.whole_number(what, int(value) if whole else value, self.low, min(self.high, 2**63))


@dataclass(frozen=True)
class Threads(Kind):
    control, metavar, form = "whole", "N", "a whole number"

    def check(self, value: Any, what: str) -> int | None:
        return checks.jobs(value)

    def parse(self, text: str) -> int:
        return int(text)


@dataclass(frozen=True)
class Number(Kind):
    low: float
    high: float = math.inf
    auto: bool = False
    """Whether "auto" leaves the value to the fit."""
    control, metavar, form = "number", "X", "a number"

    def check(self, value: Any, what: str) -> float | str:
        if not (self.auto and isinstance(value, str)):
            return checks.number(what, value, self.low, self.high)
        if value != "auto":
            raise DataError(f"{what} is {value!r}. Give 'auto', or a number of {self.low:g} or more.")
        return value

    def parse(self, text: str) -> float | str:
        return text if text == "auto" else float(text)

    def from_json(self, value: Any, what: str) -> float | str:
        checked = self.check(value, what)
        # A slider's 0.30000000000000004 is the grid's 0.3.
        return checked if isinstance(checked, str) else float(f"{checked:.12g}")


@dataclass(frozen=True)
class Choice(Kind):
    labels: dict[str, str]
    control, metavar = "choice", ""

    def check(self, value: Any, what: str) -> str:
        if not isinstance(value, str) or value not in self.labels:
            raise DataError(f"{what} is {value!r}. Choose {' or '.join(map(repr, self.labels))}.")
        return value


@dataclass(frozen=True)
class Features(Kind):
    """Some of the features, by name."""

    control, metavar, many = "features", "NAME", True

    def check(self, value: Any, what: str) -> list[str] | None:
        names = [value] if isinstance(value, str) else list(value) if np.iterable(value) else [value]
        if not all(isinstance(name, str) for name in names):
            raise DataError(f"{what} is {value!r}. Give a list of feature names.")
        return sorted(set(names)) or None

    def parse(self, text: list[str]) -> list[str]:
        return split_names(text)


@dataclass(frozen=True)
class Weights(Kind):
    """A number for each feature, or "auto"."""

    control, metavar, many = "weights", "NAME=X", True
    form = "auto, or NAME=VALUE with numbers, such as speed=2 flow=0.5"

    def check(self, value: Any, what: str) -> Any:
        if isinstance(value, str) and value != "auto":
            raise DataError(f"{what} is {value!r}. Give 'auto', or a number of 0 or more for each feature.")
        return value  # Only the data can tell: see make_gower.

    def parse(self, text: list[str]) -> dict[str, float] | str:
        if text == ["auto"]:
            return "auto"
        return {name: float(weight) for name, weight in _pairs(split_names(text))}

    def from_json(self, value: Any, what: str) -> dict[str, Any] | str | None:
        if isinstance(value, str):
            return self.check(value, what)
        if not isinstance(value, Mapping):
            raise DataError("The feature weights must be a number for each feature's name.")
        return {str(k): Number(0).from_json(v, f"The weight of {k}") for k, v in value.items()} or None


@dataclass(frozen=True)
class Pins(Kind):
    """By feature, a value or None for each regime."""

    control, metavar, many = "pins", "NAME=X,X", True
    form = "NAME=VALUE,VALUE with one for each regime, such as speed=62,23 or speed=,23"

    def check(self, value: Any, what: str) -> dict[str, list[float | str | None]] | None:
        example = "such as {'speed': [None, 25]}, where None is learned"
        if not isinstance(value, Mapping | pd.DataFrame):
            raise DataError(f"{what} is {value!r}. Give a list by feature, {example}.")
        pins = {}
        for feature, column in value.items():
            listed = isinstance(column, list | tuple | np.ndarray | pd.Series) and np.iterable(column)
            if not listed or len(column) < 2 or not all(map(_is_pin, column)):
                raise DataError(
                    f"{what} has {column!r} for '{feature}'. Give a value for each regime, {example}."
                )
            pins[str(feature)] = [
                x if isinstance(x, str) else None if pd.isna(x) else float(x) for x in column
            ]
        return {name: column for name, column in pins.items() if set(column) != {None}} or None

    def parse(self, text: list[str]) -> dict[str, list[str | None]]:
        # Left as text: only the data can tell a number from a category's name.
        return {name: [x.strip() or None for x in listed.split(",")] for name, listed in _pairs(text)}


def _is_pin(value: Any) -> bool:
    if isinstance(value, Real) and not isinstance(value, bool):
        return not abs(float(value)) > 1e300
    return value is None or value is pd.NA or isinstance(value, str)


def split_names(items: list[str]) -> list[str]:
    """Names may be separated by spaces or commas. A comma before a space belongs to its name."""
    return [name for item in items for name in ([item] if ", " in item else item.split(",")) if name]


def _pairs(items: list[str]) -> list[tuple[str, str]]:
    if not all("=" in item for item in items):
        raise ValueError(items)
    return [(name, value) for name, _, value in (item.rpartition("=") for item in items)]
