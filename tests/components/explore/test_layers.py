import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

from components.explore import details
from components.explore.layers import BLANK, layer
from components.explore.scene import scene
from fnjm import FNJM, Cancelled, DataError
from tests.browser.exploring import river


@pytest.fixture(scope="module")
def fit():
    values = river(72).values.copy()
    values[:, :, 1] = (np.arange(72) % 24 < 6)[:, None] | (np.arange(72) == 30)[:, None]
    values[5, 1, 0], values[7, 2] = 1e6, np.nan
    data = river(72, values=values, categories={"warmth": ["warm", "cold"]})
    return data, FNJM(n_init=1).fit(data)


def decoded(fit, *asked):
    head, _, body = layer(*fit, *asked).partition(b"\n")
    return json.loads(head), np.frombuffer(body, np.uint8).reshape(-1, 12)


def test_a_wild_reading_does_not_stretch_the_colours(fit):
    head, values = decoded(fit, 1, "depth", None)
    style, depth = head["reading"], fit[0].values[:, :, 0]
    assert np.nanmedian(abs(style["low"] + style["unit"] * values - depth)) < 0.01
    assert (values[5, 1], style["beyond"][1]) == (BLANK - 1, True)
    assert np.argwhere(values == BLANK).tolist() == [[7, 2]]


def test_what_is_typical_of_categories_and_regimes_is_the_commonest(fit):
    head, values = decoded(fit, 1, "warmth", "weekday")
    assert head["typical"]["title"] == "The typical weekday, from 3 weekdays"
    assert values[:, 0].tolist() == [1] * 6 + [0] * 18
    means = fit[1].memberships_.reshape(3, 24, 12, 2).mean(axis=0)
    np.testing.assert_array_equal(decoded(fit, "dominant", None, "weekday")[1], means.argmax(axis=2))


def test_a_link_to_what_the_data_lacks(fit):
    head, values = decoded(fit, 1, None, "year")
    assert ("typical" not in head, len(values)) == (True, 72)
    with pytest.raises(DataError, match="no such feature"):
        layer(*fit, 1, "speed", None)


def test_cards_show_where_the_data_supports_them_and_stop_when_cancelled(fit):
    def findings(data, check=lambda: None, **more):
        shown = details.Shown(data, fit[1], ["A", "B"], 1, scene(data)["network"], **more)
        return [card.id for card in details.cards(shown, check)["findings"]]

    assert findings(fit[0]) == ["episodes", "unusual-episodes", "typical", "periods"]
    assert findings(fit[0], on_page=False) == ["episodes", "unusual-episodes", "typical"]
    assert findings(dataclasses.replace(fit[0], times=pd.RangeIndex(72))) == ["episodes", "periods"]
    checks = []

    def check():
        checks.append(None)
        if len(checks) == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        findings(fit[0], check)
