import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fnjm import FNJM, CalibratedFNJM, DataError, FitWarning
from fnjm.models.pins import pin_table
from tests.fnjm import reference
from tests.fnjm.reference import random_data

DATA = random_data(0, 24, 9)


@given(st.integers(0, 999), st.sampled_from(["fast", "paper"]), st.sampled_from([1, 1.15, 2]))
def test_pins_hold_the_rest_is_learned_and_the_objective_never_rises(seed, solver, phi):
    rng, data = np.random.default_rng(seed), random_data(seed, missing=0.1)
    wanted = {"x0": rng.normal(1, 2, 3), "x1": rng.normal(15, 20, 3), "x2": ["low", "other", "high"]}
    held = rng.random((3, 3)) < 0.5
    pins = {
        name: [x if held[k, p] else None for k, x in enumerate(wanted[name])] for p, name in enumerate(wanted)
    }
    model = FNJM(3, phi, 0.05, 0.05, pins=pins, solver=solver, n_init=2).fit(data)

    assert (np.diff(model.objective_history_) <= 1e-9).all()
    assert model.objective_ == pytest.approx(reference.model_objective(data, model))
    assert model.start_objectives_.min() == pytest.approx(model.objective_, rel=1e-5)
    for k, p in np.argwhere(held):
        assert model.prototypes_.iloc[k, p] == wanted[f"x{p}"][k]
    seen = ~np.isnan(data.values)
    for k in np.flatnonzero(~held[:, 0]):
        mass = (model.memberships_[:, :, k] ** phi / np.maximum(seen.sum(axis=2), 1))[seen[:, :, 0]]
        values = data.values[:, :, 0][seen[:, :, 0]]
        best = min(mass @ abs(values - value) for value in values)
        assert mass @ abs(values - model.prototypes_.iloc[k, 0]) <= best + 1e-3


def test_with_all_pinned_one_start_gives_the_fit_of_those_prototypes():
    learned = FNJM(3, 1.3, 0.1, 0.1, tol=0).fit(DATA)
    backwards = learned.prototypes_.iloc[::-1]
    pinned = FNJM(3, 1.3, 0.1, 0.1, tol=0, pins=backwards).fit(DATA)
    assert len(pinned.start_objectives_) == 1
    np.testing.assert_allclose(pinned.memberships_, learned.memberships_[:, :, ::-1], atol=2e-3)


def test_a_feature_without_weight_is_still_described():
    model = FNJM(pins={"x0": [0, 3]}, feature_weights=[1, 0, 0], lambda_t=0.1, lambda_s=0.1).fit(DATA)
    for k in range(2):
        mass = model.memberships_[:, :, k].ravel() ** model.phi
        assert model.prototypes_.x1[k] == reference.weighted_median(DATA.values[:, :, 1].ravel(), mass)


def test_the_calibrated_model_takes_pins_too():
    model = CalibratedFNJM(pins={"x0": [3.25, None]}, n_init=2).fit(DATA)
    assert model.prototypes_.x0[0] == 3.25
    assert model.prototypes_.x0[1] < 1


@pytest.mark.parametrize(
    ("pins", "expected"),
    [
        ({"x0": [9, 3]}, [9, 7, 5, 3]),
        ({"x0": [None, "3"]}, [np.nan, np.nan, np.nan, 3]),
        ({"x0": [1, None, 2, 4, 8, 16, 0]}, [1, 2, 8, 0]),
        ({"x2": ["other", "low"]}, [2, np.nan, np.nan, 0]),
    ],
)
def test_pins_are_spread_over_another_number_of_regimes(pins, expected):
    np.testing.assert_array_equal(pin_table(DATA, pins, 4)[:, DATA.features.index(*pins)], expected)


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        ([1, 2], "by feature"),
        ({"x0": 3}, "for each regime"),
        ({"x0": [3]}, "for each regime"),
        ({"x0": [np.inf, 1]}, "for each regime"),
        ({"x0": ["fast", 1]}, "holds numbers"),
        ({"x0": [1e30, 1]}, "far outside"),
        ({"x2": ["middling", None]}, "no category 'middling'"),
        ({"y": [1, 2]}, "data lacks"),
    ],
)
def test_bad_pins_are_refused(pins, cause):
    with pytest.raises(DataError, match=cause):
        FNJM(pins=pins).fit(DATA)


def test_a_pin_that_nothing_comes_near_is_said():
    with pytest.warns(FitWarning, match="Regime 2 came out empty: the readings never stay near"):
        FNJM(pins={"x0": [None, 500]}).fit(DATA)
