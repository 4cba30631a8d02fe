import dataclasses

import numpy as np
import pytest

import fnjm
from benchmarks import real
from fnjm import FNJM, DataError, Dataset, FitWarning, suggest
from fnjm.models.recovery import with_wrong_readings
from fnjm.selection import smoothing
from tests.fnjm import reference


def chain(n_nodes):
    pairs = np.column_stack([np.arange(n_nodes - 1), np.arange(1, n_nodes)])
    return fnjm.Graph.from_edges(n_nodes, pairs, np.ones(n_nodes - 1))


def dataset(**planes):
    values = np.stack(list(planes.values()), axis=2).astype(float)
    return dataclasses.replace(
        Dataset.from_array(values), features=list(planes), graph=chain(values.shape[1])
    )


RNG = np.random.default_rng(0)
JAM = np.zeros((288, 12), bool)
JAM[90:110, 2:6] = JAM[200:214, 8:11] = True
# The last stations are a slow road, whose free flow is a jam anywhere else.
SPEED = np.where(JAM, 0.35, 1) * np.where(np.arange(12) < 8, 65, 38) * RNG.normal(1, 0.04, JAM.shape)
FLOW = (np.arange(288)[:, None] // 72 % 3 > 0) * 4000 + RNG.normal(500, 50, JAM.shape)


@pytest.mark.parametrize(("name", "unit", "more"), [("speed", 1, {"flow": FLOW}), ("AvgSpeed", 1.609, {})])
def test_traffic_is_searched_for_jams_not_for_day_and_night(name, unit, more):
    data = dataset(**more, **{name: SPEED * unit})
    model = suggest(data)
    assert type(model) is FNJM
    assert not hasattr(model, "labels_")
    assert real.f1(model.fit_predict(data) == 1, JAM.astype(float)) > 0.97
    assert model.prototypes_[name][1] == pytest.approx(0.35 * 65 * unit, rel=0.06)


@pytest.mark.parametrize("n_regimes", [3, 4, 7])
def test_grades_fall_in_order_and_two_meet_where_congestion_begins(n_regimes):
    data = dataset(speed=np.r_[np.full(300, 100), np.linspace(100, 10, 500)][:, None].repeat(3, axis=1))
    model = suggest(data, "congestion", n_regimes).fit(data)
    assert (np.diff(model.labels_[:, 0]) >= 0).all()
    assert set(model.labels_[:, 0]) == set(range(n_regimes))
    congested = model.prototypes_.speed.to_numpy()[model.labels_] < 65
    assert data.values[congested].max() == pytest.approx(65, abs=1)


def test_no_jam_is_said_even_if_a_reading_is_faulty():
    speed = RNG.normal(65, 2, JAM.shape)
    speed[5, 5] = 3
    with pytest.warns(FitWarning, match="no jam"):
        suggest(dataset(speed=speed))


@pytest.mark.parametrize("steps", [1, 6])
def test_a_jam_in_a_thousandth_of_the_cells_is_no_wild_reading(steps):
    quiet = RNG.normal(65, 1.5, (500, 40))
    speed = quiet.copy()
    speed[100 : 100 + steps, 5:9] -= 43
    data = dataset(speed=speed)
    for fitted_to in (data, dataset(speed=quiet)):
        found = suggest(fitted_to).set_params(lambda_t=0.01).fit(fitted_to).predict(data)
        np.testing.assert_array_equal(found, speed < 40)


def test_wind_is_not_traffic():
    data = dataset(wind_speed=SPEED)
    assert suggest(data, n_regimes=2).pins is None
    with pytest.raises(DataError, match="speed of road traffic"):
        suggest(data, "congestion")


@pytest.mark.parametrize("n_regimes", [2, 4])
@pytest.mark.parametrize(("way", "sign"), [("high", 1), ("low", -1)])
def test_unusual_values_are_the_last_regime_whatever_else_varies(way, sign, n_regimes):
    event = np.roll(np.arange(288)[:, None] % 96 < 14, 20).repeat(12, axis=1)
    data = dataset(flow=FLOW, x=sign * 8 * event + RNG.normal(size=event.shape), y=-FLOW)
    model = suggest(data, f"{way}:x", n_regimes).fit(data)
    assert real.f1(model.labels_ >= n_regimes / 2, event.astype(float)) > 0.9
    assert (sign * model.prototypes_.x).is_monotonic_increasing


def test_an_outbreak_in_a_small_county_counts():
    outbreak = (np.arange(288)[:, None] + 7 * np.arange(12)) % 96 < 14
    data = dataset(cases=RNG.poisson(np.where(outbreak, 6, 1) * np.geomspace(5, 2000, 12)))
    model = suggest(data, "high:cases")
    assert (model.baseline, model.log_scale) == ("node", ["cases"])
    assert real.f1(model.fit_predict(data)[:, :3] == 1, outbreak[:, :3].astype(float)) > 0.9


def test_rain_is_unusual_where_it_is_mostly_dry():
    data = dataset(rain=JAM * RNG.uniform(4, 6, JAM.shape))
    assert real.f1(suggest(data, "high:rain").fit_predict(data) == 1, JAM.astype(float)) > 0.9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["jams"], "Give 'congestion'"),
        (["high:z"], "one of"),
        (["low:still"], "never varies"),
        ([None, 1], "n_regimes"),
    ],
)
def test_what_cannot_be_looked_for_is_refused(arguments, cause):
    with pytest.raises(DataError, match=cause):
        suggest(dataset(x=FLOW, still=0 * FLOW), *arguments)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (2, 2), (30, 5)])
@pytest.mark.parametrize("look_for", ["regimes", "high:x0"])
def test_small_and_gappy_data_gets_a_suggestion_that_fits(shape, look_for):
    data = reference.random_data(1, *shape, missing=0.3)
    assert np.isfinite(suggest(data, look_for).fit(data).memberships_).all()


@pytest.mark.parametrize("phi", [1, 1.15, 1.5])
@pytest.mark.parametrize("ratio", [0.7, 1.2, 5, 20])
def test_the_shortest_spell_said_is_the_shortest_kept(phi, ratio):
    lengths = np.arange(1, 16)
    values = (np.arange(80)[:, None] >= 30) & (np.arange(80)[:, None] < 30 + lengths)
    model = FNJM(2, phi, ratio, 0, pins={"feature_1": [0, 1]}, tol=1e-4).fit(values[:, :, None] * 1.0)
    said = model._reach()
    assert lengths[model.labels_.any(axis=0)].min() == pytest.approx(said, abs=1, rel=0.25)


def test_smoothing_follows_the_spells_and_not_the_noise():
    def spells(mean, noise=0.0):
        labels = np.cumsum(RNG.random((4000, 20)) < 1 / mean, axis=0) % 2
        return np.where(RNG.random(labels.shape) < noise, 1 - labels, labels)

    assert smoothing.over_time(spells(2)) == smoothing.LEAST
    assert smoothing.over_time(spells(50)) == smoothing.MOST
    assert smoothing.over_time(spells(10, 0.1)) == pytest.approx(smoothing.over_time(spells(10)), rel=0.25)
    assert smoothing.over_space(spells(50), chain(20)) == smoothing.LEAST
    assert smoothing.over_space(spells(50)[:200].T, chain(200)) == smoothing.MOST


def test_recovery_is_the_brier_skill_of_a_fit_to_wrong_readings():
    data = reference.random_data(3, 40, 9, missing=0.2)
    model = FNJM(3, 1.15, 0.1, 0.1).fit(data)
    wrong = with_wrong_readings(model._prepare(data), 0).data
    assert 0.15 < (np.nan_to_num(wrong.values) != np.nan_to_num(data.values)).any(axis=2).mean() < 0.4
    seen = ~np.isnan(data.values).all(axis=2)
    truth = np.eye(3)[reference.dissimilarities(data, model).round(6).argmin(axis=2)][seen]
    skill = (
        1
        - ((model.predict_proba(wrong)[seen] - truth) ** 2).sum() / ((truth - truth.mean(axis=0)) ** 2).sum()
    )
    assert fnjm.grid_search(data, 3, 1.15, 0.1, 0.1).recovery.item() == pytest.approx(skill, abs=1e-4)


def test_the_grid_recommends_smoothing_where_the_whole_network_changes_together():
    level = (np.arange(120) // 20 % 2)[:, None]
    data = dataset(x=4 * level + RNG.normal(size=(120, 10)))
    grid = fnjm.grid_search(data, 2, look_for="high:x", n_init=1)
    best = grid[grid.recommended].iloc[0]
    assert len(grid) == 121
    assert suggest(data, "high:x").lambda_t in set(grid.lambda_t)
    assert min(best.lambda_t, best.lambda_s) > 0


@pytest.mark.parametrize("name", real.TRAFFIC)
def test_real_jams_are_found_clean_and_damaged(real_data, name):
    data = real.load(real_data, name)
    speed = fnjm.traffic.speed_feature(data)
    truth, damaged = real.speed_rule(real.plane(data, speed)), real.damaged(data)
    assert real.f1(suggest(data).fit_predict(data) == 1, truth) >= 0.88
    rule = max(real.f1(real.rolling_rule(real.plane(damaged, speed), it), truth) for it in (1, 3, 5))
    assert real.f1(suggest(damaged).fit_predict(damaged) == 1, truth) >= rule


@pytest.mark.parametrize(("name", "least"), [("us-drought", 0.65), ("us-flu", 0.77)])
def test_real_droughts_and_epidemics_are_found(real_data, name, least):
    data = real.load(real_data, name)
    found = suggest(data, real.LABELLED[name]).fit_predict(data) == 1
    assert real.f1(found, real.labels(real_data, name, data)) >= least
