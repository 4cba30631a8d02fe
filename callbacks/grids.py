"""Which settings the page's grids score, in which order, and which one they recommend."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from components.tune.scores import metrics
from fnjm import calibrated, selection
from fnjm.errors import DataError
from fnjm.selection import plan
from fnjm.selection.plan import Cell, Space
from server import Services

_STEPS = 11


def axis(low: float, high: float) -> list[float]:
    """Evenly spaced values, rounded so that a slider set to one of them shows a short number."""
    if not 0 <= low <= high < np.inf:
        raise DataError(
            f"The grid cannot run from {low:g} to {high:g}. Give a range that rises from 0 or more."
        )
    return sorted({float(f"{value:.6g}") for value in np.linspace(low, high, _STEPS)})


def search_space(services: Services, settings: Mapping[str, Any]) -> Space:
    regimes = [k for k in plan.PAPER_SPACE.n_regimes if k <= services.settings.max_regimes]
    if settings["model"] == "calibrated":
        return Space(regimes, [settings["phi"]], calibrated.LAMBDA_GRID, calibrated.LAMBDA_GRID)
    return plan.PAPER_SPACE._replace(n_regimes=regimes)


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


def chooser(settings: Mapping[str, Any]) -> Callable[[list[Cell]], Cell | None]:
    """Of equal scores the lowest settings win, so that no view depends on the order of the fits."""
    best_cell = calibrated.best_cell if settings["model"] == "calibrated" else selection.best_cell
    return lambda cells: best_cell(sorted(cells, key=plan.point_of))


def recommend(settings: Mapping[str, Any], cells: list[Cell]) -> tuple[Cell | None, str]:
    """The best cell of a λ grid, or None and why there is none."""
    best = chooser(settings)(cells)
    if best is None:
        return None, "Every fit collapsed. Try a lower K or φ, or less smoothing."
    score = metrics(settings["model"])["score"].column
    if len(cells) > 1 and all(math.isclose(cell[score], best[score], abs_tol=1e-12) for cell in cells):
        return None, "All score the same, so none is the best."
    return best, ""
