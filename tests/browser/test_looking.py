"""Look for, and pinning a prototype on its card."""

import dataclasses

import numpy as np
from playwright.sync_api import expect

import fnjm
from tests.browser.driving import open_page, set_slider, wait_for_fit
from tests.browser.exploring import fitted, open_data, river, until

FLOOD = river()
ROAD = dataclasses.replace(
    FLOOD,
    values=np.where(FLOOD.values[:, :, :1] > 3.5, [22, 900], [64, 700]) + FLOOD.values[:, :, 1:],
    features=["speed", "flow"],
    units={},
)


def look_for(page, label, value):
    page.get_by_label("Look for").select_option(label=label)
    until(page, "fnjm.state.preset.look_for === argument", value)
    wait_for_fit(page)


def test_data_opens_on_the_suggestion_which_follows_k_and_lasts_in_the_link(page, services):
    def params():
        return fitted(page, services).get_params()

    open_page(page, f"?data={services.put_dataset(ROAD)}")
    assert params() == fnjm.suggest(ROAD).get_params()
    expect(page.locator("#look-reason")).to_contain_text("free-flow speed")
    expect(page.locator(".regime.chosen input")).to_have_value("Congested")
    expect(page.locator("#setting-lambda_t")).to_contain_text("Smooths away spells under about 3 h")

    set_slider(page, "phi", 1.3)
    set_slider(page, "n_regimes", 4)
    graded = fnjm.suggest(ROAD, n_regimes=4).set_params(phi=1.3).get_params()
    assert params() == graded
    page.goto(page.url.replace("look=congestion&", ""))  # the link needs no suggestion to give this fit
    wait_for_fit(page)
    assert params() == graded

    look_for(page, "High flow", "high:flow")
    assert params() == fnjm.suggest(ROAD, "high:flow").get_params()
    page.get_by_role("button", name="Use the paper's settings").click()
    expect(page.locator("#look-reason")).to_be_hidden()
    wait_for_fit(page)
    assert params() == fnjm.FNJM().get_params()


def test_traffic_without_a_jam_says_so(page, services):
    free = dataclasses.replace(ROAD, values=np.maximum(ROAD.values, 70))
    open_page(page, f"?data={services.put_dataset(free)}")
    expect(page.locator("#look-reason.warning")).to_contain_text("There is no jam")


def test_a_value_typed_on_a_card_is_pinned_until_it_is_let_go(page, services):
    open_data(page, services, FLOOD, "&lt=0.1&ls=0.1")
    learned, depth = fitted(page, services).prototypes_, page.get_by_label("Prototype: depth of regime 2")
    for text in ("deep", "4,25"):
        depth.click()
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    expect(page.locator("#page-notice")).to_contain_text("holds numbers")
    until(page, "fnjm.state.fit.settings.pins")
    assert fitted(page, services).pins == {"depth": [None, 4.25]}
    page.reload()
    wait_for_fit(page)
    expect(depth).to_have_text("4.25")
    page.get_by_label("Unpin depth of regime 2").click()
    until(page, "!fnjm.state.fit.settings.pins")
    assert fitted(page, services).prototypes_.equals(learned)
