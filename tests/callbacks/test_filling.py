import numpy as np
import pytest

import fnjm
from callbacks import filling
from fnjm.examples import simulated_week
from fnjm.selection import Scorer, suggestion
from server.fitting import scores
from tests.browser.driving import dashboard

DATA = simulated_week(n_nodes=20, n_times=640, step="15min")
POINTS = [(2, 1.15, t, s) for t in (0, 0.5) for s in (0, 0.5)]


@pytest.fixture(scope="module")
def exact():
    return [Scorer(DATA, fnjm.FNJM(n_init=1)).score(*point) for point in POINTS]


@pytest.fixture
def fill(tmp_path, monkeypatch):
    """One start on these 12,800 cells is a work of 51,200, which here is much. Their sample is a tenth."""
    monkeypatch.setattr(suggestion, "_PILOT_CELLS", 1280)
    monkeypatch.setattr(scores, "REPORT_SECONDS", (0, 0))

    def run(settings=(), asked=False, much=20_000, too_much=100_000, **limits):
        monkeypatch.setattr(filling, "MUCH_WORK", much)
        monkeypatch.setattr(filling, "TOO_MUCH_WORK", too_much)
        with dashboard(cache_dir=tmp_path / "cache", **limits) as app:
            services, told = app.server.extensions["fnjm"], []
            key, given = services.put_dataset(DATA), services.check_settings({"n_init": 1, **dict(settings)})
            return filling.fill(services, None, key, given, POINTS, told.append, asked), told

    return run


def test_large_data_gets_estimates_that_say_so_and_ends_on_the_exact_scores(fill, exact):
    last, told = fill()
    assert (last.scores, last.exact, last.remark()) == (exact, 4, "")
    for step in told:
        if step.scores and step.exact < 4:
            assert step.remark() == "Estimated from 10% of the times."
            assert all("sample" in score for score in step.scores)
    assert [len(step.scores) for step in told if 0 < step.exact < 4] == [4, 4, 4]
    assert fill(unasked_seconds=1e-9) == (last, [])


def test_what_would_keep_the_server_busy_waits_to_be_asked(fill, exact):
    last, _ = fill(unasked_seconds=1e-9)
    assert (len(last.scores), last.exact) == (4, 0)
    assert 0 < abs(last.scores[0]["objective"] / exact[0]["objective"] - 1) < 0.3
    assert fill(unasked_seconds=1e-9, asked=True)[0].scores == exact


@pytest.mark.parametrize("case", [{"settings": {"solver": "paper"}}, {"too_much": 5000}])
def test_nothing_starts_unasked_if_even_an_estimate_would_be_slow(fill, case):
    assert fill(**case) == (([], 0), [])


@pytest.mark.parametrize(
    ("sampled", "words"), [(1280, "10% of the times and one start"), (12_800, "one start")]
)
def test_many_starts_are_estimated_by_one(fill, monkeypatch, sampled, words):
    monkeypatch.setattr(suggestion, "_PILOT_CELLS", sampled)
    rough, _ = fill({"n_init": 4}, much=60_000, unasked_seconds=1e-9)
    assert (rough.exact, rough.remark()) == (0, f"Estimated from {words}.")
    last, _ = fill({"n_init": 4}, much=60_000, asked=True)
    assert last.scores == [Scorer(DATA, fnjm.FNJM(n_init=4)).score(*point) for point in POINTS]


def test_nothing_is_estimated_if_that_would_leave_nothing_out(fill, exact, monkeypatch):
    monkeypatch.setattr(suggestion, "_PILOT_CELLS", 12_800)
    last, told = fill(unasked_seconds=1e-9)
    assert last.scores == exact
    assert not any("sample" in score for step in told for score in step.scores)


def test_small_data_is_scored_exactly_at_once(fill, exact):
    last, told = fill(much=60_000, unasked_seconds=1e-9)
    assert last.scores == exact
    assert not any(step.remark() for step in told)


@pytest.mark.filterwarnings("ignore::fnjm.FitWarning")
def test_fits_and_grids_share_a_preparation_until_the_comparison_changes(tmp_path, monkeypatch):
    usual, calls, prepare = fnjm.suggest(DATA).get_params(), [], fnjm.FNJM._prepare
    alike = [{}, {"lambda_t": 0.3}, {"phi": 1.5, "n_init": 2}]
    unlike = [{"baseline": "all"}, {"feature_weights": None}, {"pins": {"speed": [300.0, 5.0]}}]
    expected = [fnjm.FNJM(**usual | change).fit(DATA) for change in alike + unlike]
    monkeypatch.setattr(fnjm.FNJM, "_prepare", lambda *given: calls.append(given[1].shape) or prepare(*given))
    with dashboard(cache_dir=tmp_path / "cache") as app:
        services = app.server.extensions["fnjm"]
        key = services.put_dataset(DATA)
        services.scores(key, usual, POINTS)
        for change, model in zip(alike + unlike, expected, strict=True):
            np.testing.assert_array_equal(
                services.fit(key, usual | change).model.memberships_, model.memberships_
            )
    assert calls.count(DATA.shape) == 1 + len(unlike)
