"""The calibrated model: this project's extension, whose smoothing is chosen by held-out likelihood."""

import numpy as np

from fnjm.calibrated.grid import grid_search
from fnjm.calibrated.holdout import LAMBDA_GRID, LAMBDA_RANGE
from fnjm.calibrated.model import CalibratedFNJM
from fnjm.dataset import Dataset
from fnjm.selection import Scorer

__all__ = ["LAMBDA_GRID", "LAMBDA_RANGE", "CalibratedFNJM", "grid_search", "warm_up"]


def warm_up() -> None:
    """Compile, or load from disk, the calibrated model's kernels."""
    values = np.random.default_rng(0).random((4, 3, 2))
    Scorer(Dataset.from_array(values, 1 - np.eye(3)), CalibratedFNJM(n_init=2)).score(2, None, 1, 1)
