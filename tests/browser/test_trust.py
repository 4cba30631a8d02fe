import dataclasses
import time

import numpy as np
from playwright.sync_api import expect

import fnjm
from components import theme
from fnjm.errors import Cancelled
from fnjm.selection import resampling
from tests.browser.driving import open_page, set_slider, wait_for_fit
from tests.browser.exploring import fitted, river, show_details, type_into, until


def three_levels():
    """The two highest lie close, so that K = 2 joins them."""
    data, rng = river(n_times=90, n_nodes=8), np.random.default_rng(0)
    level = np.array([0, 10, 10, 14, 0])[(np.arange(90)[:, None] // 6 + np.arange(8) // 4) % 5]
    values = np.dstack([level, level, 0 * level]) + rng.normal(0, 0.5, (90, 8, 3))
    return dataclasses.replace(data, values=values, features=["a", "b", "<i>noise"], categories={}, units={})


def cards(page):
    return page.eval_on_selector_all(
        "#regimes .regime",
        "all => all.map(it => [it.querySelector('input').value, it.style.getPropertyValue('--colour')])",
    )


def test_regimes_keep_names_and_colours_across_k_a_reload_and_a_project(page, services):
    open_page(page, f"?data={services.put_dataset(three_levels())}&look=regimes&k=2")
    type_into(page, "Name of regime 2", "Warm")
    set_slider(page, "n_regimes", 3)
    until(page, "fnjm.state.fit.n_regimes === 3")
    kept = cards(page)
    assert kept[1] == ["Warm", theme.PALETTE[1]]
    assert [colour for _, colour in kept] == theme.PALETTE[:3]
    show_details(page)
    expect(page.locator("#regime-table .swatch").nth(1)).to_have_css("background-color", "rgb(213, 94, 0)")

    page.reload()
    wait_for_fit(page)
    assert cards(page) == kept
    page.click("#export-menu summary")
    with page.expect_download() as download:
        page.click("[data-export='project.fnjm']")
    project = fnjm.load_project(download.value.path())
    assert (project.regime_names[1], project.regime_colours) == ("Warm", [0, 1, 2])


def test_tune_shows_k_the_features_and_stability(page, services, monkeypatch):
    open_page(page, f"?data={services.put_dataset(three_levels())}&view=tune&grid=off")
    expect(page.locator("#tune-distinct")).to_contain_text("has 3 distinct regimes")
    assert fitted(page, services).n_regimes == 3
    page.get_by_role("button", name="Learn the weights").click()
    expect(page.locator("#tune-features")).to_contain_text("keep 2 of 3 features")
    expect(page.locator("#separation")).to_contain_text("<i>noise")
    assert "weights=auto" in page.url

    def endless(data, model, block, rng, monitor):
        while not monitor.cancel():
            monitor.progress(0.5)
            time.sleep(0.02)
        raise Cancelled

    with monkeypatch.context() as patched:
        patched.setattr(resampling, "_refit", endless)
        page.click("#stability-start")
        until(page, "document.querySelector('#stability-progress').value > 0")
        page.click("#stability-cancel")
    page.click("#stability-start")
    expect(page.locator("#tune-stability .verdict")).to_have_text(["stable"] * 3)
    page.click("#tab-explore")
    expect(page.locator("#regimes .verdict:visible")).to_have_text(["stable"] * 3)
    page.reload()
    expect(page.locator("#regimes .verdict:visible")).to_have_count(3)
    set_slider(page, "phi", 1.3)
    expect(page.locator("#regimes .verdict:visible")).to_have_count(0)
