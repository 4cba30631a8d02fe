import dataclasses
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fnjm import FNJM, CalibratedFNJM, DataError, Dataset, load_project, save_project
from fnjm.models.comparison import quantiles

LIGHT = {"lambda_t": 0.02, "lambda_s": 0, "n_init": 4}
EVENT = np.random.default_rng(0).random((42, 6)).repeat(4, axis=0) < 0.25
NOISE = np.random.default_rng(1).normal(1, 0.02, EVENT.shape)


def made(plane, step="2h", **changes):
    times = pd.date_range("2024-01-01", periods=len(plane), freq=step)
    return dataclasses.replace(Dataset.from_array(plane[:, :, None]), times=times, features=["x"], **changes)


@given(st.integers(0, 999), st.floats(0, 1))
def test_quantiles_are_numpy_s(seed, quantile):
    rng = np.random.default_rng(seed)
    plane = np.where(rng.random((7, 5)) < 0.4, np.nan, rng.normal(size=(7, 5)))
    expected = [np.quantile(x[~np.isnan(x)], quantile) if np.isfinite(x).any() else np.nan for x in plane.T]
    np.testing.assert_allclose(quantiles(plane, quantile), expected, atol=1e-12)


@pytest.mark.parametrize("model", [FNJM, CalibratedFNJM])
def test_a_small_place_counts_like_a_large_one_and_prototypes_keep_their_units(model):
    data = made(np.where(EVENT, 2, 1) * NOISE * [1, 3, 10, 10, 30, 100])
    assert (model(**LIGHT).fit_predict(data) == EVENT).mean() < 0.9
    fitted = model(baseline="node", **LIGHT).fit(data)
    np.testing.assert_array_equal(fitted.labels_, EVENT)
    np.testing.assert_allclose(fitted.prototypes_.x, [10, 20], rtol=0.03)


def test_a_feature_that_goes_below_zero_is_compared_by_difference():
    fitted = FNJM(baseline="node", **LIGHT).fit(made(5 * EVENT + NOISE + [-30, -10, -1, -1, 10, 30]))
    np.testing.assert_array_equal(fitted.labels_, EVENT)
    np.testing.assert_allclose(fitted.prototypes_.x, [0, 5], atol=0.05)


@pytest.mark.parametrize(
    ("baseline", "step", "period"), [("day", "2h", 12), ("week", "D", 7), ("year", "MS", 12)]
)
def test_a_cycle_is_no_regime_and_is_reused_for_later_data(baseline, step, period):
    cycle = 20 * np.sin(2 * np.pi * np.arange(len(EVENT)) / period)[:, None]
    data = made(cycle + 5 * EVENT + NOISE, step)
    fitted = FNJM(baseline=baseline, baseline_quantile=0.2, **LIGHT).fit(data)
    np.testing.assert_array_equal(fitted.labels_, EVENT)
    later = dataclasses.replace(
        data, values=data.values[5:14, ::-1], times=data.times[5:14], nodes=data.nodes[::-1]
    )
    np.testing.assert_array_equal(fitted.predict(later), EVENT[5:14, ::-1])


def test_later_nodes_are_matched_by_id_and_a_new_one_is_typical():
    fitted = FNJM(baseline="node", **LIGHT).fit(made(np.where(EVENT, 2, 1) * NOISE * [1, 3, 10, 10, 30, 100]))
    later = made(np.array([[100.0, 2, 20]] * 3), nodes=["5", "0", "new"])
    np.testing.assert_array_equal(fitted.predict(later), [[0, 1, 1]] * 3)
    with pytest.raises(DataError, match="fitted baseline 6"):
        fitted.predict(later.values)


def test_a_log_scale_tells_small_counts_apart():
    level = np.arange(168).repeat(6).reshape(-1, 6) // 56
    data = made(np.rint(np.array([0, 30, 3000])[level] * NOISE**10))
    fitted = FNJM(3, log_scale=["x"], pins={"x": [None, 30, None]}, **LIGHT).fit(data)
    np.testing.assert_array_equal(fitted.labels_, level)
    np.testing.assert_allclose(fitted.prototypes_.x, [0, 30, 3000], rtol=0.05)
    np.testing.assert_array_equal(fitted.predict(data), level)


def test_a_wild_reading_cannot_stretch_a_robust_range():
    clean = 5 * EVENT + NOISE
    wild = clean.copy()
    wild[0, 0], wild[9, 3] = 1e9, -9999
    assert FNJM(**LIGHT).fit(made(wild)).ranges_[0] > 1e9
    fitted = FNJM(ranges="robust", **LIGHT).fit(made(wild))
    assert fitted.ranges_[0] == pytest.approx(np.ptp(clean), rel=0.01)
    assert (fitted.labels_ != EVENT).sum() <= 2


def test_a_rare_event_is_within_a_robust_range_and_a_stuck_error_code_is_not():
    plane = NOISE.copy()
    plane[20:24, 2], plane[50:55, 4] = [7, 9, 9.5, 8], 9999
    assert FNJM(ranges="robust", **LIGHT).fit(made(plane)).ranges_[0] == pytest.approx(9 - NOISE.min())


def test_a_project_keeps_all_of_it():
    data, file = made(np.where(EVENT, 2, 1) * NOISE * [1, 3, 10, 10, 30, 100]), io.BytesIO()
    model = FNJM(baseline="day", log_scale=["x"], ranges="robust", pins={"x": [None, 20]}, **LIGHT).fit(data)
    save_project(file, data, model)
    file.seek(0)
    opened = load_project(file).model
    assert opened.get_params() == model.get_params()
    np.testing.assert_array_equal(opened.predict_proba(data), model.predict_proba(data))


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        (made(NOISE).values, {"baseline": "day"}, "no dates"),
        (made(NOISE), {"baseline": "year"}, "two years"),
        (made(NOISE, "D"), {"baseline": "day"}, "several in each"),
        (made(NOISE), {"baseline": "hour"}, "Choose 'all'"),
        (made(NOISE - 1), {"log_scale": ["x"]}, "negative readings"),
        (made(NOISE), {"log_scale": ["y"]}, "data lacks"),
        (made(NOISE * np.where(EVENT, np.inf, 1)), {"ranges": "robust"}, "infinite"),
    ],
)
def test_what_cannot_be_compared_is_refused(data, settings, cause):
    with pytest.raises(DataError, match=cause):
        FNJM(**settings).fit(data)
