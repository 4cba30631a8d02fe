"""What the map and the timeline can show in place of the memberships: a reading, or what is typical."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from components import theme
from components.explore.result import DOMINANT
from components.words import count, feature_title
from fnjm import summary
from fnjm.cycles.usual import Usual
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.summary.statistics import sample_cells

BLANK = 255  # the byte of a cell that has no value
TAIL = 0.002  # of the readings lie beyond each end of the colours, so that a wild one cannot stretch them


def layer(data: Dataset, model: Any, shown: int | str, reading: str | None, part: str | None) -> bytes:
    """A line of JSON, then a byte for each time and node.

    It holds the feature `reading`, or else the regime `shown`. With `part`, if the data has such a part of a
    cycle, the times are those of a typical one.
    """
    if reading is not None and reading not in data.features:
        raise DataError("This data has no such feature. Reload the page.")
    head: dict[str, Any] = {}
    unknown, u = summary.unknown_cells(data, model), model.memberships_
    usual = Usual.of(data, u, unknown) if part else None
    if usual is not None and part in usual.turns():
        head |= _typical_axis(usual, str(part))
    else:
        usual = None

    def folded(plane: np.ndarray, known: np.ndarray) -> np.ndarray:
        if usual is None:
            return np.where(known, plane, np.float32("nan"))
        return usual.typical(plane, known)[usual.cycle.slots.get_loc(part)]

    if reading is not None:
        position = data.features.index(reading)
        plane, head["reading"] = data.values[:, :, position], _style(data, model, position)
        known = ~np.isnan(plane)
        if reading not in data.categories:
            levels = (folded(plane, known) - head["reading"]["low"]) / head["reading"]["unit"]
        elif usual is None:
            levels = plane
        else:
            kinds = range(len(head["reading"]["categories"]))
            levels = _strongest((np.minimum(plane, BLANK - 1) == k for k in kinds), known, folded)
    elif shown == DOMINANT:
        levels = _strongest(np.moveaxis(u, -1, 0), ~unknown, folded)
    else:
        levels = 255 * folded(u[:, :, shown], ~unknown)
    values = np.nan_to_num(levels.clip(0, BLANK - 1).round(), nan=BLANK).astype(np.uint8)
    head["blanks"] = bool((values == BLANK).any())
    return json.dumps(head).encode() + b"\n" + values.tobytes()


def typical_title(usual: Usual, part: str) -> str:
    turn = {"weekend": "weekend day"}.get(part, part)
    # A day or a year that is only begun counts by its share.
    cycle, seen = usual.cycle, usual.known.any(axis=1) & (usual.cycle.part() == part)
    visits = np.unique(np.column_stack([cycle.slot, cycle.turn])[seen], axis=0)
    return f"The typical {part}, from {count(round(len(visits) / len(np.unique(visits[:, 0]))), turn)}"


def _typical_axis(usual: Usual, part: str) -> dict[str, Any]:
    labels = usual.cycle.labels(part)
    strides = [n for n in (1, 2, 3, 4, 6, 12, 24, 36, 72) if n == 1 or n < len(labels)]
    return {
        "typical": {"part": part, "title": typical_title(usual, part)},
        "times": [f"Typical {part}, {label}" for label in labels],
        "ticks": [{"at": list(range(0, len(labels), n)), "text": labels[::n]} for n in strides],
    }


def _strongest(
    planes: Iterable[np.ndarray], known: np.ndarray, folded: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> np.ndarray:
    """The position of the plane that is highest once folded, or NaN."""
    best: Any = -1
    levels: Any = np.nan
    for position, plane in enumerate(planes):
        mean = folded(plane, known)
        levels, best = np.where(mean > best, position, levels), np.fmax(best, mean)
    return levels


def _style(data: Dataset, model: Any, position: int) -> dict[str, Any]:
    feature, title = data.features[position], feature_title(data, position)
    if (names := data.categories.get(feature)) is not None:
        names = names if len(names) <= BLANK else [*names[: BLANK - 1], "Others"]
        colours = np.resize(theme.regime_colours(min(max(len(names), 2), 11)), len(names))
        return {"title": title, "categories": names, "colours": colours.tolist()}
    sample, plane = sample_cells(data)[:, position], data.values[:, :, position]
    sample = sample[np.isfinite(sample)]
    low, high = np.quantile(sample, [TAIL, 1 - TAIL], method="nearest") if len(sample) else (0.0, 1.0)
    if low == high:  # it hardly ever changes, so the few readings that do are what there is to see
        low, high = np.nanmin(plane), np.nanmax(plane)
    unit = float(high - low or 1) / (BLANK - 1)
    # The end at which the last regime lies takes its colour, so that the two pictures can be compared.
    prototypes = model.prototypes_[feature].to_numpy(float)
    return {
        "title": title,
        "scale": theme.membership_scale(int(not prototypes[-1] < prototypes[0]), 2),
        "low": float(low),
        "unit": unit,
        "digits": min(max(0, -math.ceil(math.log10(unit))), 20),
        "beyond": [bool((plane < low).any()), bool((plane > high).any())],
    }
