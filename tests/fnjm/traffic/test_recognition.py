import dataclasses

import numpy as np
import pandas as pd
import pytest

from fnjm import Dataset, summary, traffic
from fnjm.solvers.ordering import regime_order
from fnjm.traffic.features import roles, speed_unit

RANDOM = np.random.default_rng(0)
ROAD = np.where(RANDOM.random((200, 10)) < 0.1, 25, 65) + RANDOM.normal(0, 3, (200, 10))
WIND = 15 * RANDOM.weibull(2, (200, 10))


def dataset(*features, plane=ROAD, **changes):
    data = Dataset.from_array(np.stack([plane] * len(features), axis=2))
    return dataclasses.replace(data, features=list(features), **changes)


@pytest.mark.parametrize(
    "name",
    ["speed", "los_speed", "AvgSpeed", "avgspeed", "speed_kph", "mph", "km/h", "SPEED", "Avg mph", "spd"],
)
@pytest.mark.parametrize("scale", [1, 1.609])
def test_a_speed_alone_is_traffic(name, scale):
    assert traffic.speed_feature(dataset(name, plane=ROAD * scale)) == name


@pytest.mark.parametrize(
    "data",
    [
        *map(dataset, ["wind_speed", "WindSpeed", "windspeed", "gust_mph", "river speed", "speed_limit"]),
        *map(dataset, ["download_speed", "fan speed", "WSPM", "speed (knots)", "flow"]),
        dataset("speed", units={"speed": "rpm"}),
        dataset("speed", categories={"speed": ["slow", "fast"]}),
        dataset("flow", "depth", "speed"),
        dataset("speed", "direction", plane=WIND),
        dataset("speed", plane=ROAD / 40),
        dataset("speed", plane=ROAD * np.nan),
        dataset("speed", name="wind"),
    ],
    ids=lambda data: " ".join(data.features),
)
def test_other_speeds_are_not(data):
    assert traffic.speed_feature(data) is None
    assert summary.node_word(data) == "node"


def test_the_reading_is_found_among_its_lookalikes():
    data = dataset("wind_speed", "reference_speed", "free_flow_speed", "max_speed", "speed", "volume", "Occ")
    assert roles(data) == {"speed": "speed", "flow": "volume", "occupancy": "Occ"}


@pytest.mark.parametrize(
    ("name", "unit", "scale", "expected"),
    [
        ("speed", "", 1, "mph"),
        ("speed", "", 1.6, "km/h"),
        ("speed_kph", "", 1, "km/h"),
        ("speed", "km/h", 1, "km/h"),
        ("speed", "mph", 1.6, "mph"),
        ("speed", "m/s", 0.4, "m/s"),
    ],
)
def test_speed_unit(name, unit, scale, expected):
    assert speed_unit(dataset(name, plane=ROAD * scale, units={name: unit}), name) == expected


def test_regimes_of_a_speed_alone_get_traffic_names():
    regimes = summary.describe_regimes(dataset("los_speed"), pd.DataFrame({"los_speed": [65, 50, 25]}))
    assert [regime.name for regime in regimes] == ["Free-flowing", "Slowed", "Congested"]


@pytest.mark.parametrize(
    ("features", "order"),
    [
        (("flow", "AvgOccupancy"), [1, 0]),
        (("los_speed", "rain"), [1, 0]),
        (("wind_speed", "rain"), [0, 1]),
        (("mph", "rain"), [0, 1]),
    ],
)
def test_the_order_of_regimes_is_the_released_one(features, order):
    assert regime_order(dataset(*features), np.array([[1.0, 9.0], [2.0, 3.0]])).tolist() == order
