import io

import numpy as np
import pandas as pd
import pytest

from tests.browser.driving import dashboard

ASKED = {"names": ["a", "b"], "regime": 0}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A server with one folder of examples and a small limit on grids, and a fit of that folder."""
    examples = tmp_path_factory.mktemp("examples")
    (folder := examples / "it's\ta folder").mkdir()
    rows = [(t, node, (t + 3 * m) % 7) for t in range(20) for m, node in enumerate("abc")]
    pd.DataFrame(rows, columns=["time", "node", "depth"]).to_csv(folder / "values.csv", index=False)
    (folder / "edges.csv").write_text("from,to\na,b\nb,c\n")
    with dashboard(cache_dir=tmp_path_factory.mktemp("cache"), examples=examples, max_grid=200) as app:
        services = app.server.extensions["fnjm"]
        fit = services.fit(services.examples()[-1]["key"], {"lambda_t": 0.1, "lambda_s": 0.1, "tol": 0.01})
        yield app.server.test_client(), services, fit


def test_the_python_for_a_folder_repeats_the_fit(site, monkeypatch):
    client, services, fit = site
    monkeypatch.chdir(services.settings.examples)
    exec(client.post(f"/export/{fit.key}/fit.py", json=ASKED).text, names := {})
    np.testing.assert_array_equal(names["memberships"], fit.model.memberships_)


def test_the_grid_holds_what_was_shown_or_searched(site):
    client, services, fit = site
    assert "No settings are scored yet" in client.post(f"/export/{fit.key}/grid.csv", json=ASKED).text
    searched, shown = [4, 1.5, 1, 1], [2, 1.15, 7, 0]
    services.scores(fit.dataset_key, fit.settings, [searched, shown])
    answer = client.post(f"/export/{fit.key}/grid.csv", json=ASKED | {"points": [shown, searched]})
    assert pd.read_csv(io.StringIO(answer.text)).iloc[:, :4].to_numpy().tolist() == [shown, searched]


@pytest.mark.parametrize(
    ("name", "asked", "status", "said"),
    [
        ("prototypes.csv", {"names": ["one"]}, 400, "2 regimes"),
        ("report.html", {"regime": 2}, 400, "The regime"),
        ("memberships.geojson", {}, 413, "60 points"),
        ("grid.csv", {"points": [[2, 1, 0, 0]] * 201}, 413, "201 settings"),
        ("other.txt", {}, 404, "Not Found"),
    ],
)
def test_refusals(site, name, asked, status, said, monkeypatch):
    monkeypatch.setattr("callbacks.export.downloads.MOST_POINTS", 59)
    client, _, fit = site
    answer = client.post(f"/export/{fit.key}/{name}", json=ASKED | asked)
    assert (answer.status_code, said in answer.text) == (status, True)


def test_an_expired_fit_says_so(site):
    answer = site[0].post(f"/export/{'0' * 32}/memberships.csv", json=ASKED)
    assert (answer.status_code, "no longer on the server" in answer.text) == (410, True)
