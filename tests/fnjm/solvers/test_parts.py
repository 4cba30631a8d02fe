"""Each kernel against its slow version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fnjm import Dataset, Graph
from fnjm.models.comparison import quantiles
from fnjm.solvers.gower import distances, make_gower, to_centres
from fnjm.solvers.lanes import WIDTH
from fnjm.solvers.layout import make_layout, pack, unpack_memberships
from fnjm.solvers.objective import roughness
from fnjm.solvers.problem import Penalties, Problem
from fnjm.solvers.prototypes import update_prototypes
from fnjm.solvers.seeding import seed
from fnjm.solvers.sweep import new_scratch, sweep
from tests.fnjm import reference
from tests.fnjm.reference import random_data

seeds = st.integers(0, 10_000)
datasets = st.builds(
    random_data, seeds, st.integers(2, 70), st.integers(1, 30), missing=st.sampled_from([0.0, 0.3])
)
WEIGHTS = [1.0, 3.0, 0.5]


def prepare(data, weights=WEIGHTS):
    return Problem(data, make_gower(data, weights))


def as_array(problem, table):
    return table.reshape(len(table), -1, problem.layout.span)[:, :, problem.layout.slots].T


@pytest.mark.parametrize("n_times", [1, 2, 16, 17, 32, 33, 48, 49, 168, 257, 600])
def test_layout_links_consecutive_times_and_never_updates_neighbours_together(n_times):
    layout = make_layout(n_times, Graph.empty(1).weights)
    blocks, lanes = np.divmod(layout.slots, WIDTH)
    assert list((layout.steps[blocks, 0] + lanes)[1:]) == list(layout.slots[:-1])
    assert list((layout.steps[blocks, 1] + lanes)[:-1]) == list(layout.slots[1:])
    assert layout.linked.sum() == 2 * (n_times - 1)
    assert 0 <= layout.steps.min() <= layout.steps.max() <= layout.span - WIDTH
    visits = [(j, n) for n, (first, stop) in enumerate(layout.batches) for j in range(first, stop, 2)]
    assert sorted(j for j, _ in visits) == list(range(len(layout.steps)))
    assert np.diff([dict(visits)[j] for j in blocks]).all()


@given(datasets, seeds)
def test_distances(data, number):
    problem = prepare(data)
    prototypes = problem.in_data_units(seed(problem, 3, np.random.default_rng(number)))
    expected = reference.gower(data, data.values[:, :, None], prototypes, WEIGHTS)
    np.testing.assert_allclose(distances(data.values, prototypes, problem.gower), expected, atol=1e-12)
    table = problem.distances(to_centres(problem.gower, prototypes))
    np.testing.assert_allclose(as_array(problem, table), expected, atol=2e-6)


@given(datasets, seeds, st.booleans())
def test_prototypes_are_weighted_medians_and_modes(data, number, ties):
    if ties:
        np.round(data.values, out=data.values)
    problem, rng = prepare(data), np.random.default_rng(number)
    prototypes = seed(problem, 3, rng)
    # Whole numbers sum exactly, and often reach exactly half.
    mass = rng.integers(1, 4, (*data.shape[:2], 3)).astype(float)
    update_prototypes(problem.readings, problem.ranking, pack(problem.layout, mass), prototypes)
    for (k, p), value in np.ndenumerate(problem.in_data_units(prototypes)):
        seen = ~np.isnan(data.values[:, :, p])
        values, weights = data.values[:, :, p][seen], mass[:, :, k][seen]
        if p == 2:
            assert value == np.bincount(values.astype(int), weights).argmax()
        else:
            assert value == reference.weighted_median(values, weights)


@given(datasets, seeds, st.booleans(), st.booleans())
def test_prototypes_are_completed_without_sorting_or_tables(data, number, ties, outlier):
    if ties:
        np.round(data.values, out=data.values)
    data.values[0, 0, :2] = 1, (-1e5 if outlier else 0)
    data.values[0, 0, 2] = 0
    problem, rng = prepare(data, [1, 0, 0]), np.random.default_rng(number)
    mass = rng.integers(1, 4, (*data.shape[:2], 3)) * [1.0, 1.0, 0.0]
    pins = np.array([[1, np.nan, np.nan], [2, 7, np.nan], [3, np.nan, np.nan]])
    found = problem.complete(pins, pack(problem.layout, mass), 1.0)
    assert problem.spread >= 0
    assert not {"readings", "ranking"} & set(vars(problem))
    mass[:, :, 2] = 1  # A regime with no mass is given the overall values.
    for (k, p), value in np.ndenumerate(found):
        seen = ~np.isnan(data.values[:, :, p])
        values, weights = data.values[:, :, p][seen], mass[:, :, k][seen]
        if not np.isnan(pins[k, p]):
            assert value == pins[k, p]
        elif p == 2:
            assert value == np.bincount(values.astype(int), weights).argmax()
        else:
            assert value == pytest.approx(reference.weighted_median(values, weights), rel=1e-6)


@given(datasets)
def test_the_ranking_is_a_stable_sort_with_the_gaps_last(data):
    problem = prepare(data)
    values = problem.readings.values
    np.testing.assert_array_equal(problem.ranking.cells, values.argsort(axis=1, kind="stable"))
    np.testing.assert_array_equal(problem.ranking.counts, (~np.isnan(values)).sum(axis=1))


@pytest.mark.parametrize("n_times", [7, 600])
def test_quantiles_of_columns_with_gaps(n_times):
    plane = random_data(0, n_times, 9, missing=0.3).values[:, :, 0]
    np.testing.assert_allclose(quantiles(plane, 0.85), np.nanquantile(plane, 0.85, axis=0))


def test_a_remembered_seeding_is_not_moved_by_the_fit_that_took_it():
    problem = prepare(random_data())
    first = seed(problem, 3, np.random.default_rng(0))
    centres = first.centres.copy()
    first.centres[:] = 9
    np.testing.assert_array_equal(seed(problem, 3, np.random.default_rng(0)).centres, centres)
    pins = np.full((3, 3), np.nan)
    pins[2, 0] = 0.25
    assert problem.in_data_units(seed(problem, 3, np.random.default_rng(0), pins))[2, 0] == pytest.approx(
        0.25
    )


def test_a_regime_with_no_mass_keeps_its_prototype():
    problem = prepare(random_data())
    prototypes = seed(problem, 2, np.random.default_rng(0))
    before = problem.in_data_units(prototypes)
    nothing = pack(problem.layout, np.zeros((9, 6, 2)))
    assert not update_prototypes(problem.readings, problem.ranking, nothing, prototypes)
    np.testing.assert_array_equal(problem.in_data_units(prototypes), before)


def test_seeds_cover_the_clusters_and_pass_over_an_outlier():
    values = np.random.default_rng(0).integers(0, 3, (50, 60, 1)) * 10.0
    values[7, 7] = 3000
    problem = prepare(Dataset.from_array(values), None)
    for number in range(20):
        seeded = problem.in_data_units(seed(problem, 3, np.random.default_rng(number)))
        assert sorted(seeded[:, 0]) == [0, 10, 20]


@given(
    datasets,
    seeds,
    st.sampled_from([2, 3, 7]),
    st.sampled_from([1.0, 1.01, 1.15, 2.0, 2.2, 6.0]),
    st.sampled_from([0.0, 1e-3, 1.0]),
    st.sampled_from([0.0, 2.0]),
)
def test_no_sweep_raises_the_objective(data, number, n_regimes, phi, lambda_t, lambda_s):
    layout, rng = prepare(data).layout, np.random.default_rng(number)
    penalties, order = Penalties(phi, lambda_t, lambda_s), np.arange(n_regimes)
    g = rng.random((*data.shape[:2], n_regimes))
    u = pack(layout, rng.dirichlet(np.full(n_regimes, 0.2), data.shape[:2]), 1 / n_regimes)
    values = []
    for _ in range(6):
        memberships = unpack_memberships(layout, u, order)
        values.append(reference.objective(memberships, g, data.graph, *penalties))
        penalty = reference.objective(memberships, 0, data.graph, *penalties)
        assert roughness(u, layout, penalties) == pytest.approx(penalty, rel=1e-4, abs=1e-6)
        sweep(u, pack(layout, g), layout, penalties, 1.9, new_scratch(layout, n_regimes), 1)
        np.testing.assert_allclose(u.sum(axis=0), 1, atol=1e-5)
        assert u.min() >= 0
    assert values[-1] < values[0]
    assert np.diff(values).max() <= 1e-6 * values[0]
