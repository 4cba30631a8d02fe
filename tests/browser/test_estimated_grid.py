from playwright.sync_api import expect

import fnjm
from callbacks import filling
from fnjm.selection import Scorer, suggestion
from tests.browser.exploring import open_data, river, until

DATA = river(n_times=640, n_nodes=20)
CORNER = "document.querySelector('#explore-grid .js-plotly-plot').data[0].z?.[10]?.[10]"


def test_an_estimated_grid_says_so_and_is_made_exact_on_request(page, services, monkeypatch):
    monkeypatch.setattr(filling, "MUCH_WORK", 1000)
    monkeypatch.setattr(filling, "_is_cheap", lambda *_: False)
    monkeypatch.setattr(suggestion, "_PILOT_CELLS", 1280)
    exact = Scorer(DATA, fnjm.FNJM(n_init=1)).score(2, 1.15, 1, 1)["recovery"]
    open_data(page, services, DATA, "&starts=1", grid=True)
    expect(page.locator("#grid-footer span")).to_have_text("Estimated from 10% of the times.")
    expect(page.locator("#explore-grid .legend")).to_contain_text("estimated best")
    assert page.evaluate(f"() => {CORNER}") != exact

    page.get_by_role("button", name="Make it exact").click()
    expect(page.locator("#grid-footer span")).to_contain_text("Best: λT")
    until(page, f"{CORNER} === argument", exact)
