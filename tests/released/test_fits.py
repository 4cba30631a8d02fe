"""The released data, defaults and settings give the released fits."""

import numpy as np
import pytest

import fnjm
from fnjm import calibrated
from fnjm.examples import EXAMPLES, gapminder, simulated_week
from fnjm.simulation import simulate
from tests.released.recorded import assert_released_fit, released, sample

DATA = {
    "simulated_week": simulated_week,
    "a smaller week": lambda: simulated_week(n_nodes=50, n_times=96, step="15min", seed=3),
    "gapminder": gapminder,
    "gaps and categories": lambda: (
        simulate("W-H", n_times=40, n_nodes=30, n_regimes=3, n_categorical=1, missing=0.2).data
    ),
}


@pytest.mark.parametrize("name", DATA)
def test_the_data_is_the_same(name):
    data = DATA[name]()
    labels = [list(data.shape), data.features, data.nodes[-1], str(data.times[-1]), data.graph.n_edges]
    numbers = [*np.nansum(data.values, axis=(0, 1)), *sample(data.values), *sample(data.graph.weights.data)]
    assert labels == released("fits", f"labels of {name}", labels)
    assert numbers == pytest.approx(released("fits", f"values of {name}", numbers), nan_ok=True)


@pytest.mark.parametrize("model", [fnjm.FNJM, fnjm.CalibratedFNJM])
@pytest.mark.parametrize("name", list(DATA)[1:])
def test_the_defaults_give_the_same_fit(name, model):
    assert_released_fit(f"{model.__name__} on {name}", model().fit(DATA[name]()))


@pytest.mark.parametrize("name", ["freeways", "gapminder"])
def test_an_example_keeps_its_settings(name):
    example = EXAMPLES[name]
    assert_released_fit(f"example {name}", fnjm.FNJM(**example.settings).fit(example.load()))


def test_arrays_later_data_and_the_silhouette():
    data = DATA["a smaller week"]()
    model = fnjm.FNJM(3, 1.3, 0.1, 0.2, feature_weights=[1, 0, 2]).fit(data.values, data.graph.weights)
    assert_released_fit("arrays", model)
    later = sample(model.predict_proba(data.values[40:] * 0.9))
    assert later == pytest.approx(released("fits", "later", later), abs=0.02)
    scores = sample(fnjm.fuzzy_silhouette(data, model.memberships_))
    assert scores == pytest.approx(released("fits", "silhouette", scores), abs=0.01)


@pytest.mark.parametrize(
    ("search", "score"), [(fnjm.grid_search, "silhouette"), (calibrated.grid_search, "held_out")]
)
def test_the_default_grid_has_the_same_cells_and_scores(search, score):
    table = search(simulated_week(n_nodes=20, n_times=32))
    assert set(released("fits", f"columns beside {score}", list(table))) <= set(table)
    for column in ("lambda_t", "lambda_s", "objective", score):
        now = [len(table), *sample(table[column])]
        assert now == pytest.approx(released("fits", f"{column} beside {score}", now), rel=1e-3, abs=0.01)
