import numpy as np
import pytest

import fnjm
from fnjm.examples import EXAMPLES, gapminder, simulated_week
from fnjm.selection import fuzzy_silhouette
from fnjm.summary import describe_regimes


@pytest.mark.parametrize("n_nodes", [1, 7, 25, 300, 1234])
def test_the_network_has_the_size_asked_for(n_nodes):
    data = simulated_week(n_nodes=n_nodes, n_times=30)
    assert data.shape == (30, n_nodes, 3)
    assert len(set(data.nodes)) == len(set(data.node_names)) == n_nodes
    assert data.graph.components().max() == 0
    assert len(np.unique(data.graph.edges, axis=0)) == data.graph.n_edges
    assert (data.values > 0).all()


def test_the_seed_decides_the_week():
    np.testing.assert_array_equal(simulated_week().values, simulated_week().values)
    assert (simulated_week(seed=1).values != simulated_week().values).mean() > 0.5
    with pytest.raises(fnjm.DataError, match="at least one"):
        simulated_week(n_times=0)


def test_the_week_has_rush_hours_and_a_weekend():
    data = simulated_week()
    slow = (data.values[:, :, 2] < 45).mean(axis=1).reshape(7, 24)
    assert slow[:5, [8, 17]].min() > 0.25
    assert slow[:, 3].max() == 0
    assert slow[5:].max() < 0.15
    assert "simulated" in data.name
    assert data.graph.degrees().max() > 2


def test_a_jam_spreads_upstream_only():
    data = simulated_week(step="15min", n_times=672)
    road = [m for m, name in enumerate(data.node_names) if name.startswith("I-280")]
    latitude = data.coordinates[road, 1]

    def extent(time):
        slow = latitude[data.values[data.times.get_loc(f"2025-03-05 {time}"), road, 2] < 45]
        return np.array([slow[slow > 37.4].min(), slow[slow < 37.66].max()])

    head_moved, tail_moved = extent("17:00") - extent("13:30")
    assert head_moved == 0
    assert tail_moved > 0.03


def test_the_hourly_week_shows_congestion_with_its_own_settings():
    example = EXAMPLES["freeways"]
    data = example.load()
    model = fnjm.FNJM(**example.settings).fit(data)
    assert [regime.name for regime in describe_regimes(data, model.prototypes_)] == [
        "Free-flowing",
        "Congested",
    ]
    assert np.median(fuzzy_silhouette(data, model.memberships_, feature_weights=model.feature_weights)) > 0.5


def test_gapminder_shows_countries_moving_up():
    data = gapminder()
    japan = data.nodes.index("Japan")
    assert data.shape == (12, 142, 3)
    np.testing.assert_allclose(data.values[-1, japan, :2], [82.603, np.log10(31656.07)], rtol=1e-6)
    assert data.categories["continent"][int(data.values[0, japan, 2])] == "Asia"
    assert data.graph.adjacency()[japan, data.nodes.index("Korea, Rep.")] == 1
    assert "Gapminder Foundation" in data.notes[0]
    labels = fnjm.FNJM(**EXAMPLES["gapminder"].settings).fit(data).labels_
    assert labels[[0, -1], data.nodes.index("Korea, Rep.")].tolist() == [0, 2]
