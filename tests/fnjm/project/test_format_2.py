import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fnjm
from fnjm.shapes import Shapes
from fnjm.traffic.roads import Roads
from tests.fnjm.awkward import assert_same

SAMPLE = Path(__file__).with_name("format-2.fnjm")
JAM = (slice(8, 14), slice(1, 4))


def corridor():
    """A simulated day on five stretches of one road, with a jam on the middle three."""
    speed = 60.0 + np.arange(120).reshape(24, 5) % 7
    speed[JAM] -= 40
    ends = [[[-117 + k / 100, 33.0], [-117 + (k + 1) / 100, 33.0]] for k in range(5)]
    links, miles = np.column_stack([np.arange(4), np.arange(1, 5)]), np.arange(5) / 2
    return fnjm.Dataset(
        values=speed[:, :, None],
        times=pd.date_range("2025-03-03", periods=24, freq="h", unit="us"),
        nodes=list("abcde"),
        features=["speed"],
        graph=fnjm.Graph.from_edges(5, links, np.ones(4)),
        geographic=True,
        units={"speed": "mph"},
        name="A simulated corridor",
        shapes=Shapes.from_geometries({"type": "LineString", "coordinates": line} for line in ends),
        roads=Roads(["1 E"], np.zeros(5, int), miles, miles + 10, np.full(5, 0.5), "mi", links),
        observed=np.array([1, 0.5, np.nan, 1, 1]),
    )


def altered(change):
    with zipfile.ZipFile(SAMPLE) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    change(manifest := json.loads(files["project.json"]))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in (files | {"project.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return stream


def test_a_file_of_format_2_opens_whole():
    """This file stands for those that users have saved. Never write it again."""
    project = fnjm.load_project(SAMPLE)
    assert_same(corridor(), project.data)
    model, jammed = project.model, np.zeros((24, 5), int)
    jammed[JAM] = 1
    np.testing.assert_array_equal(model.labels_, jammed)
    assert project.regime_names == ["Free", "Jam"]
    assert model.pins is not None
    assert (model.comparison_.baseline, model.comparison_.levels.shape) == (model.baseline, (1, 5, 1))
    # Later data is judged against the saved levels of the nodes, not against its own.
    later = replace(project.data, values=project.data.values[JAM[0]], times=project.data.times[JAM[0]])
    np.testing.assert_array_equal(model.predict_proba(later).argmax(axis=2), jammed[JAM[0]])


def test_a_suggested_model_reopens_identical_and_says_that_it_is_of_format_2():
    model = fnjm.suggest(data := corridor()).fit(data)
    fnjm.save_project(stream := io.BytesIO(), data, model)
    project = fnjm.load_project(stream)
    assert_same([data, model], [project.data, project.model])
    assert json.loads(zipfile.ZipFile(stream).read("project.json"))["format"] == 2


REFUSED = {
    "uses 'tides'.*Upgrade": lambda m: m["data"].update(tides={"type": "tides"}),
    "shapes' arrays": lambda m: m["data"]["shapes"].update(kind="polygon"),
    "roads": lambda m: m["data"]["roads"].update(names=[]),
    "baselines": lambda m: m["result"]["comparison"].update(nodes=["a"]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_wrong_record_is_refused_with_the_cause(message):
    with pytest.raises(fnjm.DataError, match=message):
        fnjm.load_project(altered(REFUSED[message]))
