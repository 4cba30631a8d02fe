import dataclasses
import json
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fnjm
from fnjm import Dataset, export, summary
from fnjm.summary.unknown import unknown_cells
from tests.browser.exploring import river
from tests.fnjm.made_up import made_up_fit


@given(st.integers(0, 10_000), st.booleans(), st.booleans(), st.sampled_from([("h", 3), ("5min", 6)]))
def test_the_rule_in_plain_loops(seed, in_time, in_space, pace):
    rng = np.random.default_rng(seed)
    n_times, n_nodes = rng.integers(2, 20), rng.integers(1, 6)
    values = np.where(rng.random((n_times, n_nodes, 2)) < rng.random() ** 0.3, np.nan, 1.0)
    links = np.triu(rng.random((n_nodes, n_nodes)) ** 4 * (rng.random((n_nodes, n_nodes)) < 0.4), 1)
    links += links.T
    times = pd.date_range("2024-01-01", periods=n_times, freq=pace[0])
    data = dataclasses.replace(Dataset.from_array(values, links), times=times)
    model = made_up_fit(
        prototypes_=pd.DataFrame(columns=data.features),
        feature_weights={"feature_2": 0},
        ranges_=[1, 1],
        lambda_t=in_time,
        lambda_s=in_space,
    )
    read, totals = ~np.isnan(values[:, :, 0]), links.sum(axis=1)
    typical = np.median(totals[totals > 0]) if links.any() else 1
    for m in range(n_nodes):
        heard = [read[t, m] or (in_space and links[m] @ read[t] >= typical / 4) for t in range(n_times)]
        expected = []
        for known, run in groupby(heard):
            length = len(list(run))
            expected += [not (known or (in_time and any(heard) and length <= pace[1]))] * length
        assert unknown_cells(data, model)[:, m].tolist() == expected


@pytest.fixture(scope="module")
def blanked():
    """A flood of two hours at every gauge, then a day without readings, then two more hours of flood."""
    values = np.random.default_rng(0).normal([2, 12], 0.1, (48, 12, 2))
    values[10:38] += [3, -2]
    values[12:36] = values[3:5] = np.nan
    data = river(values=values, geographic=True, coordinates=np.ones((12, 2)))
    return data, fnjm.FNJM(lambda_t=0.1, lambda_s=0.1, n_init=1).fit(data)


def test_a_blank_stretch_is_no_episode_share_spell_or_transition(blanked):
    data, model = blanked
    unknown, flood = unknown_cells(data, model), model.labels_[10, 0]
    assert np.flatnonzero(unknown.any(axis=1)).tolist() == list(range(12, 36))
    assert summary.episodes(data, model.memberships_, flood)["steps"].tolist() == [28]
    assert summary.episodes(data, model.memberships_, flood, unknown)["steps"].tolist() == [2, 2]
    assert summary.shares(model.memberships_, unknown)[flood] == pytest.approx(4 / 24, abs=0.02)
    assert np.isnan(summary.shares_over_time(model.memberships_, unknown)[12:36]).all()
    by_hour = summary.shares_by_hour(data.times, model.memberships_, unknown)[flood]
    assert by_hour[10] == pytest.approx(model.memberships_[10, :, flood].mean())
    assert summary.durations(model.labels_, 2, unknown).loc[flood, "longest"] == 2
    assert summary.transitions(model.labels_, 2, unknown)[flood, flood] == 2 * 12
    assert not unknown[summary.snapshot_times(model.memberships_, flood, unknown)].any()


@pytest.mark.parametrize("kind", [fnjm.FNJM, fnjm.CalibratedFNJM])
def test_a_dead_sensor_is_known_only_through_its_neighbours(kind):
    values = river().values.copy()
    values[:, 0, 0], values[:, :, 1] = np.nan, 7  # what it still reads is the same everywhere
    linked = river(values=values)
    for data, lambda_s, dead in [
        (linked, 0.1, []),
        (linked, 0, [0]),
        (river(values=values, graph=fnjm.Graph.empty(12)), 0.1, [0]),
    ]:
        unknown = unknown_cells(data, kind(lambda_t=0.1, lambda_s=lambda_s, n_init=1).fit(data))
        assert np.flatnonzero(unknown.any(axis=0)).tolist() == dead
        assert unknown[:, dead].all()


def test_every_export_flags_them_and_keeps_the_memberships(blanked, tmp_path):
    data, model = blanked
    flags = unknown_cells(data, model).ravel().tolist()
    memberships, _, facts = export.write_results(data, model, tmp_path)
    export.write_memberships(data, model.memberships_, tmp_path / "u.parquet")
    for table in (pd.read_csv(memberships), pd.read_parquet(tmp_path / "u.parquet")):
        assert list(table) == ["time", "node", "regime", "u_1", "u_2", "unknown"]
        assert table["unknown"].tolist() == flags
        assert table["regime"].tolist() == (model.labels_.ravel() + 1).tolist()
    assert json.loads(facts.read_text())["n_unknown"] == 24 * 12
    export.write_geojson(data, model.memberships_, tmp_path / "u.geojson")
    points = json.loads((tmp_path / "u.geojson").read_text())["features"]
    assert [point["properties"]["unknown"] for point in points] == flags
    with pytest.raises(fnjm.DataError, match="unknown_cells"):
        export.memberships_table(data, model.memberships_, unknown=np.zeros(3, bool))
