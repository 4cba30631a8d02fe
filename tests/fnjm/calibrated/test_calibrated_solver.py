import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import softmax

from fnjm import CalibratedFNJM
from fnjm.calibrated import holdout
from fnjm.calibrated.climbing import climb
from fnjm.calibrated.smoothing import Smoothing, smooth
from fnjm.calibrated.sweep import respond
from fnjm.graph import Graph
from fnjm.simulation import simulate
from fnjm.solvers.layout import make_layout, pack
from tests.fnjm.calibrated import reference


@pytest.mark.parametrize("n_regimes", [2, 3, 4])
@pytest.mark.parametrize(("lambda_t", "lambda_s"), [(0.03, 0.1), (1, 3), (300, 0), (10, 3000)])
def test_memberships_agree_with_a_general_convex_solver(n_regimes, lambda_t, lambda_s):
    data = simulate(
        "W-H", n_times=5, n_nodes=4, n_regimes=n_regimes, n_categorical=1, missing=0.2, separation=1
    ).data
    model = CalibratedFNJM(n_regimes, lambda_t=lambda_t, lambda_s=lambda_s, n_init=1, tol=1e-4).fit(data)
    problem = reference.log_densities(data, model), data.graph.weights, lambda_t, lambda_s
    best = reference.solve(*problem)
    assert model.objective_ == pytest.approx(reference.objective(best, *problem), abs=2e-3)
    np.testing.assert_allclose(model.memberships_, best, atol=0.01)


@given(
    seed=st.integers(0, 999),
    n_times=st.integers(1, 50),
    n_regimes=st.integers(2, 6),
    penalties=st.tuples(*[st.sampled_from([0, 0.03, 1, 30, 3000])] * 2),
)
def test_the_objective_is_the_stated_one_and_never_rises(seed, n_times, n_regimes, penalties):
    data = simulate("W-H", seed=seed, n_times=n_times, n_nodes=12, n_categorical=1, missing=0.2).data
    weights = [2, 1, 0.5, 0.5]
    model = CalibratedFNJM(
        n_regimes, lambda_t=penalties[0], lambda_s=penalties[1], n_init=1, feature_weights=weights
    )
    u = model.fit(data).memberships_
    logs = reference.log_densities(data, model, weights)
    assert model.objective_ == pytest.approx(
        reference.objective(u, logs, data.graph.weights, *penalties), rel=1e-5
    )
    assert np.diff(model.objective_history_).max() <= 2e-5 * np.abs(model.objective_history_).max()
    assert model.converged_
    assert u.min() > 0
    np.testing.assert_allclose(u.sum(-1), 1)


@given(seed=st.integers(0, 999), n_regimes=st.integers(2, 12), rate=st.sampled_from([1e-3, 0.1, 1, 100, 1e6]))
def test_one_cell_is_solved_exactly(seed, n_regimes, rate):
    rng = np.random.default_rng(seed)
    centres = np.ascontiguousarray(rng.dirichlet(np.full(n_regimes, 0.3), 16).T, np.float32)
    f = softmax(3 * rng.normal(size=centres.shape), axis=0)
    f = (f / f.max(0)).astype(np.float32)
    u = respond(centres, f, np.full((1, 16), rate, np.float32))
    for got, centre, density in zip(u.T, centres.T.astype(float), f.T.astype(float), strict=True):
        # The minimiser is a fixed point of the projected gradient step.
        point = centre + rate * (density - 1) / (got @ density)
        level = brentq(
            lambda x, point=point: np.maximum(point - x, 0).sum() - 1, point.max() - 2, point.max()
        )
        np.testing.assert_allclose(got, np.maximum(point - level, 0), atol=1e-3)


@pytest.mark.parametrize(
    ("graph", "lambda_t", "lambda_s"), [("dense", 3000, 3000), ("sparse", 0.03, 3000), ("sparse", 0.3, 0)]
)
def test_the_default_tolerance_holds_under_heavy_smoothing_and_across_a_long_gap(graph, lambda_t, lambda_s):
    data = simulate("S-H", graph=graph, n_times=120, n_nodes=60).data
    values = data.values.copy()
    values[30:90] = np.nan
    data = dataclasses.replace(data, values=values)
    model = CalibratedFNJM(lambda_t=lambda_t, lambda_s=lambda_s, n_init=1).fit(data)
    u = model.memberships_
    assert model.converged_
    assert np.abs(u - model.set_params(tol=0, max_iter=3000).fit(data).memberships_).max() < 0.02
    mean = u.mean(1)
    np.testing.assert_allclose(mean[29:91], np.linspace(mean[29], mean[90], 62), atol=0.005)


def test_an_absent_last_regime_costs_no_more_iterations_than_an_absent_first():
    layout = make_layout(400, Graph.empty(8).weights)
    likely = np.random.default_rng(0).random((400, 8)) < 0.5
    f = np.stack([likely, ~likely, np.zeros_like(likely)], axis=2) * 0.9 + 0.1
    last, first = (
        smooth(
            layout, pack(layout, x, 1.0), np.full(3, 1 / 3), Smoothing(300, 0), lambda _: None, record=True
        )
        for x in (f, f[:, :, ::-1])
    )
    assert last.converged
    assert len(last.history) <= 1.5 * len(first.history)


@pytest.mark.parametrize("scenario", ["W-S", "S-H"])
def test_the_search_scores_as_if_every_cell_had_converged(scenario, monkeypatch):
    data = simulate(scenario, n_times=60, n_nodes=40, n_regimes=3).data
    quick = CalibratedFNJM(3, n_init=2).fit(data).search_
    monkeypatch.setattr(holdout, "smooth", lambda *args, typical: smooth(*args))
    exact = CalibratedFNJM(3, n_init=2).fit(data).search_
    np.testing.assert_allclose(quick.iloc[:3], exact.iloc[:3], atol=1e-4)


@given(top=st.tuples(st.integers(0, 20), st.integers(0, 20)))
def test_the_pattern_search_follows_a_diagonal_ridge_in_few_steps(top):
    def height(point):
        x, y = np.subtract(point, top)
        return -20 * (x - y) ** 2 - (x + y) ** 2

    asked = []
    best, tried = climb(lambda points: asked.extend(points) or list(map(height, points)), [21, 21], stride=4)
    assert best == top
    assert len(asked) == len(tried) < 80
