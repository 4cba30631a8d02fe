import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fnjm
from fnjm.traffic import bottlenecks
from fnjm.traffic.ranking import COLUMNS, rank
from tests.fnjm.traffic.queueing import free, hours, nearest, road

# 400 vehicles cross half a mile at 20 mph instead of 60, and each loses a minute.
CELL = 400 / 60
LATER = pd.date_range("2025-03-04 07:00", periods=40, freq="5min")


def found(data, **options):
    return bottlenecks(data, nearest(data), **options)


def commute():
    """Queues behind F on three mornings, of 3, 4 and 6 stations, and one on the second evening."""
    speeds = free(days=4)
    speeds[hours(7, 8), 3:6] = speeds[hours(31.5, 33), 2:6] = speeds[hours(55, 57), :6] = 20
    speeds[hours(41, 42), 4:6] = 20
    return speeds


def test_a_row_agrees_with_a_count_by_hand():
    (row,) = found(road(commute(), observed=np.r_[np.ones(5), np.zeros(7)])).to_dict("records")
    cells = 12 * 3 + 18 * 4 + 24 * 6 + 12 * 2
    assert row == {
        **{"node": "F", "name": "F", "road": "1 N", "marker": 2.5, "head_known": True, "days": 3},
        **{"start": "07:00", "end": "08:30", "duration": 90, "queue": 2, "longest_queue": 3},
        "delay": pytest.approx(cells * CELL),
        "observed": pytest.approx(1 - 66 / cells),
        "worst_day": pd.Timestamp("2025-03-05"),
        **{"duration_unit": "min", "length_unit": "mi", "delay_unit": "vehicle-hours"},
    }


def test_the_worst_day_is_given_as_positions():
    data = road(commute())
    (worst,) = rank(data, nearest(data)).worst
    assert (worst.node, worst.first, worst.last, worst.members) == (5, 576, 863, [0, 1, 2, 3, 4, 5])
    assert 55 * 12 <= worst.peak < 57 * 12


def test_the_head_is_at_the_other_end_when_traffic_runs_the_other_way():
    speeds = free()
    speeds[hours(7, 8), :4] = 20
    data = road(speeds)
    assert found(data)[["node", "head_known"]].to_numpy().tolist() == [["D", True]]
    # No station lies beyond A, so the true head may.
    data = dataclasses.replace(data, roads=data.roads.reversed())
    assert found(data)[["node", "head_known"]].to_numpy().tolist() == [["A", False]]


def test_neighbouring_heads_merge_and_distant_ones_do_not():
    speeds = free()
    speeds[hours(7, 8), 1:4] = speeds[hours(8, 9), 1:5] = speeds[hours(7, 7.5), 7:9] = 20
    table = found(road(speeds))
    assert table["node"].tolist() == ["E", "I"]
    assert table["delay"].tolist() == pytest.approx([84 * CELL, 12 * CELL])
    assert table["duration"].tolist() == [120, 30]


@pytest.mark.parametrize(
    ("between", "heads"), [([np.nan] * 3, "I"), ([0, 0], "I"), ([48], "I"), ([48, 48], "IB"), ([60], "IB")]
)
def test_a_queue_is_followed_past_silent_stations_and_one_that_is_still_slow(between, heads):
    speeds = free()
    speeds[hours(7, 8), :9] = 20
    speeds[hours(7, 8), 2 : 2 + len(between)] = between
    table = found(road(speeds))
    assert "".join(table["node"]) == heads
    assert table["delay"].sum() == pytest.approx(12 * (9 - len(between)) * CELL)
    if heads == "I":
        assert table["longest_queue"][0] == 4.5


def test_a_station_that_is_always_slow_does_not_cut_a_queue():
    speeds = free()
    speeds[hours(7, 8), 2:8], speeds[:, 4] = 20, 25
    data = road(speeds)
    model = nearest(data)
    model.labels_[:, 4] = 0  # as it is against its own free-flow speed
    assert bottlenecks(data, model)["node"].tolist() == ["H"]


def test_a_queue_is_not_followed_across_miles_with_no_station():
    speeds = free()
    speeds[hours(7, 8), 2:8] = 20
    data = road(speeds)
    apart = dataclasses.replace(data.roads, position=data.roads.position + 10 * (np.arange(12) > 3))
    assert found(dataclasses.replace(data, roads=apart))["node"].tolist() == ["H", "D"]


def test_cells_that_no_reading_supports_are_left_out():
    speeds = commute()
    speeds[hours(48, 96)] = np.nan
    data = road(speeds)
    model = nearest(data)
    model.labels_[hours(48, 96)] = 1
    (row,) = bottlenecks(data, model).itertuples()
    assert (row.node, row.days, row.delay) == ("F", 2, pytest.approx((36 + 72 + 24) * CELL))


def test_queues_on_merging_roads_share_a_head_and_a_full_ring_counts_once():
    speeds = free(n_nodes=6)
    speeds[hours(7, 8), :5] = 20
    (row,) = found(road(speeds, links=[(0, 1), (1, 4), (2, 3), (3, 4), (4, 5)])).itertuples()
    assert (row.node, row.queue) == ("E", 2.5)
    speeds[hours(7, 8)] = 20
    (row,) = found(road(speeds, links=[(m, (m + 1) % 6) for m in range(6)])).itertuples()
    assert row.delay == pytest.approx(72 * CELL)


def test_the_usual_time_is_that_of_the_costliest_frequent_queue():
    speeds = free(days=5)
    for day in range(5):
        speeds[hours(24 * day + 7, 24 * day + 7.5), 5] = 20
        speeds[hours(24 * day + 16, 24 * day + 17), 4:6] = 20 if day else 65
    speeds[hours(11, 14), :6] = 5  # one incident costs more than all of them
    assert found(road(speeds))[["start", "end", "days"]].to_numpy().tolist() == [["16:00", "17:00", 5]]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (pd.date_range("2025-03-09", periods=48, freq="h", tz="US/Pacific"), [1, "08:00", 120]),
        (pd.date_range("2025-03-09", periods=48, freq="D"), [2, None, 2880]),
        (pd.date_range("2025-03-03 16:00", periods=8, freq="5min").append(LATER), [2, "16:35", 5]),
    ],
)
def test_clock_changes_whole_days_and_skipped_times(times, expected):
    speeds = free()[:48]
    speeds[7:9, 3] = 15, 20
    assert found(road(speeds, times=times)).loc[0, ["days", "start", "duration"]].tolist() == expected


def test_a_queue_over_midnight_starts_before_it():
    speeds = free(days=4)
    speeds[hours(23, 25), 3] = speeds[hours(47.5, 49), 3] = speeds[hours(72.25, 73.5), 3] = 20
    assert found(road(speeds))[["start", "end"]].to_numpy().tolist() == [["23:30", "01:00"]]


@pytest.mark.parametrize("n_regimes", [2, 3, 4, 5, 6])
def test_grades_of_congestion_give_the_same_queue(n_regimes):
    speeds = free()
    speeds[hours(7, 9), 2:8] = [49, 40, 34, 15, 25, 49]
    data = road(speeds)
    (row,) = bottlenecks(data, nearest(data, np.linspace(0.35, 0.95, n_regimes))).itertuples()
    assert (row.node, row.queue) == ("G", 2)


def test_with_no_direction_the_places_are_ranked_and_it_says_so():
    speeds = free()
    speeds[hours(7, 8), 1:4] = speeds[hours(8, 8.5), 2] = speeds[hours(7, 7.5), 8] = 20
    data = road(speeds)
    table = found(dataclasses.replace(data, roads=dataclasses.replace(data.roads, directed=False)))
    assert table[["node", "head_known"]].to_numpy().tolist() == [["C", False], ["I", False]]
    assert table["delay"].tolist() == pytest.approx([42 * CELL, 6 * CELL])
    assert "direction of travel is unknown" in table.attrs["notes"][0]

    bare = found(dataclasses.replace(data, roads=None, times=pd.RangeIndex(288)))
    assert bare.loc[0, ["node", "queue", "duration", "delay"]].tolist() == ["C", 3, 18, 42]
    assert bare.loc[0, COLUMNS[-3:]].tolist() == ["steps", "stations", "station-steps"]
    assert bare[["days", "start", "worst_day"]].isna().all(axis=None)


@given(st.integers(0, 10**6), st.booleans())
def test_every_queued_cell_counts_once_and_for_the_head_of_its_run(seed, directed):
    rng = np.random.default_rng(seed)
    speeds = free(n_nodes=9)
    speeds[:30][rng.random((30, 9)) < rng.uniform(0.05, 0.9)] = 20
    data = road(speeds, spacing=1.5)  # too far apart to merge
    table = found(dataclasses.replace(data, roads=dataclasses.replace(data.roads, directed=directed)))
    expected = {}
    for t, head in np.argwhere(speeds == 20):
        while head < 8 and speeds[t, head + 1] == 20:
            head += 1
        expected[data.nodes[head]] = expected.get(data.nodes[head], 0) + 3 * CELL
    assert table["delay"].is_monotonic_decreasing
    assert table["delay"].sum() == pytest.approx(sum(expected.values()))
    if directed:
        assert dict(zip(table["node"], table["delay"], strict=True)) == pytest.approx(expected)


@pytest.mark.parametrize("model", [fnjm.FNJM(lambda_t=0.1, lambda_s=0.1), fnjm.CalibratedFNJM()])
def test_any_model_with_a_congested_regime_serves(model):
    speeds = commute()[hours(54, 66)]
    data = road(speeds + np.random.default_rng(0).normal(0, 1, speeds.shape))
    (row,) = bottlenecks(data, model.fit(data)).itertuples()
    assert (row.node, row.days, row.delay) == ("F", 1, pytest.approx(144 * CELL, rel=0.02))


def test_no_queue_no_congested_regime_and_no_speed_are_told_apart():
    data = road(free())
    assert list(found(data)) == COLUMNS
    assert found(data).empty
    with pytest.warns(fnjm.FitWarning, match="No regime is congested"):
        assert bottlenecks(data, nearest(data, (1, 0.9))).empty
    with pytest.raises(fnjm.DataError, match="need the speed of road traffic"):
        bottlenecks(dataclasses.replace(data, features=["flow", "wind_speed"]), nearest(data))
    with pytest.raises(fnjm.DataError, match="not fitted"):
        bottlenecks(data, fnjm.FNJM())
    with pytest.raises(fnjm.DataError, match="other data"):
        bottlenecks(road(free(days=2)), nearest(data))
