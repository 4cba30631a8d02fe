import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fnjm
from fnjm import Dataset, cycles
from fnjm.cycles.folding import cycles_of
from fnjm.cycles.periods import alike_periods
from fnjm.cycles.usual import Usual
from fnjm.examples.corridors import planted_queues, simulated_corridors
from tests.fnjm.made_up import made_up_fit
from tests.fnjm.traffic.queueing import nearest, road

HOURS = pd.date_range("2024-05-06", periods=21 * 24, freq="h")  # from a Monday


def fit_of(times, active, **fields):
    """Unlinked nodes, and a model that gives `active`, which is NaN where there is no reading."""
    active = np.asarray(active, float).reshape(len(times), -1)
    data = dataclasses.replace(Dataset.from_array(active[:, :, None]), times=times, **fields)
    u = np.nan_to_num(active, nan=1)
    model = made_up_fit(
        memberships_=np.stack([1 - u, u], axis=2),
        prototypes_=pd.DataFrame({data.features[0]: [0.0, 1.0]}),
        ranges_=[1],
    )
    return data, model


@given(st.integers(0, 10_000), st.sampled_from(["h", "90min", "6h"]))
def test_the_typical_day_is_the_mean_by_the_local_clock(seed, step):
    rng = np.random.default_rng(seed)
    times = pd.date_range(
        "2024-09-02", periods=240, freq=step, tz="America/Santiago" if step == "h" else None
    )
    u = np.where(rng.random((240, 2)) < 0.3, np.nan, rng.random((240, 2)))
    keys = [np.where(times.day_of_week < 5, "weekday", "weekend"), times.strftime("%H:%M")]
    expected = pd.DataFrame(u).groupby(keys).mean()
    found = cycles.typical(*fit_of(times, u))
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected, atol=1e-6)


@given(st.integers(0, 10_000))
def test_unusual_cells_in_plain_loops(seed):
    rng = np.random.default_rng(seed)
    times = pd.date_range("2024-05-06", periods=4 * rng.integers(3, 22), freq="6h")
    active, known = rng.random((2, len(times), 1)) < [[[0.12]], [[0.9]]]
    active[3::4] = False  # no spell lasts a day
    seen = (active & known)[:, 0]
    rare, compared = Usual(cycles_of(times)[0], known).unusual(active)
    weekend = times.day_of_week >= 5

    def often(t, alike):
        others = [s for s in range(t % 4, len(times), 4) if s != t and known[s, 0] and alike[s]]
        return np.mean([seen[max(s - 1, 0) : s + 2].any() for s in others]) if others else np.nan

    for t in range(len(times)):
        kind = weekend == weekend[t]
        share = often(t, kind)
        if len(set(times[kind & known[:, 0]].date)) < 3 and (kind & known[:, 0]).any():
            share = np.fmax(share, often(t, np.ones(len(times), bool)))
        weekly = often(t, times.day_of_week == times.day_of_week[t]) >= 0.5
        assert (rare[t, 0], compared[t, 0]) == (share < 0.25 and not weekly, not np.isnan(share))


def test_episodes_recur_daily_or_weekly_and_a_long_one_is_no_witness_to_itself():
    day, hour = np.divmod(np.arange(len(HOURS)), 24)
    active = np.column_stack(
        [
            (day % 7 < 5) & (hour == 7 + day % 2),  # an hour earlier or later
            (day % 7 == 4) & (hour == 15),
            (day == 9) & (hour >= 13) & (hour < 16),
            (day >= 7) & (day < 12),
            day >= 0,
        ]
    )
    found = cycles.episodes(*fit_of(HOURS, active, nodes=["rush", "friday", "crash", "works", "always"]))
    assert set(found["node"][found["kind"] == "unusual"]) == {"crash", "works"}
    assert set(found["node"][found["kind"] == "recurring"]) == {"rush", "friday", "always"}
    crash = found.set_index("node").loc["crash"]
    assert [str(crash.start), str(crash.end)] == ["2024-05-15 13:00:00", "2024-05-15 15:00:00"]
    assert (crash.nodes, crash.cells, crash.unusual_cells) == (["crash"], 3, 3)


@pytest.mark.parametrize(("step", "slots"), [("MS", 12), ("W", 52), ("D", 52)])
def test_a_summer_outbreak_is_unusual_among_winter_ones(step, slots):
    times = pd.date_range("2010-04-01", "2018-03-31", freq=step)
    fit = fit_of(times, (times.month <= 2) | ((times.month == 7) & (times.year == 2014)))
    assert len(cycles.typical(*fit).loc["year"]) == slots
    found = cycles.episodes(*fit)
    assert found["kind"].tolist() == np.where(found["start"].dt.month == 7, "unusual", "recurring").tolist()
    assert len(found) == 9


def test_days_follow_the_week_if_that_repeats_better_than_the_year():
    times = pd.date_range("2020-01-06", periods=800)
    assert cycles.typical(*fit_of(times, times.day_of_week == 4)).loc["week", "0"].idxmax() == "Fri"


@pytest.mark.parametrize(
    "times", [pd.RangeIndex(30), HOURS[:30], pd.date_range("1990", periods=30, freq="YS")]
)
def test_without_a_cycle_nothing_is_typical_or_unusual(times):
    fit = fit_of(times, np.arange(30) % 10 == 0)
    assert cycles.episodes(*fit)[["kind", "unusual_cells"]].isna().to_numpy().tolist() == [[True, True]] * 3
    assert cycles.episodes(*fit_of(times, np.zeros(30))).empty
    with pytest.raises(fnjm.DataError, match="no day, week or year twice"):
        cycles.typical(*fit)


def test_two_periods_by_place_and_in_delay():
    """Along one mile, 1,200 vehicles an hour go at 20 mph for 2 h, then 1 h."""
    speeds = np.full((96, 3), 60.0)
    speeds[[8, 9, 32, 33, 56], 1] = 20
    data = road(speeds, step="h", spacing=1, flow=1200, times=HOURS[:96])
    data.values[72:] = np.nan  # a lost day lowers neither
    model = nearest(data)
    table = cycles.compare(data, model, ("2024-05-06", "2024-05-07"), ("2024-05-08", None))
    an_hour = 1200 * (1 / 20 - 1 / 60)
    expected = [2 / 24, 1 / 24, -1 / 24, 2 * an_hour, an_hour, -an_hour]
    np.testing.assert_allclose(table, [[0] * 6, expected, [0] * 6], atol=1e-5)
    assert table.attrs["delay_unit"] == "vehicle-hours a day"


def test_periods_are_given_as_times():
    fit = fit_of(pd.Index(range(2000, 2010), name="year"), np.arange(10) >= 7)
    assert cycles.compare(*fit, (None, 2004), (2005, 2009)).loc["0"].tolist() == [0, 0.6, 0.6]
    fit = fit_of(HOURS.tz_localize("Asia/Tokyo"), HOURS.day == 7)
    assert cycles.compare(*fit, "2024-05-07", ("2024-05-07 12:00", "2024-05-08 11:00")).iloc[0, 2] == -0.5
    for period, message in [("2023", "No time lies"), (("soon", "later"), "first and a last"), ((), "first")]:
        with pytest.raises(fnjm.DataError, match=message):
            cycles.compare(*fit, period, "2024-05")
    with pytest.raises(fnjm.DataError, match="not fitted"):
        cycles.compare(fit[0], fnjm.FNJM(), "2024", "2024")


@pytest.mark.parametrize(("n_days", "days"), [(7, [0, 2, 3, 5]), (14, [0, 7, 7, 14]), (2, [0, 1, 1, 2])])
def test_the_periods_first_offered_are_alike(n_days, days):
    periods = alike_periods(24 * np.arange(n_days + 1), cycles_of(HOURS[: 24 * n_days])[0])
    assert [end // 24 for at in periods for end in (at.start, at.stop)] == days


def test_the_examples_incidents_are_the_most_unusual_and_its_daily_queues_recur():
    data = simulated_corridors()
    found = cycles.episodes(data, fnjm.suggest(data).fit(data))
    planted = {"incident": [], "recurring": [], "brief": []}
    for queue in planted_queues().itertuples():
        middle = queue.start + (queue.end - queue.start) / 2
        during = found[(found["start"] <= middle) & (middle <= found["end"])]
        planted[queue.kind] += [number for number, nodes in during["nodes"].items() if queue.node in nodes]
    most_unusual = found[found["kind"] == "unusual"].nlargest(5, "unusual_cells")
    assert len(set(planted["incident"]) & set(most_unusual.index)) == 4
    assert (found["kind"][planted["recurring"]] == "recurring").mean() > 0.95
