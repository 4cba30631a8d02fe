import dataclasses

import numpy as np
import pandas as pd
import pytest

import fnjm
from fnjm.traffic.delay import queue_delay
from tests.fnjm.traffic.queueing import free, hours, nearest, road

MILE = 1.609344
# For an hour, 4,800 vehicles cross a mile and a half at 20 mph instead of 60: three minutes each.
DELAY = 4800 * 3 / 60


def jam(days=1):
    speeds = free(days)
    speeds[hours(7, 8), 3:6] = 20
    return speeds


def total(data, **options):
    delay = queue_delay(data, nearest(data), **options)
    return pytest.approx(np.nansum(delay.cells)), delay.unit


@pytest.mark.parametrize(
    "data",
    [
        road(jam()),
        road(jam(), flow=4800),
        road(jam(), flow=4800, units={"flow": "veh/h"}),
        road(jam(), flow=4800, features=["flow_vph", "speed"]),
        road(jam(), flow=80, features=["Volume (per minute)", "speed"]),
        road(jam()[::3], step="15min", flow=1200),
        road(jam()[::12], step="1h", flow=4800),
        road(jam()[::12], step="1h", units={"flow": "vehicles/5 min"}),
        road(jam(), times=pd.RangeIndex(288)),
        road(jam(), spacing=MILE / 2, unit="km"),
        road(jam() * MILE, units={}),
        road(jam() * MILE, spacing=MILE / 2, unit="km", units={"speed": "km/h"}),
        road(jam() * MILE / 3.6, units={"speed": "m/s"}),
    ],
)
def test_the_same_traffic_has_the_same_delay_in_any_units(data):
    assert total(data) == (DELAY, "vehicle-hours")


@pytest.mark.parametrize(("step", "every", "flow"), [("1h", 12, 400), ("1h", 12, 4800), ("15min", 3, 4800)])
def test_the_occupancy_tells_what_an_unlabelled_flow_counts(step, every, flow):
    data = road(jam()[::every], step=step, flow=flow)
    occupancy = 4800 / 4 / data.values[:, :, 1:] * 21 / 5280  # on four lanes
    data = dataclasses.replace(
        data, values=np.dstack([data.values, occupancy]), features=[*data.features, "occupancy"]
    )
    assert total(data) == (DELAY, "vehicle-hours")


def test_the_caller_can_state_the_flows_period_and_the_reference_speed():
    data = road(jam())
    assert total(data, flow_per="1h")[0] == DELAY / 12
    assert total(data, reference_speed=40)[0] == 4800 * 1.5 / 40
    for wrong in ({"flow_per": "often"}, {"flow_per": 5}, {"reference_speed": 0}, {"reference_speed": "60"}):
        with pytest.raises(fnjm.DataError, match=next(iter(wrong))):
            total(data, **wrong)


def test_a_slow_road_is_measured_against_its_own_free_flow():
    assert total(road(np.where(jam() == 20, 10, 30)))[0] == 4800 * 1.5 * (1 / 10 - 1 / 30)


def test_a_road_marked_in_km_has_its_speeds_in_km_an_hour():
    assert total(road(jam(), unit="km", units={}))[0] == 4800 * 1.5 * (1 / 20 - 1 / 65)


def test_without_flows_or_lengths_it_is_length_times_time():
    assert total(road(jam(), flow=np.nan)) == (1.5, "mile-hours")
    assert total(road(jam(), features=["lanes", "speed"], unit="km")) == (1.5, "km-hours")
    assert total(road(jam(), roads=None)) == (3, "station-hours")


def test_a_chain_takes_its_lengths_from_the_map():
    north = np.column_stack([np.zeros(12), np.arange(12) * MILE / 2 / 111.19508])
    assert total(road(jam(), roads=None, coordinates=north, geographic=True)) == (DELAY, "vehicle-hours")


def test_missing_flows_and_a_wild_speed_change_nothing():
    data = road(jam())
    data.values[88, 4, 1] = 1
    data.values[:, 3, 0] = data.values[hours(7, 7.5), 5, 0] = np.nan
    assert total(data)[0] == DELAY


def test_a_speed_of_0_is_a_standstill_only_on_an_occupied_detector():
    data = road(jam())
    data = dataclasses.replace(
        data, values=np.dstack([data.values, np.zeros((288, 12))]), features=[*data.features, "occupancy"]
    )
    data.values[hours(7, 8), 3, 1] = 0
    assert total(data)[0] == DELAY * 2 / 3
    assert "no reading: 12" in queue_delay(data, nearest(data)).notes[-1]
    data.values[hours(7, 8), 3, 2] = 0.9
    assert total(data, flow_per="5min")[0] == DELAY * 2 / 3 + 4800 * 0.5 * (1 / 3 - 1 / 60)


def test_periods_are_compared_per_day_of_known_time():
    speeds = jam(days=4)
    speeds[hours(55, 55.5), 3:6] = 20
    speeds[hours(72, 96), 3] = speeds[hours(48, 96), 0] = np.nan
    data = road(speeds)
    delay, early = queue_delay(data, nearest(data)), data.times < "2025-03-05"
    np.testing.assert_allclose(delay.per_day(early)[:5], [0, 0, 0, DELAY / 6, DELAY / 6])
    np.testing.assert_allclose(delay.per_day(~early)[:5], [np.nan, 0, 0, DELAY / 6, DELAY / 12])


@pytest.mark.parametrize(("flow", "unit"), [(400, "vehicles/5 min"), (4800, "vehicles/hour")])
@pytest.mark.parametrize("resample", ["15min", "1h"])
def test_resampling_keeps_the_delay(resample, flow, unit):
    data = road(jam(), flow=flow)
    tables = {
        feature: pd.DataFrame(data.values[:, :, p], data.times, data.nodes)
        for p, feature in enumerate(data.features)
    }
    means = dataclasses.replace(fnjm.load(tables, resample=resample), roads=data.roads)
    assert means.units["flow"] == unit
    assert total(means)[0] == DELAY
