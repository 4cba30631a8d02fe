"""The release's links give the release's fits. tests/released holds the rest of what it promised."""

import re
from urllib.parse import parse_qs

import pytest
from playwright.sync_api import expect

import fnjm
from tests.browser.driving import PATIENCE_MS, listening, new_page
from tests.released.recorded import assert_released_fit
from tests.released.setting_up import site, write_folder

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


@pytest.fixture(scope="module")
def tab(browser, tmp_path_factory):
    folder = write_folder(tmp_path_factory.mktemp("examples"))
    settings = {"CACHE_DIR": tmp_path_factory.mktemp("cache"), "EXAMPLES": folder.parent, "BASEMAP_URL": ""}
    with site(**settings) as server, listening(server) as url:
        console = []
        page = new_page(browser, url, console)
        yield page
        said = list(console)
        page.context.close()
        assert said == []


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
