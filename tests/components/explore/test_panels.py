import json

import numpy as np
import plotly.graph_objects as go
import pytest
from dash import dcc, html
from plotly.io.json import to_json_plotly

from components.explore import details, node
from components.explore.result import result
from components.explore.scene import scene
from fnjm import FNJM
from fnjm.dataset import Dataset
from fnjm.summary.statistics import sketches
from tests.browser.exploring import river


def gappy():
    values = river().values.copy()
    values[:, 0] = values[:, :, 1] = np.nan
    return river(values=values)


def categorical():
    values = (river().values > 4).astype(float)
    values[::3] = np.nan
    return river(values=values, categories={"depth": ["low", "high"], "warmth": ["cold", "warm"]})


AWKWARD = {
    "one time": lambda: river(n_times=1),
    "one node and no graph": lambda: Dataset.from_array(river().values[:, :1]),
    "an empty node and an empty feature": gappy,
    "only categories": categorical,
    "a time zone": lambda: river(times=river().times.tz_localize("Asia/Tokyo")),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_gives_valid_figures_and_no_nan_in_words(case):
    data, names = AWKWARD[case](), ["A", "B", "C"]
    model = FNJM(3, n_init=1).fit(data)
    made = details.cards(details.Shown(data, model, names, 2, scene(data)["network"]))
    page = html.Div([*node.panel(data, model, 0, names), *made["findings"], *made["details"]])
    figures = [part.figure for part in page._traverse() if isinstance(part, dcc.Graph)]
    assert len([go.Figure(figure) for figure in figures]) >= 5
    assert '"nan' not in to_json_plotly([page, result(data, model, sketches(data))]).lower()


def test_a_reading_is_drawn_under_its_dominant_regime_against_that_prototype():
    data = river()
    model = FNJM(n_init=1).fit(data)
    *_, prototype, readings = node.reading_figure(data, model, 3, 1, ["A", "B"])["data"]
    assert prototype["y"] == [model.prototypes_["warmth"][1]] * 2
    assert readings["y"].tolist() == data.values[model.labels_[:, 3] == 1, 3, 1].tolist()


def test_very_many_features_are_cut_short_and_it_says_so():
    data = Dataset.from_array(np.random.default_rng(0).random((4, 3, 200)))
    model = FNJM(n_init=1, feature_weights={"feature_1": 0}).fit(data)
    listed = [entry["feature"] for entry in result(data, model, sketches(data))["regimes"][0]["prototype"]]
    assert listed == data.features[1:25]
    panel = json.dumps(json.loads(to_json_plotly(node.panel(data, model, 0, ["A", "B"]))))
    assert panel.count('"Graph"') == 25
    assert "the first 24 of 200 features" in panel


@pytest.mark.parametrize(("widths", "opening"), [([0, 2, 6, 1], 2), ([0, 1, 5, 10], 2)])
def test_the_map_opens_on_the_largest_share_that_still_shows_where(widths, opening):
    values = (np.arange(10) < np.array(widths)[:, None]).astype(float)[:, :, None]
    data = Dataset.from_array(values)
    model = FNJM(lambda_t=0, lambda_s=0).fit(data)
    assert result(data, model, sketches(data))["regimes"][1]["opening"] == opening
