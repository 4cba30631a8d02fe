import dataclasses

import numpy as np
import pytest
from scipy.stats import norm

import fnjm
from benchmarks import kinds, real
from fnjm.selection import regime_gaps
from fnjm.selection.gaps import Gaps, resamples
from fnjm.selection.suggestion import make_suggestion
from fnjm.simulation.generator import simulate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("n_regimes", [2, 3, 4, 5])
@pytest.mark.parametrize("kind", ["Markov chains, correlated noise", "Markov chains, counts"])
def test_the_true_k_is_found_and_fits(kind, n_regimes):
    data = kinds.WITH_REGIMES[kind](n_regimes, 500)
    suggestion = make_suggestion(data)
    assert (suggestion.model.n_regimes, suggestion.found) == (n_regimes, True)
    assert not suggestion.model.fit(data).collapsed_


@pytest.mark.parametrize("kind", ["Log-normal noise", "Small counts", "Each node drifts"])
def test_one_cloud_is_said_to_have_no_regimes(kind):
    with pytest.warns(fnjm.FitWarning, match="no distinct regimes"):
        assert fnjm.suggest(kinds.WITHOUT[kind](502)).n_regimes == 2


def test_lasting_regimes_are_found_under_noise_that_hides_their_gap():
    rng = np.random.default_rng(0)
    values = (1.7 * (np.arange(400)[:, None] // 40 % 2) + rng.normal(size=(400, 20)))[..., None]
    assert regime_gaps(values, fnjm.FNJM()).distinct.tolist() == [True] + [False] * 6
    assert not regime_gaps(rng.permutation(values.ravel()).reshape(values.shape), fnjm.FNJM()).distinct.any()


def test_the_gap_is_that_of_the_true_density():
    rng, n = np.random.default_rng(0), 200_000
    x = rng.normal(size=n) + 4 * (rng.random(n) < 0.3)
    gap = Gaps(x[:, None], *resamples(np.arange(n), np.arange(n), rng)).between(x < 2, x >= 2)
    line = np.linspace(0, 4, 400)
    density = 0.7 * norm.pdf(line) + 0.3 * norm.pdf(line - 4)
    assert gap.depth == pytest.approx(1 - density.min() / density[300:].max(), abs=0.06)
    assert gap.depth - 0.05 < gap.at_least < gap.depth


def test_a_limit_is_kept_and_said_and_a_given_k_stands():
    data = simulate("W-H", n_regimes=4, n_times=100, n_nodes=40, missing=0.2, n_categorical=1).data
    limited = make_suggestion(data, "regimes", most=3)
    assert limited.model.n_regimes == 3
    assert "has 4 distinct regimes" in limited.reason
    assert "at most 3" in limited.reason
    assert fnjm.suggest(data, n_regimes=6).n_regimes == 6


@pytest.mark.parametrize("shape", [(1, 40, 1), (40, 1, 2), (3, 3, 2), (12, 5, 40)])
@pytest.mark.parametrize("flaw", ["gaps", "flags", "constant", "apart"])
def test_awkward_data_gets_a_k(shape, flaw):
    rng = np.random.default_rng(0)
    values = {"flags": rng.integers(2, size=shape) * 1.0, "constant": np.ones(shape)}.get(
        flaw, rng.random(shape)
    )
    if flaw == "gaps":
        values[rng.random(shape) < 0.6] = np.nan
    if flaw == "apart":  # No cell has two features.
        values[rng.integers(shape[2], size=(*shape[:2], 1)) != np.arange(shape[2])] = np.nan
    assert np.isfinite(fnjm.suggest(values).fit(values).memberships_).all()


def test_categories_alone_claim_nothing():
    suggestion = make_suggestion(simulate(n_features=0, n_categorical=2, n_times=30, n_nodes=9).data)
    assert (suggestion.model.n_regimes, suggestion.found) == (2, True)
    assert "too few readings" in suggestion.reason


def test_units_change_nothing_and_the_choice_can_be_cancelled():
    data = simulate("W-H", n_regimes=3, n_times=60, n_nodes=20).data
    rescaled = dataclasses.replace(data, values=data.values * [1e-6, 1, 1e9] + 1000)
    told = []
    assert fnjm.suggest(rescaled, progress=told.append).n_regimes == 3
    assert told == pytest.approx(sorted(told))
    assert told[-1] == 1
    with pytest.raises(fnjm.Cancelled):
        fnjm.suggest(data, cancel=lambda: True)


@pytest.mark.parametrize("name", [*real.LABELLED, *real.OTHERS, "i24"])
def test_real_data_does_not_collapse(real_data, name):
    data = real.load(real_data, name)
    assert not fnjm.suggest(data, "regimes").fit(data).collapsed_
