import dataclasses
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fnjm import FNJM, CalibratedFNJM, Cancelled, DataError, Tracker, load_project, save_project
from tests.fnjm.reference import random_data

TIMES = pd.date_range("2024-01-01", periods=60, freq="6h")
DATA, LATER = (dataclasses.replace(random_data(seed, 60, missing=0.15), times=TIMES) for seed in (0, 1))
LATER = dataclasses.replace(LATER, graph=DATA.graph)
MODELS = {
    "paper": FNJM(2, 1.15, 0.3, 0.1, n_init=2),
    "baseline": FNJM(3, 1, 0.1, 0.1, baseline="day", ranges="robust", n_init=2),
    "calibrated": CalibratedFNJM(lambda_t=3, lambda_s=1, n_init=2),
}


@pytest.fixture(scope="module", params=MODELS)
def model(request):
    return MODELS[request.param].fit(DATA)


def first(data, count):
    return dataclasses.replace(data, values=data.values[:count], times=data.times[:count])


def test_each_time_is_the_last_of_a_fit_to_the_readings_so_far(model):
    online = model.predict_proba(LATER, online=True)
    for time in (0, 1, 9, 31, 32, 59):
        np.testing.assert_allclose(online[time], model.predict_proba(first(LATER, time + 1))[-1], atol=0.01)
    assert np.abs(online - model.predict_proba(LATER)).max() > 0.1


@pytest.mark.parametrize("change", [np.nan, 1e6, 0.0])
def test_later_readings_change_nothing_earlier(model, change):
    changed = dataclasses.replace(LATER, values=LATER.values.copy())
    changed.values[40:, :, :2] = change
    before, after = (model.predict_proba(data, online=True) for data in (LATER, changed))
    np.testing.assert_array_equal(after[:40], before[:40])
    assert not np.array_equal(after[40:], before[40:])


def test_a_tracker_gives_the_same_step_by_step_and_after_a_restart(model):
    tracker, steps = Tracker(model), []
    for position, (time, values) in enumerate(zip(LATER.times, LATER.values, strict=True)):
        table = pd.DataFrame(values, LATER.nodes, LATER.features)
        table["x2"] = table.x2.map(dict(enumerate(LATER.categories["x2"])))
        steps.append(tracker.step(table.iloc[::-1, ::-1].dropna(how="all") if position % 2 else values, time))
        if position in (5, 45):
            project, recent = io.BytesIO(), io.BytesIO()
            save_project(project, DATA, model)
            tracker.save(recent)
            tracker = Tracker.resume(
                load_project(io.BytesIO(project.getvalue())).model, io.BytesIO(recent.getvalue())
            )
    np.testing.assert_array_equal(steps, model.predict_proba(LATER, online=True))
    assert len(tracker._recent) < len(TIMES)


def test_a_step_without_readings_keeps_the_state():
    tracker = Tracker(FNJM(2, 1.15, 0.3, 0, n_init=2).fit(DATA))
    before = [tracker.step(values) for values in LATER.values[:4]][-1]
    np.testing.assert_allclose(tracker.step(np.full((6, 3), np.nan)), before, atol=0.02)


def test_what_a_tracker_cannot_use_is_refused_and_leaves_it_as_it_was():
    model = MODELS["baseline"].fit(DATA)
    tracker, saved = Tracker(model), io.BytesIO()
    table = pd.DataFrame(LATER.values[0], LATER.nodes, LATER.features)
    for readings, time, cause in [
        (LATER.values[0], None, "Give the time"),
        (LATER.values[0, :2], TIMES[0], "shape"),
        (LATER.values[0] + [np.inf, np.inf, 0], TIMES[0], "infinite"),
        (table.rename({"n0": "z"}), TIMES[0], "unknown node 'z'"),
        (table.drop(columns="x1"), TIMES[0], "lacks the fitted feature"),
    ]:
        with pytest.raises(DataError, match=cause):
            tracker.step(readings, time)
    assert len(tracker._recent) == 0
    tracker.save(saved)
    with pytest.raises(DataError, match="another model"):
        Tracker.resume(FNJM().fit(LATER), io.BytesIO(saved.getvalue()))
    with pytest.raises(DataError, match="no saved tracker"):
        Tracker.resume(model, io.BytesIO(b"junk"))
    with pytest.raises(DataError, match="not fitted"):
        Tracker(FNJM())


@pytest.mark.parametrize("online", [False, True])
def test_a_prediction_reports_progress_and_can_be_cancelled(model, online):
    seen = []
    model.predict_proba(LATER, online=online, progress=seen.append)
    assert seen[-1] == 1
    with pytest.raises(Cancelled):
        model.predict_proba(LATER, online=online, cancel=lambda: True)


def test_a_tracker_saved_in_format_1_goes_on():
    """The sample has taken the first 10 times of the sample project's data, which end in a jam."""
    here = Path(__file__).parent
    project = load_project(here.parent / "project" / "format-2.fnjm")
    data, model = first(project.data, 11), project.model
    data.values[-1] = np.nan
    resumed = Tracker.resume(model, here / "tracker-1.npz").step(data.values[-1])
    np.testing.assert_allclose(resumed, model.predict_proba(data, online=True)[-1], atol=1e-4)
    assert resumed[:, 1].max() > 0.7
