import base64
import html
import json
import re

import numpy as np

import fnjm
from components.network import network_figure
from components.report import report
from tests.fnjm.awkward import awkward_data


def test_a_long_animation_skips_times_and_says_so(monkeypatch):
    monkeypatch.setattr("components.report.document.MOST_BYTES", 50)
    data = awkward_data()
    model = fnjm.CalibratedFNJM().fit(data)
    names = ["</script>", "<!--<script>"]
    page = report(data, model, names, 1, network_figure(data), "")
    content = json.loads(re.search(r'id="content">(.*?)</script>', page, re.DOTALL)[1])
    frames = np.frombuffer(base64.b64decode(content["frames"]), np.uint8).reshape(2, 4, 6)
    np.testing.assert_allclose(frames[1] / 255, model.memberships_[::3, :, 1], atol=1 / 255)
    assert (content["names"], len(content["times"])) == (names, 4)
    assert "one time in 3" in page


def test_the_report_says_how_the_fit_was_set():
    data = awkward_data()
    first = next(name for name in data.features if name not in data.categories)
    model = fnjm.FNJM(baseline="node", pins={first: [None, 0.5]}).fit(data)
    page = html.unescape(report(data, model, ["a", "b"], 1, network_figure(data), ""))
    assert f"Pinned prototypes: {first} learned, 0.5." in page
    assert "Compare a reading with: the place's usual level." in page
    assert "Ranges: full" not in page
