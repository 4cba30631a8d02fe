import datetime
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fnjm
from fnjm.calibrated import CalibratedFNJM
from tests.fnjm.awkward import assert_same, awkward_data

FORMAT_1 = Path(__file__).with_name("format-1.fnjm")


def reopened(data, model, **options):
    fnjm.save_project(stream := io.BytesIO(), data, model, **options)
    return fnjm.load_project(stream)


def altered(manifest=lambda manifest: None, method=zipfile.ZIP_DEFLATED, members=()):
    with zipfile.ZipFile(FORMAT_1) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest(described := json.loads(files["project.json"]))
    files |= {"project.json": json.dumps(described), **dict(members)}
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize(
    "model",
    [
        fnjm.FNJM(lambda_t=0.1, lambda_s=0.2, feature_weights={"regime": 0.5}),
        fnjm.FNJM(3, np.float64(1.3), 0, 0, feature_weights=np.array([1, 0, 2]), random_state=None),
        CalibratedFNJM(feature_weights=(1, 2, 1)),
        CalibratedFNJM(lambda_t=1, lambda_s=1, feature_weights={"regime": 0}),
    ],
    ids=repr,
)
def test_a_project_reopens_identical(model, tmp_path):
    data = awkward_data()
    names = ["=1+1", "<b>x</b>", "é"][: model.n_regimes]
    fnjm.save_project(tmp_path / "a.fnjm", data, model.fit(data), regime_names=names)
    project = fnjm.load_project(tmp_path / "a.fnjm")
    assert_same([data, model, names], [project.data, project.model, project.regime_names])
    np.testing.assert_array_equal(project.model.predict_proba(project.data), model.predict_proba(data))


@pytest.mark.parametrize(
    "times",
    [
        pd.RangeIndex(3, 27, 2),
        pd.Index(np.arange(12) / 3, name="depth"),
        pd.Index(range(1952, 2012, 5), dtype="int16", name="year"),
        pd.date_range("1500-01-01", periods=12, freq="MS", unit="s"),
        pd.date_range("2024-01-01", periods=12, freq="7ns", tz="UTC"),
        pd.date_range("2024-10-27", periods=12, freq="30min", tz="Europe/London")._with_freq(None),
        pd.date_range("2024-01-01", periods=12, tz=datetime.timezone(datetime.timedelta(hours=5.75))),
    ],
    ids=lambda times: str(times.dtype),
)
def test_every_kind_of_time_is_kept(times):
    data = awkward_data(times=times)
    assert_same(times, reopened(data, fnjm.load_project(FORMAT_1).model).data.times)


def test_a_bare_array_without_a_graph_gets_default_names():
    data = fnjm.Dataset.from_array(np.arange(10.0).reshape(10, 1, 1))
    project = reopened(data, fnjm.FNJM(lambda_t=0.1).fit(data.values))
    assert_same(data, project.data)
    assert project.regime_names == ["Low", "High"]


@pytest.mark.parametrize(("name", "kind"), [("format-1", fnjm.FNJM), ("format-1-calibrated", CalibratedFNJM)])
def test_files_of_format_1_still_open(name, kind):
    """These files stand for those that users have saved. Never write them again."""
    project = fnjm.load_project(FORMAT_1.with_stem(name))
    assert_same(awkward_data(), project.data)
    assert type(project.model) is kind
    assert (project.regime_names, project.model.lambda_t) == (["=1+1", "<b>x</b>"], 0.1)
    assert project.model.prototypes_["regime"].tolist() == ["+cold", "<u>warm</u>"]
    np.testing.assert_allclose(
        project.model.predict_proba(project.data), project.model.memberships_, atol=0.02
    )


HUGE = npy(np.zeros(3)).replace(b"(3,), }" + b" " * 12, b"(3000000000000,), }")
REFUSED = {
    "has format 3.*Upgrade": {"manifest": lambda m: m.update(format=3, data="anything")},
    "uses 'gamma'.*Upgrade": {"manifest": lambda m: m["settings"].update(gamma=1)},
    "something else": {"manifest": lambda m: m.update(kind="other")},
    "ranges_": {"manifest": lambda m: m["result"].pop("ranges")},
    "results' names": {"manifest": lambda m: m["result"].update(__class_=1)},
    "regime names": {"manifest": lambda m: m.update(regime_names=["one"])},
    "values.npy.* is missing": {"manifest": lambda m: m["result"].update(again=m["data"]["values"])},
    "packed in an unknown way": {"method": zipfile.ZIP_BZIP2},
    "does not hold numbers": {"members": {"data/values.npy": npy(np.array([{}]))}},
    "wrong size": {"members": {"data/values.npy": HUGE}},
    "the categories": {"members": {"data/values.npy": npy(np.full((12, 6, 3), 3.0))}},
    "the edges": {"members": {"graph/edges.npy": npy(np.array([[0, 1], [1, 2], [2, 3], [3, 6]]))}},
    "the memberships": {"members": {"result/memberships.npy": npy(np.ones((12, 6, 2)))}},
    "the ranges": {"members": {"result/ranges.npy": npy(np.ones(2))}},
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_wrong_file_is_refused_with_the_cause(message):
    with pytest.raises(fnjm.DataError, match=message):
        fnjm.load_project(altered(**REFUSED[message]))


def test_unpacking_is_bounded():
    small = altered(members={"padding": bytes(3 * 2**20)})
    assert len(small.getvalue()) < 20_000
    with pytest.raises(fnjm.DataError, match=r"unpacks to 3\.0 MB, and the limit is 1\.0 MB"):
        fnjm.load_project(small, max_bytes=2**20)


@settings(max_examples=150)
@given(st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_damage_is_never_misread(place, change):
    content = bytearray(FORMAT_1.read_bytes())
    at = int(place * len(content))
    content[at] ^= change
    try:
        project = fnjm.load_project(io.BytesIO(content if change else content[:at]))
    except fnjm.DataError:
        return
    assert_same(fnjm.load_project(FORMAT_1), project)


def test_what_would_not_reopen_is_not_saved(tmp_path):
    data, model = awkward_data(), fnjm.load_project(FORMAT_1).model
    for message, arguments in {
        "Call fit": (data, fnjm.FNJM()),
        "from_array": (data.values, model),
        "the edges": (awkward_data(graph=fnjm.Graph.empty(6)), model),
        "the prototypes": (awkward_data(features=["a", "b", "regime"]), model),
    }.items():
        with pytest.raises(fnjm.DataError, match=message):
            fnjm.save_project(tmp_path / "a.fnjm", *arguments)
    with pytest.raises(fnjm.DataError, match="no file"):
        fnjm.load_project(tmp_path / "a.fnjm")
