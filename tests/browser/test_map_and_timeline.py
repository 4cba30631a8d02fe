"""The animated map, and the heatmap that is linked to it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from components.placement import order_along_graph
from components.words import time_labels
from tests.browser.driving import set_slider, wait_for_fit
from tests.browser.exploring import (
    click_in,
    drag,
    fitted,
    heatmap_values,
    map_fills,
    map_values,
    node_in,
    open_data,
    point_in,
    river,
    until,
)

VIEW = "div => div.mapView.shown.view"


def test_playback_asks_the_server_nothing_and_keeps_the_zoom(page, services):
    data = river()
    open_data(page, services, data, "&t=0")
    memberships, before = fitted(page, services).memberships_, map_fills(page)
    page.get_by_label("Zoom in").click()
    middle = int(data.coordinates[:, 0].argsort()[6])
    held = node_in(page, middle)
    drag(page, held, np.add(held, [40, 10]))
    assert node_in(page, middle) == pytest.approx(np.add(held, [40, 10]), abs=1)
    view = page.eval_on_selector("#map", VIEW)
    assert view["zoom"] > 1

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.get_by_label("Playback speed").select_option("8")
    page.get_by_label("Play", exact=True).click()
    until(page, "fnjm.state.time > 5")
    page.get_by_label("Pause").click()
    page.locator("#scrub").fill("20")
    expect(page.locator("#time-label")).to_have_text("Mon 6 May, 20:00")
    np.testing.assert_allclose(map_values(page), memberships[20, :, 1], atol=0.002)
    assert map_fills(page) != before
    assert requests == []
    set_slider(page, "lambda_t", 0.1)
    assert page.eval_on_selector("#map", VIEW) == view


def test_space_plays_and_arrows_step_unless_a_control_needs_them(page, services):
    open_data(page, services, river(), "&t=3")
    for key in ("ArrowRight", "Shift+ArrowRight", "ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator("#scrub")).to_have_value("12")
    page.get_by_label("Name of regime 1").press("Space")
    page.locator("#setting-phi [type=range]").press("ArrowRight")
    expect(page.get_by_label("Fuzziness φ, typed")).to_have_value("1.2")
    expect(page.locator("#scrub")).to_have_value("12")
    page.keyboard.press("Space")
    expect(page.get_by_label("Pause")).to_be_visible()
    page.get_by_label("Zoom in").click()
    page.keyboard.press("Space")
    expect(page.get_by_label("Play", exact=True)).to_be_visible()


def test_the_heatmap_orders_its_rows_and_is_linked_both_ways(page, services):
    data = river()
    open_data(page, services, data)
    model, along = fitted(page, services), order_along_graph(data.graph)
    flood = model.memberships_[:, :, 1].T
    for name, order in {
        "mean": np.argsort(-flood.mean(axis=1)),
        "file": np.arange(12),
        "graph": along,
    }.items():
        page.get_by_label("Rows").select_option(name)
        np.testing.assert_allclose(heatmap_values(page), flood[order], atol=0.002)

    click_in(page, "#heatmap", 30, 4)
    expect(page.locator("#time-label")).to_have_text(time_labels(data.times)[30])
    expect(page.locator("#map-selection strong")).to_have_text(data.nodes[along[4]])
    assert float(page.locator(".tip").inner_text().split()[-1]) == pytest.approx(
        flood[along[4], 30], abs=0.008
    )
    page.locator("#scrub").fill("7")
    cursor = page.locator("#time-cursor").bounding_box()
    assert cursor["x"] + 1 == pytest.approx(point_in(page, "#heatmap", 7, 0)[0], abs=1)
    drag(page, (cursor["x"], cursor["y"]), point_in(page, "#heatmap", 40, 0))
    expect(page.locator("#scrub")).to_have_value("40")

    page.locator(".regime dl").first.click()
    wait_for_fit(page)
    np.testing.assert_allclose(map_values(page), model.memberships_[40, :, 0], atol=0.002)
    page.get_by_label("Colour by").select_option("dominant")
    wait_for_fit(page)
    assert (map_values(page) == model.labels_[40]).all()
    assert (heatmap_values(page) == model.labels_.T[along]).all()


def test_a_large_heatmap_is_binned_and_refines_on_zoom(page, services):
    data = river(n_times=1301, n_nodes=451, coordinates=None)
    open_data(page, services, data, "&starts=1&max_iter=3")
    expect(page.locator("#map-remark")).to_contain_text("No coordinates")
    model, along = fitted(page, services), order_along_graph(data.graph)

    def in_bins(cells):
        padded = np.pad(cells.T[along].astype(float), [(0, 1), (0, 1)], constant_values=np.nan)
        return np.nanmean(padded.reshape(226, 2, 651, 2), axis=(1, 3))

    np.testing.assert_allclose(heatmap_values(page), in_bins(model.memberships_[:, :, 1]), atol=0.002)
    drag(page, point_in(page, "#heatmap", 400, 100), point_in(page, "#heatmap", 600, 250))
    expect(page.locator("#heatmap-whole")).to_be_visible()
    fine = heatmap_values(page)
    time, row = page.eval_on_selector("#heatmap", "div => [div.data[0].x0, div.data[0].y0]")
    assert (time, row) == pytest.approx((400, 100), abs=4)
    cells = model.memberships_[:, :, 1].T[along][row : row + len(fine), time : time + fine.shape[1]]
    np.testing.assert_allclose(fine, cells, atol=0.002)

    page.locator("#heatmap-whole").click()
    page.get_by_label("Colour by").select_option("dominant")
    wait_for_fit(page)
    assert (heatmap_values(page) == (in_bins(model.labels_) > 0.5)).all()
