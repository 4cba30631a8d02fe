import numpy as np
import pandas as pd
import pytest

from components.explore.scene import scene, time_ticks
from components.words import time_labels
from tests.browser.exploring import river


@pytest.mark.parametrize(
    ("start", "step", "second"),
    [
        ("2024-05-06", "h", "Mon 6 May, 01:00"),
        ("2024-05-06", "30s", "Mon 6 May, 00:00:30"),
        ("2023-12-31 22:00", "h", "Sun 31 Dec 2023, 23:00"),
        ("2024-05-06", "7D", "Mon 13 May 2024"),
        ("2024-05-01", "MS", "Jun 2024"),
        ("2001", "YS", "2002"),
    ],
)
def test_time_labels_have_the_detail_that_tells_times_apart(start, step, second):
    labels = time_labels(pd.date_range(start, periods=5, freq=step))
    assert labels[1] == second
    assert len(set(labels)) == 5


def test_the_hour_that_a_clock_change_repeats_is_told_apart():
    times = pd.date_range("2024-10-27", periods=5, freq="h", tz="Europe/Rome")
    assert time_labels(times)[2:4] == ["Sun 27 Oct, 02:00 CEST", "Sun 27 Oct, 02:00 CET"]


def test_ticks_fall_on_round_times():
    times = pd.date_range("2024-05-06 17:00", periods=80, freq="h")
    assert {
        "at": [7, 31, 55, 79],
        "text": ["Tue 7 May", "Wed 8 May", "Thu 9 May", "Fri 10 May"],
    } in time_ticks(times)
    assert time_ticks(pd.date_range("2001", periods=30, freq="YS"))[0]["text"][:2] == ["2001", "2002"]
    assert {"at": [0, 5, 10], "text": ["1950", "1955", "1960"]} in time_ticks(pd.RangeIndex(1950, 1962))


def test_only_longitudes_and_latitudes_are_projected_and_offered_a_basemap():
    degrees = np.column_stack([np.arange(12.0), np.full(12, 60.0)])
    planar, geographic = scene(river(coordinates=degrees)), scene(river(coordinates=degrees, geographic=True))
    assert (planar["map"]["geographic"], planar["network"]["data"][1]["x"][2]) == (False, 2)
    assert geographic["map"]["geographic"]
    assert geographic["network"]["data"][1]["x"][2] == pytest.approx(1)


def test_a_network_across_the_date_line_stays_in_one_piece():
    longitudes = (np.arange(175.0, 187) + 180) % 360 - 180
    shown = scene(river(coordinates=np.column_stack([longitudes, np.zeros(12)]), geographic=True))
    assert (shown["map"]["origin"][0], np.ptp(shown["network"]["data"][1]["x"])) == (175, 11)


def test_nodes_without_a_place_are_counted():
    coordinates = river().coordinates.copy()
    coordinates[[1, 4]] = np.nan
    shown = scene(river(coordinates=coordinates))
    assert shown["remark"] == "Not drawn: 2 nodes without coordinates."
    assert shown["network"]["data"][1]["x"].count(None) == 2
