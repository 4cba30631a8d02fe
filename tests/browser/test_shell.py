"""The address, the views, the themes, the help and the phone's layout."""

import numpy as np
from playwright.sync_api import expect

from fnjm import DataError
from tests.browser.driving import open_page, set_slider, store, wait_for_fit
from tests.browser.exploring import open_data, river, show_details, type_into, until

UNNAMED_CONTROLS = """() =>
    [...document.querySelectorAll("input, select, button, [role=img], progress")]
    .filter(control => control.checkVisibility() && !control.closest("[aria-hidden=true]"))
    .filter(control => !control.matches("[aria-label], [aria-labelledby], button:not(:empty)"))
    .filter(control => !control.labels?.length)
    .map(control => control.outerHTML)"""


def test_a_link_and_the_back_button_restore_the_view(page, services):
    open_data(page, services, river())
    set_slider(page, "n_regimes", 3)
    page.evaluate("() => fnjm.applySettings({lambda_s: 0.35, n_init: 2, feature_weights: {warmth: 0.5}})")
    wait_for_fit(page)
    type_into(page, "Name of regime 2", "Rising & wet")
    page.get_by_label("Colour by").select_option(label="Rising & wet")
    page.evaluate("() => fnjm.update({time: 9, node: 4})")
    fit, link = store(page, "fit"), page.url

    page.evaluate("() => localStorage.clear()")
    page.goto(link)
    wait_for_fit(page)
    assert store(page, "fit") == fit
    expect(page.locator("#dataset-picker")).to_contain_text("River")
    expect(page.locator(".regime.chosen input")).to_have_value("Rising & wet")
    expect(page.locator("#time-label")).to_have_text("Mon 6 May, 09:00")
    expect(page.locator("#map-selection strong")).to_have_text("G04")

    # Opening what is open already starts afresh, from the remembered result.
    page.evaluate("() => fnjm.openDataset(fnjm.state.dataset, fnjm.state.settings, fnjm.state.names)")
    expect(page.locator("#map-selection")).to_be_empty()
    expect(page.locator("#heatmap")).to_be_visible()

    # Back returns through views and datasets, not through every move of a slider.
    page.keyboard.press("Space")
    set_slider(page, "lambda_t", 0.4)
    page.locator("#dataset-picker").click()
    page.get_by_role("option", name="Gapminder").click()
    page.wait_for_url("**/?data=example-gapminder*")
    page.click("#tab-data")
    page.go_back()
    expect(page.locator("#view-explore")).to_be_visible()
    page.go_back()
    expect(page.locator("#dataset-picker")).to_contain_text("River")
    wait_for_fit(page)
    assert store(page, "fit")["settings"] == fit["settings"] | {"lambda_t": 0.4}
    page.go_forward()
    expect(page.locator("#dataset-picker")).to_contain_text("Gapminder")


def test_a_link_to_expired_data_or_impossible_settings_says_so(page):
    open_page(page, f"?data={'0' * 32}&k=5")
    expect(page.locator("#page-notice")).to_contain_text("The data behind this link has expired")
    assert (store(page, "dataset"), store(page, "fit")["n_regimes"]) == ("example-corridors", 2)

    open_page(page, "?data=example-gapminder&k=many&t=999&names=7&show=99&view=none&node=Atlantis")
    expect(page.locator("#page-notice")).to_contain_text("The link's settings could not be used")
    expect(page.locator("#time-label")).to_have_text("2007")
    page.get_by_label("Dismiss").click()
    expect(page.locator("#page-notice")).to_be_empty()


def test_a_link_that_cannot_be_opened_is_kept_and_an_example_is_offered(page, services, monkeypatch):
    def refuse(key):
        raise DataError("The files cannot be read.")

    with monkeypatch.context() as patch:
        patch.setattr(services, "dataset", refuse)
        page.goto("/?data=example-gapminder&grid=off")
        expect(page.locator("#fit-warnings")).to_have_text("The files cannot be read.")
    assert "data=example-gapminder" in page.url
    page.locator("#dataset-picker").click()
    page.get_by_role("option", name="An example").click()
    expect(page.locator("#dataset-picker")).to_contain_text("simulated")
    wait_for_fit(page)


def test_a_hidden_view_does_no_work_and_catches_up(page, services):
    open_data(page, services, river(), "&view=tune&starts=1", grid=True)
    set_slider(page, "lambda_t", 0.4)
    assert store(page, "fit-in-tune")["settings"]["lambda_t"] == 0.4
    for unasked in ("dataset-in-data", "dataset-in-simulation", "explore-grid-request"):
        assert store(page, unasked) is None
    expect(page.locator("#heatmap")).to_be_empty()

    page.locator("#tab-explore").click()
    expect(page.locator("#heatmap image")).to_be_visible()
    page.wait_for_selector("[data-grid=running], [data-grid=done]")
    set_slider(page, "lambda_t", 0.6)
    assert store(page, "fit-in-tune")["settings"]["lambda_t"] == 0.4
    assert "view=" not in page.url


def test_the_theme_reaches_the_figures_and_is_remembered(page, services):
    def brightness(selector, colour):
        rgb = page.eval_on_selector(
            selector, f"it => getComputedStyle(it).{colour}.match(/\\d+/g).map(Number)"
        )
        return np.mean(rgb)

    page.emulate_media(color_scheme="dark")
    open_data(page, services, river())
    assert brightness("body", "backgroundColor") < 40 < 150 < brightness("#heatmap .xtick text", "fill")
    page.get_by_label("Switch between light and dark").click()
    assert brightness("#heatmap .xtick text", "fill") < 120 < 230 < brightness("body", "backgroundColor")
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "light")
    wait_for_fit(page)


def test_on_a_phone_nothing_overflows_all_is_labelled_and_help_is_at_hand(page, services):
    page.set_viewport_size({"width": 390, "height": 844})
    open_data(page, services, river(), "&k=12&starts=1&node=G03")
    page.locator("#sidebar summary").click()
    show_details(page)
    until(page, "document.querySelector('#node-search[data-labelled]')")
    assert page.evaluate(UNNAMED_CONTROLS) == []
    assert page.evaluate("() => document.documentElement.scrollWidth") == 390
    assert page.locator("#map").bounding_box()["width"] > 340

    page.get_by_label("Name of regime 1", exact=True).focus()
    for _ in range(60):  # no control keeps the focus to itself
        page.keyboard.press("Tab")
        if page.evaluate("() => document.activeElement.id") == "play":
            break
    expect(page.locator("#play")).to_be_focused()

    page.keyboard.press("?")
    for symbol in ("Regimes, K", "Fuzziness, φ", "Time smoothing, λT", "Space smoothing, λS"):
        expect(page.locator("#help-dialog").get_by_text(symbol)).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("#help-dialog")).to_be_hidden()
