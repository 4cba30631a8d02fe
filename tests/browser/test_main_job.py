"""From three files to a tuned result, as a user goes."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from fnjm.selection.smoothing import ladder
from tests.browser.driving import open_page, set_slider, store, wait_for_fit
from tests.browser.exploring import click_in, heatmap_values, map_fills, river, type_into, until
from tests.browser.loading import load_files


def write_files(data, folder):
    cells = pd.MultiIndex.from_product([data.times, data.nodes], names=["time", "node"])
    ends = np.array(data.nodes)[data.graph.edges]
    tables = {
        "values": pd.DataFrame(data.values.reshape(len(cells), -1), cells, data.features).reset_index(),
        "edges": pd.DataFrame(ends, columns=["from", "to"]).assign(distance=1000),
        "nodes": pd.DataFrame(data.coordinates, columns=["x", "y"]).assign(node=data.nodes),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return [folder / f"{name}.csv" for name in tables]


def test_upload_slide_play_click_the_grid_and_cancel(page, tmp_path, slow_fit):
    open_page(page, "?data=example-gapminder")
    load_files(page, write_files(river(), tmp_path))
    expect(page.locator("#fit-status")).to_have_text("Fitted 12 nodes × 48 times")

    def roughness():
        return abs(np.diff(heatmap_values(page))).max()

    smooth = roughness()
    set_slider(page, "lambda_t", 0)
    assert roughness() > smooth + 0.1

    page.locator("#scrub").fill("0")
    before = map_fills(page)
    page.get_by_label("Playback speed").select_option("8")
    page.get_by_label("Play", exact=True).click()
    until(page, "fnjm.state.time > 14 && fnjm.state.time < 30 && (fnjm.byId('play').click(), true)")
    assert map_fills(page) != before

    page.get_by_text("Compute the grid").click()
    page.wait_for_selector("[data-grid=done]")
    suggested = store(page, "around")
    clicked = ladder(suggested["lambda_t"])[4], ladder(suggested["lambda_s"])[2]
    click_in(page, "#explore-grid .js-plotly-plot", 4, 2)
    expect(page.get_by_label("Time smoothing λT, typed")).to_have_value(f"{clicked[0]:g}")
    wait_for_fit(page)
    shown = store(page, "fit")
    assert (shown["settings"]["lambda_t"], shown["settings"]["lambda_s"]) == clicked

    type_into(page, "Time smoothing λT, typed", slow_fit.lambda_t)
    expect(page.locator("#fit-progress")).to_have_js_property("value", 0.5)
    page.locator("#fit-cancel").click()
    assert slow_fit.cancelled.wait(30)
    expect(page.locator("#fit-status")).to_have_text("Cancelled. The last result is shown.")
    assert store(page, "fit") == shown

    slow_fit.held = False
    page.get_by_text("Fit again", exact=True).click()
    wait_for_fit(page)
    assert store(page, "fit")["settings"]["lambda_t"] == slow_fit.lambda_t
