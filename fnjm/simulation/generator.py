"""The paper's data-generating process: latent score fields, softmax memberships and Student-t readings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import softmax

from fnjm import checks
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.graph import Graph, kernel_weights
from fnjm.models.settings import MAX_REGIMES
from fnjm.proximity import Points, union

SCENARIOS = {"S-S": (0.01, 0.2), "S-H": (0.01, 5.0), "W-S": (1.0, 0.2), "W-H": (1.0, 5.0)}
"""(alpha, tau): strong or weak spatial dependence, then soft or hard memberships."""
GRAPHS = {"sparse": 0.05, "dense": 0.28}
"""The distance threshold h."""
# The fields' spatial covariance is a dense M × M matrix.
MOST_NODES = 10_000
MOST_NUMBERS = 200_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    data: Dataset
    memberships: np.ndarray
    """(T, M, K): the true probability of each regime."""
    regimes: np.ndarray
    """(T, M): the regime drawn from those probabilities, from 0."""
    raw_weights: np.ndarray
    """The weight of each of `data.graph.edges` before degree normalisation."""


def simulate(
    scenario: str = "S-H",
    *,
    graph: str = "sparse",
    seed: int = 0,
    n_times: int = 200,
    n_nodes: int = 300,
    n_regimes: int = 2,
    n_features: int = 3,
    alpha: float | None = None,
    tau: float | None = None,
    threshold: float | None = None,
    beta: float = 0.9,
    degrees_of_freedom: float = 4.0,
    separation: float = 2.0,
    locations: Any = None,
    n_categorical: int = 0,
    missing: float = 0.0,
) -> Simulation:
    """Draw one simulated dataset with its true memberships. The defaults are the paper's.

    `alpha` (decay of the spatial correlation) and `tau` (spread of the latent scores) override the scenario,
    and `threshold` the graph. `beta` is the scores' persistence in time. The readings have unit variance
    about their regime's row of `locations` (K, P), which by default lie `separation` apart in every feature.

    Beyond the paper: each of `n_categorical` further features shows the regime's own category 60% of the
    time and any of K + 1 otherwise, and a share `missing` of the readings is removed at random.
    """
    if scenario not in SCENARIOS or graph not in GRAPHS:
        raise DataError(
            f"There is no scenario {scenario!r} with a {graph!r} graph. "
            f"Choose among {', '.join(SCENARIOS)}, and {' or '.join(GRAPHS)}."
        )
    alpha = SCENARIOS[scenario][0] if alpha is None else alpha
    tau = SCENARIOS[scenario][1] if tau is None else tau
    threshold = GRAPHS[graph] if threshold is None else threshold
    for name, count, least in (
        ("seed", seed, 0),
        ("n_times", n_times, 1),
        ("n_nodes", n_nodes, 1),
        ("n_categorical", n_categorical, 0),
        ("n_features", n_features, 0 if n_categorical else 1),
    ):
        checks.whole_number(name, count, least)
    checks.whole_number("n_regimes", n_regimes, 2, MAX_REGIMES)
    for name, value, least_value, most in (
        ("alpha", alpha, 0.0, 1e6),
        ("tau", tau, 0, 1e6),
        ("threshold", threshold, 1e-6, 1e6),
        ("beta", beta, -1, 1),
        ("degrees_of_freedom", degrees_of_freedom, 2.001, 1e9),
        ("separation", separation, 0, 1e6),
        ("missing", missing, 0, 0.99),
    ):
        checks.number(name, value, least_value, most)
    if n_nodes > MOST_NODES or n_times * n_nodes * (n_regimes + n_features + n_categorical) > MOST_NUMBERS:
        raise DataError(
            f"The simulation is too large. Keep to {MOST_NODES:,} nodes, and to {MOST_NUMBERS:,} for "
            "times × nodes × (regimes + features)."
        )
    centres = _centres(locations, n_regimes, n_features, separation)

    rng = np.random.default_rng(seed)
    points = rng.random((n_nodes, 2))
    memberships = softmax(tau * _score_fields(rng, points, n_times, n_regimes, alpha, beta), axis=-1)
    cells = (n_times, n_nodes, 1)
    regimes = (rng.random(cells) > memberships.cumsum(-1)[..., :-1]).sum(-1)
    # One divisor for all of a cell's features makes the Student-t multivariate.
    tails = np.sqrt((degrees_of_freedom - 2) / rng.chisquare(degrees_of_freedom, cells))
    readings = centres[regimes] + tails * rng.standard_normal((n_times, n_nodes, n_features))
    shape = (n_times, n_nodes, n_categorical)
    kinds = np.where(rng.random(shape) < 0.6, regimes[..., None], rng.integers(n_regimes + 1, size=shape))
    values = np.concatenate([readings, kinds], axis=-1)
    values[rng.random(values.shape) < missing] = np.nan

    categories = {f"kind_{p + 1}": [f"c{c + 1}" for c in range(n_regimes + 1)] for p in range(n_categorical)}
    edges, raw_weights = _edges(points, threshold)
    data = Dataset(
        values=values,
        times=pd.RangeIndex(1, n_times + 1),
        nodes=[f"n{m + 1}" for m in range(n_nodes)],
        features=[f"feature_{p + 1}" for p in range(n_features)] + list(categories),
        graph=Graph.from_edges(n_nodes, edges, raw_weights),
        categories=categories,
        coordinates=points,
        name=f"Simulated: {scenario}, {graph} graph, seed {seed}",
        notes=["Simulated data: nothing here was measured."],
    )
    return Simulation(data, memberships, regimes, raw_weights)


def _score_fields(
    rng: np.random.Generator, points: np.ndarray, n_times: int, n_regimes: int, alpha: float, beta: float
) -> np.ndarray:
    """(T, M, K) stationary AR(1) fields of unit variance."""
    correlation = np.exp(-alpha * cdist(points, points))
    correlation[np.diag_indices(len(points))] += 1e-10  # it is singular at alpha = 0
    shocks = rng.standard_normal((n_times * n_regimes, len(points))) @ np.linalg.cholesky(correlation).T
    fields = shocks.reshape(n_times, n_regimes, -1)
    for t in range(1, n_times):
        fields[t] = beta * fields[t - 1] + np.sqrt(1 - beta**2) * fields[t]
    return np.ascontiguousarray(fields.transpose(0, 2, 1))


def _edges(coordinates: np.ndarray, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    points = Points(coordinates, geographic=False)
    pairs = union(points.within(threshold), points.spanning_tree())
    return pairs, kernel_weights(points.distances(pairs), "exponential", threshold)


def _centres(locations: Any, n_regimes: int, n_features: int, separation: float) -> np.ndarray:
    if locations is None:
        return np.outer(separation * (np.arange(n_regimes) - (n_regimes - 1) / 2), np.ones(n_features))
    try:
        centres = np.asarray(locations, float)
    except (TypeError, ValueError):
        centres = np.empty(0)
    if centres.shape != (n_regimes, n_features) or not np.isfinite(centres).all():
        raise DataError(f"The locations do not fit the data. Give {n_regimes} rows of {n_features} numbers.")
    return centres
