"""A dataset on the scale on which a model compares its readings."""

from __future__ import annotations

import numpy as np

from fnjm.dataset import Dataset
from fnjm.models.comparison import Comparison
from fnjm.solvers.gower import Gower
from fnjm.solvers.problem import Problem


class Prepared(Problem):
    """A problem whose readings have been restated by `comparison`, if there is one."""

    def __init__(self, data: Dataset, gower: Gower, comparison: Comparison | None) -> None:
        super().__init__(data, gower)
        self.comparison = comparison

    def to_scale(self, prototypes: np.ndarray) -> np.ndarray:
        return self.comparison.to_scale(prototypes) if self.comparison else prototypes

    def to_units(self, prototypes: np.ndarray) -> np.ndarray:
        return self.comparison.to_units(prototypes) if self.comparison else prototypes
