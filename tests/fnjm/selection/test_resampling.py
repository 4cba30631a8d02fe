import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

import fnjm
from benchmarks import real
from fnjm import FNJM, CalibratedFNJM, DataError, cli, stability
from fnjm.selection.resampling import _matched
from fnjm.simulation.generator import simulate

LIGHT = {"lambda_t": 0.02, "lambda_s": 0.02, "n_init": 2}
DATA = simulate("W-H", n_times=100, n_nodes=12, n_categorical=1).data
NUMBERS = simulate("W-H", n_times=100, n_nodes=12).data


@pytest.mark.parametrize(
    "model", [FNJM(**LIGHT), CalibratedFNJM(n_init=2), FNJM(feature_weights="auto", baseline="node", **LIGHT)]
)
def test_true_regimes_are_stable_and_their_intervals_hold_the_prototypes(model):
    found = stability(NUMBERS, model, n_refits=10)
    assert found.verdicts == ["stable", "stable"]
    assert ((found.low <= model.prototypes_) & (model.prototypes_ <= found.high)).mean(axis=None) > 0.8
    assert 0 < (found.high - found.low).mean(axis=None) < 0.5
    assert found.agreement.mean() > 0.95


def test_cuts_through_noise_are_not():
    noise = np.random.default_rng(0).normal(size=(60, 8, 5))
    found = stability(noise, FNJM(3, 1.15, 0, 0, n_init=2), n_refits=10)
    assert "stable" not in found.verdicts
    assert found.agreement.mean() < 0.8


def test_a_regime_of_one_brief_spell_is_missed_by_some_refits():
    level = np.tile(np.arange(200)[:, None] // 10 % 2 * 5.0, 6)
    level[103:111] = 60
    values = (level + np.random.default_rng(0).normal(size=level.shape))[..., None]
    found = stability(values, FNJM(3, 1.15, 0, 0), n_refits=30)
    assert found.scores[2] < 0.9
    assert found.low.iloc[2, 0] < 10 < found.high.iloc[2, 0]


def test_regimes_are_matched_one_to_one_by_their_jaccard_index():
    order, scores = _matched(np.array([0, 0, 0, 1, 1, 2]), np.array([2, 2, 0, 0, 0, 0]), 3)
    assert order.tolist() == [2, 0, 1]
    assert scores == pytest.approx([2 / 3, 2 / 4, 0])


def test_threads_change_nothing_and_progress_and_cancel_work():
    told, model = [], FNJM(3, n_jobs=1, **LIGHT).fit(DATA)
    with pytest.raises(fnjm.Cancelled):
        stability(DATA, model, progress=told.append, cancel=lambda: len(told) > 3)
    assert model.stability_ is None
    one = stability(DATA, model, n_refits=4, progress=(told := []).append)
    assert (told == sorted(told), told[-1]) == (True, 1)
    assert (one.agreement == stability(DATA, model.set_params(n_jobs=2), n_refits=4).agreement).all()


def test_a_project_keeps_it_and_a_new_fit_drops_it():
    values = DATA.values.copy()
    values[20:60] = np.nan
    data = dataclasses.replace(DATA, values=values, times=pd.date_range("2024", periods=100, freq="3h"))
    model = FNJM(baseline="day", **LIGHT)
    found = stability(data, model, n_refits=3)
    assert np.isnan(found.agreement).any(axis=1).tolist() == [20 <= t < 60 for t in range(100)]
    fnjm.save_project(file := io.BytesIO(), data, model, regime_colours=[4, 0])
    project = fnjm.load_project(file)
    assert project.regime_colours == [4, 0]
    pd.testing.assert_frame_equal(project.model.stability_.table(), found.table())
    np.testing.assert_array_equal(project.model.stability_.agreement, found.agreement)
    model.stability_ = dataclasses.replace(found, scores=np.ones(3))
    with pytest.raises(DataError, match="the stability"):
        fnjm.save_project(io.BytesIO(), data, model)
    assert model.fit(data).stability_ is None


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (NUMBERS, {}, "other data"),
        (DATA.values[:3], {}, "too few"),
        (DATA, {"n_refits": 1}, "n_refits"),
        (DATA, {"block": 80}, "block"),
    ],
)
def test_refusals(data, options, cause):
    with pytest.raises(DataError, match=cause):
        stability(data, FNJM(**LIGHT).fit(DATA), **options)


def test_starts_that_fit_alike_but_disagree_are_warned_of():
    # Four corners can be halved in two ways.
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]] * 50)[:, None] + np.random.default_rng(0).normal(
        0, 0.01, (200, 1, 2)
    )
    with pytest.warns(fnjm.FitWarning, match="agrees on only 5.%"):
        assert not FNJM(2, 1.15, 0, 0).fit(corners).collapsed_
    gappy = np.where(np.random.default_rng(0).random((200, 1, 1)) < 0.5, np.nan, corners)
    assert FNJM(4, 1.15, 0, 0).fit(gappy).warnings_ == []


def test_beijing_at_three_regimes_is_warned_of(real_data):
    with pytest.warns(fnjm.FitWarning, match="Another start"):
        FNJM(3).fit(real.load(real_data, "beijing-air"))


def test_the_command_chooses_k_learns_weights_and_checks_stability(tmp_path, capsys):
    data = simulate("W-H", n_regimes=3, n_times=80, n_nodes=15).data
    noise = np.random.default_rng(0).normal(size=(80, 15, 1))
    np.save(tmp_path / "values.npy", np.dstack([data.values, noise]))
    flags = f"--look-for regimes --feature-weights auto --stability 3 --out {tmp_path / 'out'}"
    assert cli.main(["fit", str(tmp_path / "values.npy"), *flags.split()]) == 0
    said = capsys.readouterr().out
    assert "has 3 distinct regimes" in said
    assert "keep 3 of 4 features" in said
    assert pd.read_csv(tmp_path / "out/stability.csv").verdict.tolist() == ["stable"] * 3
    assert len(pd.read_csv(tmp_path / "out/agreement.csv")) == 80 * 15
