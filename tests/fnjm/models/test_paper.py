import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

from fnjm import FNJM, Cancelled, DataError, Dataset, FitWarning, Graph
from tests.fnjm import reference
from tests.fnjm.reference import random_data

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
solvers = pytest.mark.parametrize("solver", ["fast", "paper"])


def with_column(value):
    data = random_data()
    data.values[:, :, 1] = value
    return data


def with_weights(scale):
    return Dataset.from_array(random_data().values, scale * (1 - np.eye(6)))


AWKWARD = {
    "isolated nodes and components": random_data(n_nodes=12, density=0.1),
    "no graph": random_data(density=0),
    "one node": random_data(n_nodes=1),
    "one time": random_data(n_times=1),
    "odd length": random_data(n_times=49),
    "only categories": random_data(continuous=0, categorical=2),
    "mostly missing": random_data(n_times=20, missing=0.8),
    "constant feature": with_column(7),
    "unobserved feature": with_column(np.nan),
    "all the same": Dataset.from_array(np.ones((4, 3, 2))),
    "vanishing weights": with_weights(1e-200),
    "huge weights": with_weights(1e12),
}


@solvers
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_gives_valid_memberships(case, solver):
    data = AWKWARD[case]
    for setting in [
        (2, 1, 0, 0),
        (3, 1, 0, 1),
        (3, 1.15, 0, 0),
        (2, 1.15, 1, 1),
        (4, 3, 0, 0.5),
        (3, 80, 0, 0),
    ]:
        model = FNJM(*setting, solver=solver, n_init=2, max_iter=50).fit(data)
        for u in model.memberships_, model.predict_proba(data):
            assert u.shape == (*data.shape[:2], setting[0])
            assert u.min() >= 0
            np.testing.assert_allclose(u.sum(axis=2), 1, atol=1e-12)
        assert model.objective_ == pytest.approx(reference.model_objective(data, model), rel=1e-9)
        np.testing.assert_array_equal(model.labels_, model.memberships_.argmax(axis=2))


@solvers
def test_twelve_clear_regimes_are_found(solver):
    truth = np.random.default_rng(0).integers(0, 12, (20, 30))
    model = FNJM(12, 1, 0, 0, solver=solver).fit(truth[:, :, None])
    np.testing.assert_array_equal(model.memberships_, np.eye(12)[truth])
    assert not model.warnings_


@solvers
def test_neighbours_fill_a_gap(solver):
    values = np.repeat([0.0, 0, 0, 1, 1, 1], 2).reshape(6, 2, 1)
    values[:, 1] = np.nan
    model = FNJM(2, 1.15, 0, 0.5, solver=solver).fit(values, [[0, 1], [1, 0]])
    np.testing.assert_allclose(model.memberships_[:, 1, 1], [0, 0, 0, 1, 1, 1], atol=0.02)


@solvers
def test_a_fit_depends_on_neither_threads_nor_earlier_fits(solver):
    data, model = random_data(0, 40, 20), FNJM(3, 1.2, 0.2, 0.2, solver=solver, n_jobs=1)
    first = model.fit(data).memberships_
    model.fit(random_data(1))
    np.testing.assert_array_equal(model.set_params(n_jobs=3).fit(data).memberships_, first)
    assert model.start_objectives_.min() == pytest.approx(reference.model_objective(data, model), rel=1e-5)
    assert model.start_agreement_[model.start_objectives_.argmin()] == 1


@solvers
def test_each_start_reports_its_own_objective(solver):
    data = random_data(2, 30, 12)
    fits = [FNJM(5, 1.1, 0.02, 0.02, solver=solver, tol=0, n_init=n).fit(data) for n in range(1, 6)]
    objectives = fits[-1].start_objectives_
    assert np.ptp(objectives) > 0.01
    # The first n starts are the same whatever follows them.
    best_so_far = [reference.model_objective(data, fit) for fit in fits]
    np.testing.assert_allclose(np.minimum.accumulate(objectives), best_so_far, rtol=1e-5)


def test_starts_that_split_the_data_differently_agree_by_half():
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]] * 5, float)[None]
    assert set(FNJM(2, 1, 0, 0, n_init=20).fit(corners).start_agreement_) >= {0.5, 1.0}


def test_units_and_offsets_change_nothing():
    values = random_data(0, 30, categorical=0).values
    moved = FNJM(2, 1.15, 0.2, 0).fit(values * [1e-9, 1e6] + [0, 1e15])
    np.testing.assert_allclose(moved.memberships_, FNJM(2, 1.15, 0.2, 0).fit(values).memberships_, atol=0.01)


def test_scikit_learn_conventions():
    values, weights = random_data().values, sparse.csr_matrix(2.0 * (1 - np.eye(6)))
    values.setflags(write=False)
    model = FNJM(3, feature_weights=[1, 2, 3])
    assert repr(model) == "FNJM(n_regimes=3, feature_weights=[1, 2, 3])"
    assert model.fit(values, weights) is model
    assert clone(model).get_params() == model.get_params()
    assert not hasattr(clone(model), "memberships_")
    assert (model.graph_.weights != weights).nnz == 0
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).memberships_, model.memberships_)


def test_a_feature_of_weight_zero_is_ignored():
    data = random_data(0, 20, categorical=0)
    weighted = FNJM(2, 1.15, 0.1, 0.1, feature_weights={"x1": 0}).fit(data)
    alone = FNJM(2, 1.15, 0.1, 0.1).fit(data.values[:, :, :1], data.graph.weights)
    np.testing.assert_allclose(weighted.memberships_, alone.memberships_, atol=1e-6)


@pytest.mark.parametrize(
    ("features", "first"),
    [
        (["a", "b"], [0, 9]),
        (["a", "Occupancy"], [1, 5]),
        (["speed", "b"], [1, 5]),
        (["speed", "occ"], [1, 5]),
    ],
)
def test_regime_order(features, first):
    data = dataclasses.replace(Dataset.from_array([[[0, 9], [1, 5]]] * 3), features=features)
    for number in range(4):
        model = FNJM(2, 1, 0, 0, n_init=1, random_state=number).fit(data)
        assert list(model.prototypes_.iloc[0]) == first
        assert list(data.values[model.labels_ == 0][0]) == first


def test_prediction_matches_features_and_categories_by_name():
    data = random_data(0, 48)
    model = FNJM(2, 1.3, 0.2, 0.2, feature_weights={"x2": 0.1}).fit(data)
    assert list(model.prototypes_["x2"]) == ["low", "high"]
    values = data.values[:, :, ::-1].copy()
    values[:, :, 0] = 3 - values[:, :, 0]
    later = dataclasses.replace(
        data, values=values, features=data.features[::-1], categories={"x2": ["?", "new", "high", "low"]}
    )
    np.testing.assert_allclose(model.predict_proba(later), model.memberships_, atol=0.01)
    np.testing.assert_allclose(model.predict_proba(data.values), model.memberships_, atol=0.01)


def test_prediction_keeps_the_fitted_ranges():
    data = random_data(0, 24)
    model = FNJM(2, 2, 0, 0).fit(data)
    part = dataclasses.replace(data, values=data.values[:1], times=pd.RangeIndex(1))
    np.testing.assert_allclose(model.predict_proba(part), model.memberships_[:1], atol=1e-3)


def test_prediction_refuses_other_data():
    data = random_data()
    with pytest.raises(DataError, match="not fitted"):
        FNJM().predict_proba(data)
    model = FNJM().fit(data)
    for other, cause in [
        (dataclasses.replace(data, features=["x0", "y", "x2"]), "lacks the fitted feature 'x1'"),
        (dataclasses.replace(data, categories={}), "was categorical"),
        (data.values[:, :, :2], "2 features"),
        (data.values[:, :3], "3 nodes"),
    ]:
        with pytest.raises(DataError, match=cause):
            model.predict_proba(other)


@solvers
def test_progress_and_cancel(solver):
    data, seen = random_data(0, 40, 20), []
    FNJM(solver=solver).fit(data, progress=seen.append)
    assert seen == sorted(seen)
    assert 0 < seen[0] < seen[-1] == 1
    model, seen = FNJM(solver=solver), []
    with pytest.raises(Cancelled):
        model.fit(data, progress=seen.append, cancel=lambda: bool(seen))
    assert not hasattr(model, "memberships_")


@solvers
def test_warnings(solver):
    noise = np.random.default_rng(0).normal(size=(60, 20, 2))
    with pytest.warns(FitWarning, match="Regimes 1 and 2 have merged.*Lower λT"):
        assert FNJM(2, 2, 20, 0, solver=solver, tol=1e-7, n_init=1).fit(noise).collapsed_
    with pytest.warns(FitWarning, match="did not converge"):
        assert not FNJM(2, 1.15, 0.1, 0, solver=solver, max_iter=1).fit(noise).converged_
    spike = np.zeros((30, 1, 1))
    spike[15] = 1
    with pytest.warns(FitWarning, match="Regime 2 came out empty"):
        FNJM(2, 1, 0.6, 0, solver=solver).fit(spike)


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "n_regimes": [1, 13, 2.5, "2", None],
        "phi": [0.99, np.nan, np.inf],
        "lambda_t": [-1, "auto", 1e30],
        "lambda_s": [-0.1, np.nan],
        "n_init": [0],
        "solver": ["quick"],
        "max_iter": [0],
        "tol": [-1],
        "random_state": [-1, 0.5],
        "n_jobs": [0],
        "feature_weights": [[1, 2], [1, -1, 1], {"nope": 1}, "abc"],
    }.items(),
)
def test_impossible_settings_are_named(name, values):
    for value in values:
        with pytest.raises(DataError, match=name):
            FNJM(**{name: value}).fit(random_data())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.ones((3, 3)),), "times, nodes, features"),
        ((np.ones((0, 3, 1)),), "at least one"),
        (([[["a"]]],), "not an array of numbers"),
        ((np.full((3, 3, 1), np.nan),), "missing"),
        ((np.full((3, 3, 1), np.inf),), "infinite"),
        ((np.ones((1, 1, 1)),), "fewer regimes"),
        ((np.ones((3, 2, 1)), np.eye(3)), "2 × 2"),
        ((np.ones((3, 2, 1)), [[0, 1], [0, 0]]), "not symmetric"),
        ((np.ones((3, 2, 1)), [[0, -1], [-1, 0]]), "negative"),
        ((np.ones((3, 2, 1)), [[0, 1e30], [1e30, 0]]), "Divide them"),
        ((random_data(), Graph.empty(6).weights), "its own graph"),
    ],
)
def test_unusable_input_is_explained(arguments, cause):
    with pytest.raises(DataError, match=cause):
        FNJM().fit(*arguments)
