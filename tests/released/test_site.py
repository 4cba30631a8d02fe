"""`app:server`, `app:celery`, the FNJM_* settings, the routes, and links."""

import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs

import pytest
from playwright.sync_api import expect

import app
import fnjm
from tests.browser.driving import PATIENCE_MS, chromium, listening, new_page
from tests.released.recorded import assert_released_fit

ROOT = Path(__file__).parents[2]
NUMBERS = [
    *(f"MAX_{it}" for it in ("UPLOAD_MB", "UNPACKED_MB", "STORAGE_MB", "CELLS", "CATEGORIES", "REGIMES")),
    *(f"MAX_{it}" for it in ("STARTS", "GRID", "QUEUE", "VISITOR_JOBS")),
    *(f"{it}_SECONDS" for it in ("FIT", "JOB", "ABANDON", "LOST")),
    *("KEEP_HOURS", "CORES", "MEMORY_CACHE_MB"),
]
# The page wrote k, phi, lt and ls into every link. People also shorten links, and type them.
LINKS = [
    "data=example-freeways",
    "data=example-freeways&k=3&phi=1.3&lt=0.2&ls=0.1&starts=2&seed=5&max_iter=40&tol=0.01"
    '&weights={"speed":3,"flow":0}',
    "data=example-freeways&model=calibrated&lt=3",
    "k=3&lt=0.1",
    "data=example-gapminder&ls=0.3&solver=paper",
    "data=example-gapminder&k=2&phi=1.15&lt=auto&ls=auto&model=calibrated&weights=null",
    "data=folder-roads&k=2&phi=1.15&lt=1&ls=0.9",
    "data=folder-roads&k=3",
]
EXPORTS = ["memberships.csv", "memberships.parquet", "memberships.geojson", "prototypes.csv", "report.html"]


@contextmanager
def site(**variables):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(f"FNJM_{name}", str(value))
        server = app.create_app().server
    try:
        yield server
    finally:
        server.extensions["fnjm"].close()


@pytest.mark.parametrize("name", [*NUMBERS, "EXAMPLES", "PATH_PREFIX"])
def test_a_setting_is_read(name, monkeypatch):
    monkeypatch.setenv(f"FNJM_{name}", "<nonsense>")
    with pytest.raises(fnjm.DataError, match="<nonsense>" if name == "EXAMPLES" else f"FNJM_{name}"):
        app.create_app()


def test_the_settings_of_a_site_and_its_routes(tmp_path):
    with site(
        CACHE_DIR=tmp_path / "cache",
        PATH_PREFIX="/tools/",
        SECRET_KEY="not random",
        MAX_UPLOAD_MB=1,
        BASEMAP_URL="https://light.example/style",
        BASEMAP_DARK_URL="https://dark.example/style",
        BASEMAP_ORIGINS="https://fonts.example",
    ) as server:
        client = server.test_client()
        assert client.get("/health").json["status"] == client.get("/tools/health").json["status"] == "ok"
        policy = client.get("/tools/").headers["Content-Security-Policy"]
        assert set(re.findall(r"https://(\w+)\.example", policy)) == {"light", "dark", "fonts"}
        assert server.secret_key == "not random"
        assert client.post("/upload/check?size=900000").json == {}
        assert "1 MB" in client.post("/upload/check?size=2000000").json["refusal"]
        assert client.post("/upload", data=b"a,b\n", headers={"X-File-Name": "a.csv"}).json["id"]
        assert client.get("/samples/values.csv").mimetype == "text/csv"
        assert client.post("/leave").status_code == 204
        assert client.get(f"/memberships/{'0' * 32}/0").status_code == 410
        assert any((tmp_path / "cache").iterdir())


def test_a_wsgi_server_and_a_worker_find_their_objects(tmp_path):
    script = """
import os, app, celery, flask
assert isinstance(app.server, flask.Flask) and isinstance(app.celery, celery.Celery)
assert app.celery.conf.broker_url == os.environ["FNJM_REDIS_URL"]
os._exit(0)
"""
    with socket.socket() as held:  # a port of our own, at which nothing answers: a worker may start first
        held.bind(("127.0.0.1", 0))
        url = f"redis://127.0.0.1:{held.getsockname()[1]}/0"
        variables = os.environ | {"FNJM_CACHE_DIR": str(tmp_path / "cache"), "FNJM_REDIS_URL": url}
        subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=variables, check=True)


@pytest.fixture(scope="module")
def tab(folder, tmp_path_factory):
    settings = {"CACHE_DIR": tmp_path_factory.mktemp("cache"), "EXAMPLES": folder.parent, "BASEMAP_URL": ""}
    with site(**settings) as server, listening(server) as url, chromium() as browser:
        console = []
        yield new_page(browser, url, console)
        assert console == []


def follow(tab, link):
    """Open a link, and give the key of the fit that the page then draws."""
    with tab.expect_request(re.compile("/memberships/"), timeout=PATIENCE_MS) as drawn:
        tab.goto(f"/?{link}&grid=off")
    return drawn.value.url.split("/")[-2]


def exported(tab, key, name, n_regimes):
    asked = {"names": list("ABCDEFGHIJKL"[:n_regimes]), "regime": 0}
    response = tab.request.post(f"/export/{key}/{name}", data=asked)
    assert response.ok, response.text()
    return response.body()


@pytest.mark.parametrize("link", LINKS)
def test_a_link_gives_the_same_fit(tab, link, tmp_path):
    n_regimes = int(parse_qs(link).get("k", [3 if "gapminder" in link else 2])[0])
    (tmp_path / "saved.fnjm").write_bytes(exported(tab, follow(tab, link), "project.fnjm", n_regimes))
    assert_released_fit(link, fnjm.load_project(tmp_path / "saved.fnjm").model)


def test_a_link_restores_the_view_and_its_fit_has_the_same_exports(tab):
    link = 'data=example-gapminder&names=["Low","Middle","High"]&show=2&t=4&node=Japan'
    key = follow(tab, link)
    expect(tab.get_by_label("Name of regime 2", exact=True)).to_have_value("Middle")
    expect(tab.get_by_label("Colour by").locator("option:checked")).to_have_text("Middle")
    expect(tab.locator("#time-label")).to_have_text("1972")
    expect(tab.locator("#map-selection")).to_contain_text("Japan")
    for name in [*EXPORTS, "fit.py"]:
        assert exported(tab, key, name, 3)
    tab.goto(f"/?{link}&view=data&grid=off")
    expect(tab.locator("#view-data")).to_be_visible()
