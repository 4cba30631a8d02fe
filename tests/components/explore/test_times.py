"""Awkward times, through everything that is made of a fit."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

import fnjm
from components import data_view
from components.explore import node
from components.explore.scene import scene
from components.report import report
from components.words import time_labels
from fnjm import export, summary
from tests.browser.exploring import river

MIDNIGHTS = [
    ("America/Santiago", "2024-09-08"),  # midnight is skipped
    ("Africa/Cairo", "2023-04-28"),
    ("America/Santiago", "2024-04-07"),  # the hour before it comes twice
    ("America/Havana", "2023-11-05"),  # midnight comes twice
]


def periods(data):
    stream = io.BytesIO()
    export.write_geojson(data, np.full((*data.shape[:2], 2), 0.5), stream)
    points = json.loads(stream.getvalue())["features"][:: len(data.nodes)]
    return [(point["properties"]["time"], point["properties"]["end_time"]) for point in points]


def placed(times):
    return river(len(times), 3, times=times, geographic=True, coordinates=np.eye(3)[:, :2])


@pytest.mark.parametrize("step", ["h", "D"])
@pytest.mark.parametrize(("zone", "day"), MIDNIGHTS)
def test_a_clock_change_at_midnight(zone, day, step, tmp_path):
    start = pd.Timestamp(day) - pd.Timedelta("2D")
    if step == "h":
        times = pd.date_range(start.tz_localize(zone), periods=96, freq="h")
    else:
        times = pd.date_range(start, periods=20).tz_localize(
            zone, ambiguous=True, nonexistent="shift_forward"
        )
    data = placed(times)
    model, drawn = fnjm.FNJM(n_init=1).fit(data), scene(data)
    assert len(set(drawn["times"])) == len(times)
    assert (":" in drawn["times"][0]) == (step == "h")
    assert summary.format_duration(times, 3) == {"h": "3 h", "D": "3 days"}[step]
    page = report(data, model, ["A", "B"], 1, drawn["network"], "")
    assert ("Shares by hour" in page) == (step == "h")
    assert to_json_plotly([node.panel(data, model, 0, ["A", "B"]), data_view.cards(data, drawn["network"])])
    assert [pd.Timestamp(end) for _, end in periods(data)[:-1]] == list(times[1:])
    written = pd.read_csv(export.write_results(data, model, tmp_path)[0])
    assert list(pd.to_datetime(written["time"][::3], utc=True)) == list(times)
    fnjm.save_project(tmp_path / "p.fnjm", data, model)
    assert fnjm.load_project(tmp_path / "p.fnjm").data.times.equals(times)


@pytest.mark.parametrize(
    ("times", "lasts"),
    [
        (pd.bdate_range("2024-01-01", periods=40), ["54 days"]),
        (pd.date_range("2023-01-31", periods=14, freq="ME"), ["14 months"]),
        (pd.date_range("2023-01-01", periods=14, freq="MS").delete([3, 4]), ["14 months"]),
        (pd.date_range("2023-01-01", periods=14, freq="28D"), ["56 weeks"]),
        (pd.date_range("2024-03-30", periods=30, freq="h", tz="Europe/Rome"), ["30 h"]),
        (pd.Index([2000, 2001, 2002, 2004, 2005], name="year"), ["6 years"]),
        # Nothing says that it went on through the night.
        (pd.date_range("2024-01-01 06:00", periods=27, freq="h").delete(range(4, 24)), ["4 h", "3 h"]),
    ],
)
def test_durations_go_by_the_times(times, lasts):
    data, u = placed(times), np.tile([0.0, 1.0], (len(times), 3, 1))
    assert [summary.format_duration(times, n) for n in summary.episodes(data, u, 1)["steps"]] == lasts
    longest = summary.durations(u.argmax(axis=2), 2, times=times)["longest"][1]
    assert summary.format_duration(times, longest) == lasts[0]
    assert summary.transitions(u.argmax(axis=2), 2, times=times).sum() == 3 * (len(times) - len(lasts))


@pytest.mark.parametrize(
    ("title", "first", "years"),
    [
        ("year", 2019, True),
        ("Jahr", 1650, True),
        ("fiscal_year", 2019, True),
        ("time", 2019, True),
        ("step", 2019, False),
        ("year", 1, False),
    ],
)
def test_loaded_years_are_years(title, first, years, tmp_path):
    rows = [f"{first + t},{name},{t * m}.5" for t in range(3) for m, name in enumerate("abc")]
    (tmp_path / "values.csv").write_text("\n".join([f"{title},node,cases", *rows]))
    times = fnjm.load(tmp_path, time_column=title).times
    assert time_labels(times) == [str(first + t) for t in range(3)]
    assert summary.format_duration(times, 2) == ("2 years" if years else "2 steps")
    if years:
        assert periods(placed(times))[1:] == [
            (f"{year}-01-01T00:00:00", f"{year + 1}-01-01T00:00:00") for year in (first + 1, first + 2)
        ]
