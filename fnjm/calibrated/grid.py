"""The calibrated model over a grid of settings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from fnjm.calibrated.holdout import LAMBDA_GRID
from fnjm.calibrated.model import CalibratedFNJM
from fnjm.dataset import as_dataset
from fnjm.selection.grid import search
from fnjm.threads import Monitor


def grid_search(
    data: Any,
    n_regimes: Any = (2,),
    *,
    lambda_t: Any = LAMBDA_GRID,
    lambda_s: Any = LAMBDA_GRID,
    weights: Any = None,
    n_jobs: int | None = None,
    progress: Callable[[float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """As `fnjm.grid_search`, for the calibrated model: with no `phi`, and judged by `held_out`."""
    axes = {"n_regimes": n_regimes, "lambda_t": lambda_t, "lambda_s": lambda_s}
    model = CalibratedFNJM(n_jobs=n_jobs).set_params(**options)
    return search(as_dataset(data, weights), model, axes, Monitor(progress, cancel))
