import dataclasses
import io

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import fnjm
from fnjm import CalibratedFNJM, DataError, Dataset, calibrated
from fnjm.calibrated import holdout
from fnjm.project import load_project, save_project
from fnjm.simulation import align, score, simulate
from fnjm.solvers.gower import make_gower
from fnjm.solvers.problem import Problem


@pytest.fixture(scope="module")
def mixed():
    """Away from the paper's generator: three regimes, categories, and a fifth of the readings missing."""
    return simulate("W-H", n_times=80, n_nodes=120, n_regimes=3, n_categorical=2, missing=0.2, tau=2.5)


@pytest.fixture(scope="module")
def fitted(mixed):
    return CalibratedFNJM(3).fit(mixed.data)


def test_it_recovers_the_regimes_and_beats_the_smoothing_at_either_end(mixed, fitted):
    np.testing.assert_allclose(fitted.prototypes_.iloc[:, :3], np.outer([-2, 0, 2], np.ones(3)), atol=0.1)
    assert list(fitted.prototypes_["kind_1"]) == ["c1", "c2", "c3"]
    np.testing.assert_allclose(fitted.category_probabilities_["kind_2"], 0.6 * np.eye(3, 4) + 0.1, atol=0.04)
    np.testing.assert_allclose(fitted.scales_, [0.707] * 3 + [np.nan] * 2, atol=0.04)
    error = score(fitted.memberships_, mixed.memberships)["rmse"]
    for penalty in calibrated.LAMBDA_RANGE:
        other = CalibratedFNJM(3, lambda_t=penalty, lambda_s=penalty).fit(mixed.data)
        assert error < 0.7 * score(other.memberships_, mixed.memberships)["rmse"]


def test_stated_memberships_match_the_share_of_cells_in_each_regime(mixed):
    # A cell's own reading tells its drawn regime, so the shares are counted where the model saw none.
    blind = np.random.default_rng(1).random(mixed.regimes.shape) < 0.25
    data = dataclasses.replace(mixed.data, values=np.where(blind[..., None], np.nan, mixed.data.values))
    stated = align(CalibratedFNJM(3).fit(data).memberships_, mixed.memberships)[blind].ravel()
    happened = np.eye(3)[mixed.regimes[blind]].ravel()
    bins = pd.DataFrame({"stated": stated, "happened": happened}).groupby((stated * 5).astype(int)).mean()
    assert len(bins) == 5
    np.testing.assert_allclose(bins.happened, bins.stated, atol=0.08)


def test_the_twin_s_reading_stops_a_dense_graph_from_choosing_noise(monkeypatch):
    simulated = simulate("W-H", graph="dense", n_times=60, seed=3)
    error = score(CalibratedFNJM(n_init=1).fit(simulated.data).memberships_, simulated.memberships)["rmse"]
    monkeypatch.setattr(holdout, "respond", lambda predicted, *_: predicted)
    plain = score(CalibratedFNJM(n_init=1).fit(simulated.data).memberships_, simulated.memberships)["rmse"]
    assert error < 0.9 * plain


def test_hidden_cells_play_no_part_in_their_own_prediction():
    # In pure noise there is nothing to predict, so only a leak could make weak smoothing score well.
    data = simulate(tau=0, n_times=60, n_nodes=60).data
    grid = calibrated.grid_search(data, lambda_t=[0.03, 3, 300], lambda_s=1, n_init=1)
    assert grid.held_out.is_monotonic_increasing
    assert list(grid.best) == [False, False, True]


def test_hidden_cells_are_observed_and_their_twins_are_hidden_neighbours(mixed):
    problem = Problem(mixed.data, make_gower(mixed.data))
    cells, twins = holdout.hide(problem, np.random.default_rng(0))
    assert len(cells) / problem.n_observed == pytest.approx(0.15, abs=0.01)
    assert problem.readings.rescale[0, cells].all()
    assert set(twins) <= set(cells)
    (nodes, others), (slots, other_slots) = np.divmod([cells, twins], problem.layout.span)
    linked = mixed.data.graph.weights.toarray()[nodes, others] > 0
    assert np.where(slots == other_slots, linked, nodes == others).all()


def test_a_grid_point_is_the_search_s_score_and_the_direct_fit(mixed, fitted):
    (row,) = calibrated.grid_search(
        mixed.data, 3, lambda_t=fitted.lambda_t_, lambda_s=fitted.lambda_s_
    ).itertuples()
    assert row.held_out == fitted.held_out_ == fitted.search_.held_out.max()
    assert row.objective == fitted.objective_


def test_one_penalty_can_be_fixed(mixed):
    model = CalibratedFNJM(3, lambda_t=0.7, n_init=1).fit(mixed.data)
    assert set(model.search_.lambda_t) == {model.lambda_t_} == {0.7}
    assert len(model.search_) > 3
    assert model.get_params()["lambda_s"] == "auto"


def test_threads_change_nothing_and_progress_runs_to_one(mixed, fitted):
    seen, before = [], mixed.data.values.copy()
    again = clone(fitted).set_params(n_jobs=1).fit(mixed.data, progress=seen.append)
    np.testing.assert_array_equal(again.memberships_, fitted.memberships_)
    np.testing.assert_array_equal(mixed.data.values, before)
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize("at", [0.1, 0.5, 0.8])
def test_cancelling_leaves_the_model_unfitted(mixed, at):
    seen, model = [0.0], CalibratedFNJM(3, n_init=2)
    with pytest.raises(fnjm.Cancelled):
        model.fit(mixed.data, progress=seen.append, cancel=lambda: seen[-1] > at)
    assert not hasattr(model, "memberships_")


def test_a_saved_model_predicts_its_own_memberships(mixed, fitted):
    file = io.BytesIO()
    save_project(file, mixed.data, fitted)
    file.seek(0)
    reopened = load_project(file).model
    pd.testing.assert_frame_equal(reopened.search_, fitted.search_)
    np.testing.assert_allclose(reopened.predict_proba(mixed.data), fitted.memberships_, atol=0.01)


def test_an_unseen_category_counts_as_a_gap(mixed, fitted):
    data, values = mixed.data, mixed.data.values.copy()
    renamed = dataclasses.replace(data, categories=data.categories | {"kind_1": ["c1", "new", "c3", "c4"]})
    values[:, :, 3][values[:, :, 3] == 1] = np.nan
    gaps = dataclasses.replace(data, values=values)
    np.testing.assert_array_equal(fitted.predict_proba(renamed), fitted.predict_proba(gaps))


def test_units_of_the_readings_and_of_the_weights_change_nothing():
    data = simulate("W-H", n_times=40, n_nodes=40).data
    model = CalibratedFNJM().fit(data)
    other = CalibratedFNJM().fit(data.values * 1e6 + 1e9, data.graph.weights * 1000)
    assert other.lambda_s_ == pytest.approx(model.lambda_s_ / 1000)
    np.testing.assert_allclose(other.memberships_, model.memberships_, atol=0.01)


def awkward():
    base = simulate("W-H", n_times=9, n_nodes=8, n_categorical=2).data
    values = base.values[:, :, :3]
    isolated = base.graph.weights.toarray() * np.outer(*[np.arange(8) > 1] * 2)
    unobserved = np.where(np.arange(8)[:, None] == 0, np.nan, values)
    yield from (
        Dataset.from_array(x) for x in (values, values[:, :1], values[:1], values[:2, :1], 0 * values)
    )
    yield Dataset.from_array(unobserved, isolated)
    for column in (7.0, np.nan, values[:, :, :1] > 0):
        yield Dataset.from_array(np.dstack([values, np.broadcast_to(column, (9, 8, 1))]), base.graph.weights)
    yield dataclasses.replace(base, values=base.values[:, :, 3:], features=base.features[3:])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("data", list(awkward()))
@pytest.mark.parametrize("penalty", ["auto", 0])
def test_awkward_data_gives_valid_memberships(data, penalty):
    model = CalibratedFNJM(lambda_t=penalty, lambda_s=penalty, n_init=2).fit(data)
    for u in (model.memberships_, model.predict_proba(data)):
        assert u.min() > 0
        np.testing.assert_allclose(u.sum(-1), 1)
    assert np.isfinite(model.objective_)
    assert np.isfinite(model.held_out_) == (penalty == "auto")


@pytest.mark.parametrize(
    "settings", [{"lambda_t": "best"}, {"lambda_s": -1}, {"n_regimes": 1}, {"max_iter": 0}]
)
def test_impossible_settings_are_named(mixed, settings):
    with pytest.raises(DataError, match=next(iter(settings))):
        CalibratedFNJM(**settings).fit(mixed.data)


@pytest.mark.parametrize("settings", [{"lambda_t": 1000, "max_iter": 2}, {"lambda_t": 1e9}])
def test_an_unfinished_fit_says_so(mixed, settings):
    with pytest.warns(fnjm.FitWarning) as caught:
        assert not CalibratedFNJM(lambda_s=0, n_init=1, **settings).fit(mixed.data).converged_
    assert "did not converge" in str(caught[-1].message)
