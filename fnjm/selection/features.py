"""Which features tell a fit's regimes apart."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fnjm.models.cells import as_numbers
from fnjm.models.estimator import Estimator
from fnjm.models.weighting import separation
from fnjm.selection.fitted import as_fitted

_MOST_CELLS = 200_000


def feature_separation(data: Any, model: Estimator) -> pd.DataFrame:
    """By feature, its `weight` in the fit and its `separation`, also where it has no weight.

    That is the share of its variance that lies between the regimes: 0 if they are alike in it, and 1 if the
    regime tells its value. Readings are taken as the model compares them.
    """
    data = as_fitted(model, data)
    values = (model.comparison_.apply(data) if model.comparison_ else data).values
    n_cells = model.labels_.size
    cells = np.random.default_rng(0).choice(n_cells, min(n_cells, _MOST_CELLS), replace=False)
    times, nodes = np.divmod(cells, len(data.nodes))
    shares = [
        separation(as_numbers(values[times, nodes, p], name in data.categories), model.labels_[times, nodes])
        for p, name in enumerate(data.features)
    ]
    names = pd.Index(data.features, name="feature")
    return pd.DataFrame({"weight": model.feature_weights_, "separation": shares}, names)
