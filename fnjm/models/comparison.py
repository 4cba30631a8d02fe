"""What a reading is compared with: a log scale, each node's usual level, and bounds for wild readings.

A reading is restated as what it would be at a typical node and time. So prototypes and pins stay in the
data's units, whatever the baseline.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError

_DAY = 86400
# Each cycle's length in seconds, and the most slots it is cut into: finer ones would hold too few readings.
CYCLES = {"day": (_DAY, 96), "week": (7 * _DAY, 336), "year": (366 * _DAY, 52)}


@dataclass(frozen=True)
class Comparison:
    """Learned at `fit`, and reused for later data. All is by feature, and on its scale, linear or log."""

    knees: np.ndarray
    """The log scale is log(1 + x / knee), so that zeros stay finite. NaN for a linear scale."""
    baseline: str
    nodes: list[str]
    levels: np.ndarray
    """(slots, M, P) the usual level. Empty without a baseline."""
    typical: np.ndarray
    """The median of the levels. NaN for a feature that has none."""
    by_ratio: np.ndarray
    """Whether readings are divided by their level, rather than have it subtracted."""
    bounds: np.ndarray
    """(2, P) readings beyond these count as lying on them."""

    @classmethod
    def learn(
        cls,
        data: Dataset,
        used: np.ndarray,
        baseline: str,
        quantile: float,
        logged: list[str],
        robust: bool,
        pinned: Mapping[str, list[float]],
    ) -> Comparison:
        """Only the continuous features among the `used` ones are restated. A `pinned` value is never wild."""
        n_features = len(data.features)
        slots, n_slots = _slots(data.times, baseline, _count_slots(data.times, baseline))
        learned = cls(
            _knees(data, logged),
            baseline,
            list(data.nodes),
            np.full((n_slots, len(data.nodes), n_features), np.nan),
            np.full(n_features, np.nan),
            np.zeros(n_features, bool),
            np.array([[-np.inf], [np.inf]]).repeat(n_features, axis=1),
        )
        for p, feature in enumerate(data.features):
            if not used[p] or feature in data.categories or np.isnan(data.values[:, :, p]).all():
                continue
            if np.isinf(data.values[:, :, p]).any():
                continue  # make_gower refuses it by name
            plane = learned._on_scale(data.values[:, :, p], p)
            if n_slots:
                learned._learn_levels(plane, p, slots, quantile)
            if robust:
                plane = learned._restated(plane, p, slots, np.arange(len(data.nodes)))
                learned.bounds[:, p] = tame_bounds(
                    plane, learned._on_scale(np.array(pinned.get(feature, [])), p)
                )
        return learned

    def _learn_levels(self, plane: np.ndarray, p: int, slots: np.ndarray, quantile: float) -> None:
        overall = levels = quantiles(plane, quantile)[None]
        if len(self.levels) > 1:
            levels = np.stack([quantiles(plane[slots == slot], quantile) for slot in range(len(self.levels))])
            levels = np.where(np.isnan(levels), overall, levels)
        known = levels[~np.isnan(levels)]
        # An amount scales with the place. A temperature does not, and nor does what is usually zero.
        self.by_ratio[p] = np.isnan(self.knees[p]) and np.nanmin(plane) >= 0 and (known > 0).mean() >= 0.9
        self.typical[p] = np.median(known)
        usable = levels > 0 if self.by_ratio[p] else ~np.isnan(levels)
        self.levels[:, :, p] = np.where(usable, levels, self.typical[p])

    def apply(self, data: Dataset) -> Dataset:
        """Nodes are matched by id. One that the fit never saw is taken to be typical."""
        slots, _ = _slots(data.times, self.baseline, len(self.levels))
        nodes = np.arange(len(data.nodes))
        if data.nodes != self.nodes:
            fitted = {node: m for m, node in enumerate(self.nodes)}
            nodes = np.array([fitted.get(node, -1) for node in data.nodes])
        values = np.array(data.values, float)
        changed = ~np.isnan(self.knees) | ~np.isnan(self.typical) | np.isfinite(self.bounds).any(axis=0)
        for p in np.flatnonzero(changed).tolist():
            plane = self._restated(self._on_scale(values[:, :, p], p), p, slots, nodes)
            values[:, :, p] = np.clip(plane, *self.bounds[:, p])
        return dataclasses.replace(data, values=values)

    def _on_scale(self, plane: np.ndarray, p: int) -> np.ndarray:
        return plane if np.isnan(self.knees[p]) else np.log1p(np.maximum(plane, 0) / self.knees[p])

    def _restated(self, plane: np.ndarray, p: int, slots: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        if np.isnan(typical := self.typical[p]):
            return plane
        levels = np.where(nodes < 0, typical, self.levels[:, nodes, p])
        change = typical / levels if self.by_ratio[p] else typical - levels
        change = change[slots] if len(change) > 1 else change
        return plane * change if self.by_ratio[p] else plane + change

    def to_scale(self, prototypes: np.ndarray) -> np.ndarray:
        """From the data's units."""
        logs = np.log1p(np.maximum(prototypes / self.knees, -1 + 1e-12))
        return np.where(np.isnan(self.knees), prototypes, logs)

    def to_units(self, prototypes: np.ndarray) -> np.ndarray:
        linear = np.isnan(self.knees)
        return np.where(linear, prototypes, np.expm1(np.where(linear, 0, prototypes)) * self.knees)

    def suits(self, n_features: int) -> bool:
        """Whether the parts belong together, for one that comes from a file."""
        arrays = [self.knees, self.typical, self.by_ratio, self.bounds, self.levels]
        if not all(isinstance(array, np.ndarray) for array in arrays) or self.levels.ndim != 3:
            return False
        shapes = [*[(n_features,)] * 3, (2, n_features), (len(self.levels), len(self.nodes), n_features)]
        return (
            [array.shape for array in arrays] == shapes
            and self.baseline in ("all", "node", *CYCLES)
            and all(isinstance(node, str) for node in self.nodes)
            and not (self.knees <= 0).any()
            and (len(self.levels) > 0 or bool(np.isnan(self.typical).all()))
        )


def quantiles(plane: np.ndarray, quantile: float) -> np.ndarray:
    """Of each column, without its gaps. `np.nanquantile` would loop over the columns in Python."""
    if not len(plane):
        return np.full(plane.shape[1], np.nan)
    ordered = plane.T.copy()
    place = quantile * np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0)
    places = np.column_stack([np.floor(place), np.ceil(place)]).astype(int)
    if len(plane) < 500:
        ordered.sort(axis=1)
    else:  # Long columns repay a call each.
        for column, both in zip(ordered, places, strict=True):
            column.partition(both)
    low, high = np.take_along_axis(ordered, places, axis=1).T
    return low + (high - low) * (place % 1)


def _knees(data: Dataset, logged: list[str]) -> np.ndarray:
    knees = np.full(len(data.features), np.nan)
    for feature in logged:
        if feature not in data.features:
            raise DataError(
                f"log_scale names '{feature}', which the data lacks. Choose among {data.features}."
            )
        plane = data.values[:, :, (p := data.features.index(feature))]
        if feature in data.categories or (plane < 0).any():
            held = "categories" if feature in data.categories else "negative readings"
            raise DataError(f"'{feature}' has {held}, so it has no log scale. Leave it out of log_scale.")
        positive = plane[plane > 0]
        knees[p] = np.quantile(positive, 0.01, method="lower") if len(positive) else 1.0
    return knees


def tame_bounds(plane: np.ndarray, expected: np.ndarray) -> tuple[float, float]:
    """A reading is wild if it lies further from the middle 98% than that stretch is long.

    A rare event lies as far out, but it lasts, and unlike an error code it varies. So a value counts as tame
    if two different readings in a row reach it, or if it is `expected`.
    """
    seen = plane[~np.isnan(plane)]
    if not len(seen):
        return -np.inf, np.inf
    places = math.ceil(0.01 * (len(seen) - 1)), math.floor(0.99 * (len(seen) - 1))
    low, high = np.partition(seen, places)[list(places)]
    if high <= low:
        return -np.inf, np.inf

    def furthest(sign: int, fence: float) -> float:
        beyond = plane > fence if sign > 0 else plane < fence
        if not beyond.any():  # Later data may still go further than what was seen.
            return max(sign * fence, (sign * expected).max(initial=-np.inf))
        lasting = beyond[1:] & beyond[:-1]
        first, second = sign * plane[1:][lasting], sign * plane[:-1][lasting]
        reached = np.minimum(first, second)[first != second]
        inside = np.nanmax(sign * plane[~beyond])
        return float(np.concatenate([[inside], reached, sign * expected]).max())

    return -furthest(-1, 2 * low - high), furthest(1, 2 * high - low)


def _count_slots(times: pd.Index, baseline: str) -> int:
    if baseline not in CYCLES:
        return int(baseline == "node")
    length, most = CYCLES[baseline]
    clock = _clock(times, baseline)
    step = float(np.median(np.diff(clock.as_unit("s").asi8))) if len(clock) > 1 else length
    if step > length / 2 or (clock[-1] - clock[0]).total_seconds() + step < 1.98 * length:
        raise DataError(
            f"What is usual at a time of {baseline} takes two {baseline}s of readings, with several in each. "
            "Choose another baseline."
        )
    return min(round(length / max(step, 1)), most)


def _slots(times: pd.Index, baseline: str, n_slots: int) -> tuple[np.ndarray, int]:
    """Each time's place in the cycle, by the clock on the wall."""
    if baseline not in CYCLES:
        return np.zeros(len(times), int), n_slots
    clock = _clock(times, baseline)
    seconds = np.asarray(clock.hour * 3600 + clock.minute * 60 + clock.second, np.int64)
    if baseline == "week":
        seconds += np.asarray(clock.day_of_week, np.int64) * _DAY
    elif baseline == "year" and n_slots <= 12:  # Months differ in length.
        return np.asarray(clock.month - 1, np.int64) * n_slots // 12, n_slots
    elif baseline == "year":
        seconds += np.asarray(clock.day_of_year - 1, np.int64) * _DAY
    return seconds * n_slots // CYCLES[baseline][0], n_slots


def _clock(times: Any, baseline: str) -> pd.DatetimeIndex:
    if not isinstance(times, pd.DatetimeIndex):
        raise DataError(
            f"The data has no dates, so nothing is usual at a time of {baseline}. "
            "Load it with its start and step, or choose another baseline."
        )
    return times.tz_localize(None)
