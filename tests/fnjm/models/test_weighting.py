import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

import fnjm
from fnjm.models.cells import as_numbers
from fnjm.models.weighting import separation
from fnjm.simulation.generator import simulate
from fnjm.simulation.metrics import score

SMOOTH = {"lambda_t": 0.05, "lambda_s": 0.05, "n_init": 2}
models = pytest.mark.parametrize("model", [fnjm.FNJM, fnjm.CalibratedFNJM])


def drowned(draw="normal", **settings):
    """A simulation, and its data with 30 noise features after the real ones."""
    truth = simulate(**{"n_times": 100, "n_nodes": 30} | settings)
    noise = getattr(np.random.default_rng(0), draw)(size=(*truth.data.shape[:2], 30))
    features = truth.data.features + [f"noise {p}" for p in range(30)]
    values = np.dstack([truth.data.values, noise])
    return truth, dataclasses.replace(truth.data, values=values, features=features)


@models
@pytest.mark.parametrize("draw", ["normal", "uniform"])
def test_noise_gets_no_weight_and_does_no_harm(model, draw):
    truth, noisy = drowned(draw)
    fitted = model(feature_weights="auto", **SMOOTH).fit(noisy)
    assert fitted.feature_weights_[:3].sum() > 0.9
    assert not fitted.warnings_
    errors = [
        score(it.memberships_, truth.memberships)["rmse"] for it in (fitted, model(**SMOOTH).fit(truth.data))
    ]
    assert errors[0] < 1.1 * errors[1]


@models
def test_learned_weights_serve_later_data_projects_and_a_plain_fit(model):
    _, noisy = drowned(missing=0.1, n_categorical=1)
    fitted = model(feature_weights="auto", **SMOOTH).fit(noisy)
    plain = model(feature_weights=fitted.feature_weights_, **SMOOTH).fit(noisy)
    assert fitted.feature_weights_[3] > 0
    assert fitted.memberships_ == pytest.approx(plain.memberships_, abs=1e-3)
    fnjm.save_project(file := io.BytesIO(), noisy, fitted)
    opened = fnjm.load_project(file).model
    assert opened.feature_weights == "auto"
    assert opened.predict_proba(noisy) == pytest.approx(plain.predict_proba(noisy), abs=1e-3)


def test_a_grid_scores_the_fit_that_each_k_gives():
    _, noisy = drowned(n_regimes=3)
    table = fnjm.grid_search(noisy, [2, 3], 1.15, 0.05, 0.05, feature_weights="auto", n_init=2)
    fits = [fnjm.FNJM(k, feature_weights="auto", **SMOOTH).fit(noisy) for k in (2, 3)]
    assert list(table.objective) == [fit.objective_ for fit in fits]


def test_a_suggestion_leaves_noise_out_unless_all_is_noise():
    truth, noisy = drowned(scenario="W-H", n_regimes=4)
    model = fnjm.suggest(noisy).fit(noisy)
    assert np.flatnonzero(model.feature_weights_).tolist() == [0, 1, 2]
    assert (model.n_regimes, model.lambda_t) == (4, fnjm.suggest(truth.data).lambda_t)
    assert fnjm.suggest(noisy.values[..., 3:6]).feature_weights is None


def test_a_pinned_feature_keeps_its_weight():
    _, noisy = drowned()
    weights = (
        fnjm.FNJM(feature_weights="auto", pins={"noise 0": [None, 1]}, **SMOOTH).fit(noisy).feature_weights_
    )
    assert weights.argmax() == 3


def test_given_weights_come_back_as_shares():
    data = simulate(n_times=10, n_nodes=5).data
    assert fnjm.FNJM(feature_weights={"feature_2": 2}).fit(data).feature_weights_.tolist() == [
        0.25,
        0.5,
        0.25,
    ]
    with pytest.raises(fnjm.DataError, match="Give 'auto'"):
        fnjm.FNJM(feature_weights="Auto").fit(data)


@pytest.mark.parametrize("shape", [(1, 2, 3), (2, 1, 2), (6, 3, 1), (9, 4, 5)])
@pytest.mark.parametrize("flaw", ["none", "constant", "unread", "gaps"])
def test_awkward_data_gets_weights(shape, flaw):
    rng = np.random.default_rng(0)
    values = rng.normal(size=shape)
    values[..., 1:] = {"constant": 1, "unread": np.nan}.get(flaw, values[..., 1:])
    values[..., 1:][rng.random(values[..., 1:].shape) < 0.7 * (flaw == "gaps")] = np.nan
    fitted = fnjm.FNJM(feature_weights="auto", n_init=1).fit(values)
    assert fitted.feature_weights_.sum() == pytest.approx(1)
    assert flaw not in ("constant", "unread") or fitted.feature_weights_[0] == 1


def test_separation_is_the_adjusted_share_of_variance_between_regimes():
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=2000)
    table = pd.DataFrame({"label": labels, "x": np.clip(labels + rng.normal(size=2000), -1, 3)})
    table.loc[:99, "x"] = np.nan
    seen = table.dropna()
    within = ((seen.x - seen.groupby("label").x.transform("mean")) ** 2).sum() / (len(seen) - 3)
    assert separation(as_numbers(table.x.to_numpy(), False), labels) == pytest.approx(
        1 - within / seen.x.var()
    )
    assert separation(as_numbers(labels * 7.0 % 3, True), labels) == pytest.approx(1)
