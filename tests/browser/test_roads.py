"""From a station list in the load dialog to one carriageway on the timeline."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driving import open_page, wait_for_fit
from tests.browser.exploring import click_in, fitted, heatmap_values, until
from tests.browser.loading import add_files, fit_preview, wait_for_preview
from tests.fnjm.traffic.test_corridors import readings, table

STATIONS = """ID,Fwy,Dir,Abs_PM,Type,pct_observed | 11,5,S,4,ML,100 | 12,5,N,1,ML,100 | 13,5,S,1,ML,0
14,5,N,4,ML,100 | 15,5,S,2,ML,100 | 16,5,N,2,OR,100 | 17,5,N,2,ML,100"""


def test_a_carriageway_is_shown_to_scale(page, services, tmp_path):
    values = readings(range(11, 18), 24)
    values.loc[values.station.isin([11, 15]) & (values.time.dt.hour == 1), "speed"] -= 45
    values.to_csv(tmp_path / "values.csv", index=False)
    table(STATIONS).to_csv(tmp_path / "stations.csv", index=False)
    open_page(page)
    add_files(page, [tmp_path / "values.csv", tmp_path / "stations.csv"])
    expect(page.locator("#load-preview")).to_contain_text("1 of 7 stations observed nothing")
    page.get_by_role("button", name="Leave the ramps out").click()
    expect(page.locator("#load-preview")).to_contain_text("1 of 6 stations observed nothing")
    wait_for_preview(page)
    fit_preview(page)
    expect(page.locator("#imputed-key")).to_be_visible()
    ids, jammed = page.evaluate("() => fnjm.state.scene.ids"), fitted(page, services).memberships_[:, :, -1]

    def shows(*stations):
        expected = jammed[:, [ids.index(str(station)) for station in stations]].T
        return np.allclose(heatmap_values(page), expected, atol=0.01)

    assert shows(14, 17, 12, 13, 15, 11)
    page.locator("#row-order select").select_option(label="5 S, to scale")
    assert shows(13, 15, 11)
    assert page.eval_on_selector("#heatmap", "div => div.data[0].y") == pytest.approx([0.5, 1.5, 3, 5])
    expect(page.locator("#heatmap")).to_contain_text("Traffic →")
    click_in(page, "#heatmap", 5, 3.3)
    until(page, "fnjm.state.node === argument", ids.index("11"))

    page.evaluate("node => fnjm.update({node})", ids.index("12"))
    assert shows(14, 17, 12)
    page.reload()
    wait_for_fit(page)
    assert shows(14, 17, 12)
