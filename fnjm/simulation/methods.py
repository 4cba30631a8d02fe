"""The methods of the study, each with the settings that it is tuned over."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fnjm.calibrated import CalibratedFNJM
from fnjm.dataset import Dataset
from fnjm.models.paper import FNJM
from fnjm.simulation.competitors.fuzzy_jump import fuzzy_jump_model
from fnjm.simulation.competitors.hmrf import gaussian_hmrf
from fnjm.simulation.competitors.jump import jump_model, k_prototypes
from fnjm.solvers.gower import distances, make_gower
from fnjm.solvers.problem import Problem
from fnjm.solvers.seeding import seed as seed_prototypes
from fnjm.threads import Monitor

Cancel = Callable[[], bool] | None


class Method(NamedTuple):
    label: str
    fit: Callable[..., np.ndarray]
    """(data, n_regimes, seed, cancel, **setting) to (T, M, K) memberships."""
    axes: dict[str, tuple[float, ...]]
    """The values that each setting may take. They are chosen by looking at the true memberships."""
    uses_graph: bool


def _network(data: Dataset, n_regimes: int, seed: int, cancel: Cancel, **options: Any) -> np.ndarray:
    model = FNJM(n_regimes, n_init=1, random_state=seed, n_jobs=1, **options)
    model._fit(model._prepare(data), Monitor(cancel=cancel))  # Unlike `fit`, it does not warn of a collapse.
    return model.memberships_


def _calibrated(data: Dataset, n_regimes: int, seed: int, cancel: Cancel) -> np.ndarray:
    model = CalibratedFNJM(n_regimes, random_state=seed, n_jobs=1)
    model._fit(model._prepare(data), Monitor(cancel=cancel))
    return model.memberships_


def _competitor(fit: Callable[..., np.ndarray], **fixed: Any) -> Callable[..., np.ndarray]:
    return lambda data, n_regimes, seed, cancel, **setting: fit(
        data, start(data, n_regimes, seed), **fixed, **setting
    )


def start(data: Dataset, n_regimes: int, seed: int) -> np.ndarray:
    """The memberships that the paper's solver starts from, so that no method has the luckier start."""
    problem = Problem(data, make_gower(data))
    rng = np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0])
    prototypes = problem.in_data_units(seed_prototypes(problem, n_regimes, rng))
    apart = distances(problem.values, prototypes, problem.gower)
    nearest = apart == apart.min(2, keepdims=True)
    return nearest / nearest.sum(2, keepdims=True)


LAMBDAS = tuple(step / 10 for step in range(11))
PHIS = (1.0, 1.25, 1.5, 1.75, 2.0)
_PAPER_GRID = {"lambda_t": LAMBDAS, "lambda_s": LAMBDAS, "phi": PHIS}
# The paper gives no grids for the competitors. These run from no smoothing to far too much.
_JUMPS = (
    0.0,
    0.1,
    0.2,
    0.3,
    0.5,
    0.7,
    1.0,
    1.5,
    2.0,
    3.0,
    5.0,
    7.0,
    10.0,
    15.0,
    20.0,
    30.0,
    50.0,
    100.0,
    200.0,
)
_FUZZY_JUMPS = (0.0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 2.0, 5.0)
_POTTS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0)

METHODS = {
    "paper": Method(
        "FNJM, paper's solver", partial(_network, solver="paper", max_iter=10, tol=1e-4), _PAPER_GRID, True
    ),
    "converged": Method("FNJM, converged", _network, _PAPER_GRID, True),
    "calibrated": Method("Calibrated FNJM", _calibrated, {}, True),
    "fuzzy_jump": Method(
        "Fuzzy jump model", _competitor(fuzzy_jump_model), {"penalty": _FUZZY_JUMPS, "phi": PHIS}, False
    ),
    "jump": Method("Jump model", _competitor(jump_model), {"penalty": _JUMPS}, False),
    "continuous_jump": Method(
        "Continuous jump model", _competitor(jump_model, continuous=True), {"penalty": _JUMPS}, False
    ),
    "hmrf": Method("Gaussian HMRF", _competitor(gaussian_hmrf), {"beta": _POTTS}, True),
    "k_prototypes": Method("k-prototypes", _competitor(k_prototypes), {}, False),
}
