"""The sidebar, and the fit and the λ grid that follow it."""

import numpy as np
import pytest
from playwright.sync_api import expect

import fnjm
from tests.browser.driving import open_page, set_slider, store, wait_for_fit
from tests.browser.exploring import (
    click_in,
    fitted,
    heatmap_values,
    map_values,
    open_data,
    river,
    type_into,
    until,
)

GRID = "#explore-grid .js-plotly-plot"


def grid_trace(page, index):
    return page.eval_on_selector(GRID, "(div, index) => div.data[index]", index)


def test_the_first_screen_is_a_fitted_example_that_needs_no_scrolling(page, services):
    open_page(page)
    expect(page.locator("#dataset-picker")).to_contain_text("simulated")
    expect(page.locator(".regime.chosen input")).to_have_value("Congested")
    model = fitted(page, services)
    expect(page.locator(".regime").last).to_contain_text(f"{model.prototypes_['speed'].iloc[-1]:.3g} mph")
    for card in ("#regimes", "#map-card", "#grid-card", "#heatmap-card"):
        expect(page.locator(card)).to_be_in_viewport(ratio=1)
    time = int(page.locator("#scrub").input_value())
    np.testing.assert_allclose(map_values(page), model.memberships_[time, :, -1], atol=0.002)
    assert store(page, "details-request") is None
    page.set_viewport_size({"width": 1440, "height": 2600})
    assert page.locator(".first-screen").bounding_box()["height"] < 1000

    page.locator("#dataset-picker").click()
    page.get_by_role("option", name="Gapminder").click()
    expect(page.locator(".regime")).to_have_count(3)
    wait_for_fit(page)
    assert store(page, "fit")["settings"]["feature_weights"]["continent"] == 0.1


def test_every_control_reaches_the_model(page, services):
    data = river()
    open_data(page, services, data)
    page.get_by_label("Rows").select_option("file")
    for setting, value in {"n_regimes": 3, "phi": 1.3, "lambda_t": 0.25}.items():
        set_slider(page, setting, value, wait=False)
    type_into(page, "Space smoothing λS, typed", 7.5)
    page.get_by_text("Advanced", exact=True).first.click()
    type_into(page, "Starts", 3)
    type_into(page, "Seed", 5)
    type_into(page, "Weight of depth", 2)
    page.locator("#setting-feature_weights").get_by_label("warmth", exact=True).uncheck()
    page.locator("#setting-solver").get_by_label("Paper's").check()
    type_into(page, "Fuzziness φ, typed", 0.5)  # below 1: refused where it is typed
    wait_for_fit(page)

    settings = {"n_regimes": 3, "phi": 1.3, "lambda_t": 0.25, "lambda_s": 7.5, "n_init": 3, "random_state": 5}
    settings |= {"solver": "paper", "feature_weights": {"depth": 2, "warmth": 0}}
    model = fitted(page, services)
    assert model.get_params() == fnjm.FNJM(**settings).get_params()
    np.testing.assert_allclose(heatmap_values(page), model.memberships_[:, :, -1].T, atol=0.002)
    expect(page.locator("#setting-lambda_s [type=range]")).to_have_value("7.5")
    expect(page.locator("#setting-feature_weights").get_by_label("depth", exact=True)).to_be_disabled()

    page.get_by_text("Reset all settings").click()
    wait_for_fit(page)
    assert fitted(page, services).get_params() == fnjm.FNJM().get_params()


def test_a_slow_fit_dims_the_old_result_and_yields_to_a_newer_one(page, services, slow_fit):
    open_data(page, services, river())
    set_slider(page, "lambda_t", slow_fit.lambda_t, wait=False)
    expect(page.locator("#fit-progress")).to_have_js_property("value", 0.5)
    expect(page.locator("#heatmap")).to_have_css("opacity", "0.45")
    set_slider(page, "lambda_t", 0.2)
    assert slow_fit.cancelled.wait(30)
    assert store(page, "fit")["settings"]["lambda_t"] == 0.2
    expect(page.locator("#heatmap")).to_have_css("opacity", "1")


def test_warnings_and_failures_are_shown_and_pass(page, services):
    open_data(page, services, river(), "&lt=5000&ls=5000")
    expect(page.locator("#fit-warnings .warning")).to_have_text(fitted(page, services).warnings_)
    assert fitted(page, services).warnings_
    for _ in range(2):  # the same failure twice is shown twice
        page.evaluate("() => fnjm.applySettings({phi: 0.5})")
        expect(page.locator("#fit-warnings .error")).to_contain_text("phi")
        page.evaluate("() => fnjm.applySettings({phi: 1.15, lambda_t: 0.1, lambda_s: 0.1})")
        wait_for_fit(page)
        expect(page.locator("#fit-warnings")).to_be_empty()


def test_the_grid_fills_marks_its_best_point_and_sets_the_sliders(page, services):
    data = river()
    open_data(page, services, data, "&starts=1", grid=True)
    page.locator("#grid-menu summary").click()
    type_into(page, "Grid: Time λT to", 5)
    page.keyboard.press("Escape")
    page.wait_for_selector("[data-grid=done]")
    until(page, "document.querySelector(argument).data[0].customdata[0][10][0] === 5", GRID)
    until(page, "document.querySelector(argument).data[2].name === 'best'", GRID)
    scores, best = np.array(grid_trace(page, 0)["z"], float), grid_trace(page, 2)
    direct = fnjm.selection.Scorer(data, fnjm.FNJM(n_init=1)).score(2, 1.15, 1.5, 0.7)
    assert scores[7, 3] == pytest.approx(direct["recovery"])
    assert scores[best["y"][0], best["x"][0]] == np.nanmax(scores)

    for _ in range(2):  # the same point can be clicked again
        click_in(page, GRID, 3, 7)
        expect(page.get_by_label("Time smoothing λT, typed")).to_have_value("1.5")
        expect(page.get_by_label("Space smoothing λS, typed")).to_have_value("0.7")
        until(page, "document.querySelector(argument).data[3].x[0] === 3", GRID)
        page.get_by_text("Use the best").click()
        until(page, f"document.querySelector(argument).data[3].x[0] === {best['x'][0]}", GRID)


def test_the_calibrated_model_has_no_phi_and_chooses_its_smoothing(page, services):
    open_data(page, services, river(), "&starts=1&lt=0.3")
    page.locator("#setting-model").get_by_label("Calibrated").check()
    wait_for_fit(page)
    expect(page.locator("#setting-phi")).to_be_hidden()
    expect(page.locator("#sidebar")).to_contain_text("This project's extension")
    chosen = float(page.get_by_label("Time smoothing λT, typed").input_value())
    assert chosen == pytest.approx(fitted(page, services).lambda_t_, rel=0.05)

    set_slider(page, "lambda_t", 2)  # on a log scale
    settings = store(page, "fit")["settings"]
    assert (settings["lambda_t"], settings["lambda_s"]) == (100, "auto")
    page.get_by_text("Compute the grid").click()
    expect(page.locator(GRID)).to_contain_text("Held-out score")

    page.locator("#setting-model").get_by_label("Paper's").check()
    wait_for_fit(page)
    assert store(page, "fit")["settings"]["lambda_t"] == 0.3
