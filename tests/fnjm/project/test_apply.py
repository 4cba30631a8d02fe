import dataclasses
import io
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fnjm
from fnjm import FNJM, CalibratedFNJM, DataError, FitWarning, Graph, Project, export, summary
from fnjm.cli import main
from fnjm.examples import simulated_corridors
from fnjm.shapes import Shapes
from tests.fnjm.reference import random_data

replace = dataclasses.replace
ROADS = simulated_corridors()
HALF = len(ROADS.times) // 2
LIGHT = {"lambda_t": 0.1, "lambda_s": 0.1, "n_init": 2}


def readings(data, times=slice(None), nodes=None):
    """As files with no graph or places give them."""
    nodes = np.arange(len(data.nodes)) if nodes is None else np.asarray(nodes)
    ids, graph = [data.nodes[m] for m in nodes], Graph.empty(len(nodes))
    return fnjm.Dataset(
        data.values[times, nodes], data.times[times], ids, data.features, graph, data.categories
    )


def reopened(project):
    file = io.BytesIO()
    fnjm.save_project(file, project.data, project.model)
    return fnjm.load_project(io.BytesIO(file.getvalue()))


def warned(model, data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.predict_proba(data)
    return " ".join(str(warning.message) for warning in caught)


@pytest.fixture(scope="module")
def project():
    first = replace(ROADS, values=ROADS.values[:HALF], times=ROADS.times[:HALF])
    return Project(first, fnjm.suggest(first).fit(first), ["Moving", "Stuck"])


@pytest.fixture(scope="module")
def later():
    return replace(ROADS, values=ROADS.values[HALF : HALF + 288], times=ROADS.times[HALF : HALF + 288])


@pytest.mark.parametrize("online", [False, True])
def test_shuffled_readings_alone_give_the_result_of_the_whole_dataset(project, later, online):
    order = np.random.default_rng(0).permutation(len(later.nodes))
    applied = project.apply(readings(later, nodes=order), online=online)
    np.testing.assert_array_equal(
        applied.model.memberships_, project.model.predict_proba(later, online=online)
    )
    np.testing.assert_array_equal(applied.data.coordinates, later.coordinates)
    np.testing.assert_array_equal(applied.data.roads.links, later.roads.links)
    assert (applied.data.nodes, applied.data.node_names) == (later.nodes, later.node_names)
    assert (applied.model.warnings_, applied.regime_names) == ([], ["Moving", "Stuck"])
    assert len(fnjm.traffic.bottlenecks(applied.data, applied.model)) > 0


def test_new_and_absent_nodes_are_reported_and_the_absent_are_unknown(project, later):
    given = readings(later)
    given = replace(given, nodes=[*given.nodes[:5], "extra", *given.nodes[6:]])
    with pytest.warns(FitWarning) as caught:
        applied = project.apply(given)
    data, model = applied.data, applied.model
    assert (model.applied_.new_nodes, model.applied_.absent_nodes) == (["extra"], [later.nodes[5]])
    assert ["'extra'" in str(caught[0].message), later.nodes[5] in str(caught[1].message)] == [True, True]
    np.testing.assert_array_equal(data.values[:, -1], later.values[:, 5])
    assert (data.graph.degrees()[-1], data.roads.carriageway[-1]) == (0, -1)
    # Its neighbours would have spoken for it.
    assert not summary.unknown_cells(data)[:, 5].all()
    assert summary.unknown_cells(data, model)[:, 5].all()


def test_the_datas_own_graph_and_shapes_follow_its_nodes():
    fitted = replace(random_data(0, 30), nodes=list("abcdef"))
    lines = [{"type": "LineString", "coordinates": [[m, 0], [m, 2]]} for m in range(6)]
    fitted = replace(fitted, shapes=Shapes.from_geometries(lines), coordinates=None)
    graph = Graph.from_edges(3, np.array([[0, 2], [1, 2]]), np.array([0.5, 0.25]), normalise=False)
    given = replace(readings(fitted, nodes=[4, 0, 1]), nodes=list("eza"), graph=graph)
    project = Project(fitted, FNJM(**LIGHT).fit(fitted))
    applied = project.apply(given)
    weights = applied.data.graph.weights
    assert (weights[0, 4], weights[0, 6], weights.nnz) == (0.5, 0.25, 4)
    assert applied.data.shapes.present.tolist() == [True] * 6 + [False]
    np.testing.assert_allclose(
        applied.model.memberships_[:, [4, 6, 0]], project.model.predict_proba(given), atol=0.01
    )


@pytest.mark.parametrize("model", [FNJM(**LIGHT), CalibratedFNJM(n_init=2)], ids=["paper", "calibrated"])
def test_nothing_of_the_old_fit_passes_for_the_new_datas_and_it_can_be_saved(model):
    data = random_data(0, 48)
    fnjm.stability(data, model.fit(data), n_refits=2)
    before, other = model.memberships_.copy(), random_data(1, 20)
    other = replace(other, categories={"x2": ["odd", *other.categories["x2"][1:]]})
    applied = reopened(Project(data, model, ["A", "B"]).apply(other))
    told = export.fit_summary(applied.data, applied.model)
    assert (told["objective"], told.get("held_out"), applied.model.stability_) == (None, None, None)
    assert (len(applied.model.start_objectives_), applied.regime_names) == (0, ["A", "B"])
    assert "never saw 'odd'" in told["warnings"][0]
    assert applied.data.categories["x2"][-1] == "odd"
    np.testing.assert_allclose(applied.apply(other).model.memberships_, model.predict_proba(other), atol=1e-4)
    with pytest.raises(DataError, match="fitted to other data"):
        fnjm.stability(applied.data, applied.model)
    assert applied.model.fit(applied.data).applied_ is None
    np.testing.assert_array_equal(model.memberships_, before)
    assert model.stability_


def test_online_a_gap_is_unknown_only_once_it_has_grown_long(project, later):
    values = later.values[:40].copy()
    values[10:30] = np.nan
    applied = project.apply(replace(later, values=values, times=later.times[:40]), online=True)
    unknown = summary.unknown_cells(applied.data, applied.model).all(axis=1)
    assert np.flatnonzero(unknown).tolist() == list(range(13, 30))


@pytest.mark.parametrize("factor", [1.609, 0.447, 100, 0.01])
def test_other_units_are_warned_of_though_robust_ranges_clip_them(project, later, factor):
    assert project.model.ranges == "robust"
    assert "lies far" in warned(project.model, replace(later, values=later.values * factor))


def test_ordinary_stretches_raise_no_warning(project, later):
    for start in range(0, 288, 24):
        assert warned(project.model, readings(later, slice(start, start + 24))) == ""


@pytest.mark.parametrize("name", ["format-1", "format-1-calibrated", "format-2"])
def test_an_older_project_warns_too(name):
    old = fnjm.load_project(Path(__file__).with_name(f"{name}.fnjm"))
    shift = [0 if feature in old.data.categories else 1000 for feature in old.data.features]
    assert warned(old.model, old.data) == ""
    assert "far from every prototype" in warned(old.model, replace(old.data, values=old.data.values + shift))
    assert reopened(old.apply(old.data)).regime_names == old.regime_names


def test_another_step_and_another_unit_are_told(project, later):
    hourly = replace(readings(later, slice(None, None, 12)), units={"speed": "km/h"})
    step, unit = project.apply(hourly).model.warnings_
    assert "step is 2 h, and was 10 min" in step
    assert "'speed' is in km/h, and was in mph" in unit


def test_a_lone_feature_stands_for_the_only_one_in_use(project, later):
    lone = replace(later, values=later.values[:, :, [later.features.index("speed")]], features=["week2"])
    applied = project.apply(lone)
    np.testing.assert_array_equal(applied.model.memberships_, project.model.predict_proba(later))
    assert applied.model.warnings_ == ["The data's only feature, 'week2', was taken for the fitted 'speed'."]
    assert len(fnjm.traffic.bottlenecks(applied.data, applied.model)) > 0
    with pytest.raises(DataError, match="lacks the fitted feature 'speed'"):
        project.apply(replace(lone, features=["flow"]))


def test_an_array_goes_by_position_and_what_cannot_be_matched_is_refused(project, later):
    np.testing.assert_array_equal(project.apply(later.values).model.labels_, project.model.predict(later))
    for given, cause in [
        (replace(later, nodes=[f"x{node}" for node in later.nodes]), "No node of this data"),
        (later.values[:, 1:], "shape"),
        (replace(later, values=later.values * np.nan), "is missing"),
    ]:
        with pytest.raises(DataError, match=cause):
            project.apply(given)


@pytest.mark.parametrize("online", [False, True])
def test_the_command_line_saves_a_project_and_applies_it(online, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    level = 9 * (np.arange(48) % 24 > 15)[:, None]
    values = pd.DataFrame(level + np.random.default_rng(0).normal(size=(48, 3)), columns=list("abc"))
    values.index = pd.date_range("2024-01-01", periods=48, freq="h", name="time")
    values[:24].to_csv("monday.csv")
    values[24:][["c", "a"]].to_csv("tuesday.csv")
    Path("edges.csv").write_text("from,to\na,b\nb,c\n")
    fit = "fit monday.csv edges.csv --lambda-t 0.1 --out fit --save-project"
    assert main([*fit.split(), "nowhere/a.fnjm"]) == 2
    assert not Path("fit").exists()
    assert main([*fit.split(), "fit/a.fnjm"]) == 0
    assert main(["predict", "fit/a.fnjm", "tuesday.csv", *["--online"] * online, "--out", "new"]) == 0
    assert "1 fitted node is absent" in capsys.readouterr().err
    table = pd.read_csv("new/memberships.csv")
    expected = fnjm.load_project("fit/a.fnjm").apply(fnjm.load("tuesday.csv"), online=online)
    np.testing.assert_allclose(table.u_2, expected.model.memberships_[:, :, 1].ravel())
    assert "no graph" in " ".join(fnjm.load("tuesday.csv").notes)
    assert "no graph" not in " ".join(expected.data.notes)
    assert table.unknown.tolist() == [False, True, False] * 24
    assert table.regime[table.node == "a"].tolist() == [1] * 16 + [2] * 8
    assert Path("new/prototypes.csv").read_bytes() == Path("fit/prototypes.csv").read_bytes()
    told = json.loads(Path("new/summary.json").read_text("utf-8"))["applied"]
    assert (told["online"], told["absent_nodes"]) == (online, ["b"])
    assert main(["predict", "monday.csv", "tuesday.csv", "--out", "new"]) == 2
    assert "no FNJM project" in capsys.readouterr().err
