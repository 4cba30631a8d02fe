"""Why a fit should not be taken at face value, a sentence each."""

from __future__ import annotations

import numpy as np

from fnjm.solvers.gower import distances
from fnjm.solvers.problem import Problem
from fnjm.solvers.starts import Starts

# Prototypes closer than this fraction of the data's spread describe the same regime.
_MERGED = 0.05
# A start is a rival if its objective is within this share of the best, and it labels fewer readings alike.
_AS_GOOD, _ALIKE = 0.01, 0.8


def collapse(
    problem: Problem, prototypes: np.ndarray, sizes: np.ndarray, unpinned: np.ndarray, remedy: str
) -> list[str]:
    """Whether regimes have merged or are empty. `sizes` counts the cells that each one labels."""
    apart = distances(prototypes[None], prototypes, problem.gower)[0]
    if len(merged := np.argwhere(np.triu(apart <= _MERGED * problem.spread, 1))):
        return [f"{_regimes(np.unique(merged))} have merged: their prototypes are almost the same. {remedy}"]
    if not len(empty := np.flatnonzero(sizes == 0)):
        return []
    why = f"another regime is stronger everywhere. {remedy}"
    if not np.isin(empty, unpinned).any():
        why = "the readings never stay near the pinned values. Less smoothing shows briefer spells."
    return [f"{_regimes(empty)} came out empty: {why}"]


def rivals(starts: Starts, objective_size: float) -> list[str]:
    excess = starts.objectives - starts.objectives.min()
    alike = starts.on_readings[excess <= _AS_GOOD * objective_size].min()
    if alike >= _ALIKE:
        return []
    return [
        f"Another start fits almost as well, yet agrees on only {int(100 * alike)}% of the readings, "
        "so these regimes are one answer among several. Ask for fewer regimes, or use fewer features."
    ]


def unconverged(n_iter: int) -> str:
    return f"The fit did not converge in {n_iter} iterations. Raise max_iter, or lower λT and λS."


def _regimes(positions: np.ndarray) -> str:
    *others, last = (str(k + 1) for k in positions)
    return f"Regimes {', '.join(others)} and {last}" if others else f"Regime {last}"
