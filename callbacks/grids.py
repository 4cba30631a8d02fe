"""Which settings the page's grids score, in which order, and which one they recommend."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from components.tune.scores import metrics
from fnjm import checks
from fnjm.errors import DataError
from fnjm.models.settings import MAX_LAMBDA, SMOOTHINGS
from fnjm.models.table import MODELS
from fnjm.selection import best_score, plan
from fnjm.selection.plan import Score, Space
from fnjm.selection.smoothing import ladder
from server import Services

_STEPS = 11


def axis(low: float, high: float) -> list[float]:
    """Evenly spaced values, rounded so that a slider set to one of them shows a short number."""
    if not 0 <= low <= high < np.inf:
        raise DataError(
            f"The grid cannot run from {low:g} to {high:g}. Give a range that rises from 0 or more."
        )
    return sorted({float(f"{value:.6g}") for value in np.linspace(low, high, _STEPS)})


def lambda_axes(settings: Mapping[str, Any], around: Any, ranges: Any = None) -> list[Sequence[float]]:
    """For λT and λS: the model's own values, else the user's `ranges`, else those `around` a suggestion."""

    def values(name: str) -> Sequence[float]:
        if own := MODELS[settings["model"]].lambdas:
            return own
        if ranges and name in ranges:
            return axis(*ranges[name])
        if isinstance(around, Mapping):
            return ladder(checks.number(name, around.get(name), 0, MAX_LAMBDA))
        return getattr(plan.PAPER_SPACE, name)

    return [values(name) for name in SMOOTHINGS]


def search_space(services: Services, settings: Mapping[str, Any], around: Any = None) -> Space:
    """A suggestion's pins and scale go with its K, so a search around one keeps that."""
    regimes = [k for k in plan.PAPER_SPACE.n_regimes if k <= services.settings.max_regimes]
    phi = plan.PAPER_SPACE.phi if "phi" in MODELS[settings["model"]].settings else [settings["phi"]]
    return Space([settings["n_regimes"]] if around else regimes, phi, *lambda_axes(settings, around))


def coarse_to_fine(across: Sequence[float], up: Sequence[float]) -> list[tuple[float, float]]:
    """Every pair, in an order that shows the grid's shape early: corners, middles, every other, the rest."""

    def fineness(place: tuple[int, int]) -> int:
        return max(_level(place[0], len(across)), _level(place[1], len(up)))

    places = list(product(range(len(across)), range(len(up))))
    random.Random(0).shuffle(places)
    places.sort(key=fineness)
    return [(across[column], up[row]) for column, row in places]


def _level(position: int, length: int) -> int:
    if position in (0, length - 1):
        return 0
    return 1 if position == length // 2 else 2 + position % 2


def chooser(settings: Mapping[str, Any]) -> Callable[[list[Score]], Score | None]:
    """Of equal scores the lowest settings win, so that no view depends on the order of the fits."""
    by = metrics(settings["model"])["score"].column
    return lambda scores: best_score(sorted(scores, key=plan.point_of), by)


def recommend(settings: Mapping[str, Any], scores: list[Score]) -> tuple[Score | None, str]:
    """The best point of a λ grid, or None and why there is none."""
    best = chooser(settings)(scores)
    if best is None:
        if settings.get("pins"):
            return None, "A pinned regime is empty at every smoothing."
        return None, "Every fit collapsed. Try a lower K or φ, or less smoothing."
    by = metrics(settings["model"])["score"].column
    if len(scores) > 1 and all(math.isclose(score[by], best[by], abs_tol=1e-12) for score in scores):
        return None, "All score the same, so none is the best."
    return best, ""
