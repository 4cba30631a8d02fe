import threading

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import fnjm
from tests.browser.driving import open_page, wait_for_fit
from tests.browser.loading import add_files, fit_preview, load_files, wait_for_preview


def test_a_fit_is_applied_to_other_files_and_stays_until_fitted_afresh(page, services, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    level = 9 * (np.arange(96) % 24 > 15)[:, None]
    values = pd.DataFrame(level + np.random.default_rng(0).normal(size=(96, 4)), columns=list("abcd"))
    values.index = pd.date_range("2024-01-01", periods=96, freq="h", name="time")
    values[:48].to_csv("first.csv")
    values[48:][["c", "a", "b"]].rename(columns={"b": "<b>e"}).to_csv("second.csv")
    values[48:].add_prefix("x").to_csv("strange.csv")
    (tmp_path / "edges.csv").write_text("from,to\na,b\nb,c\nc,d\n")

    def shown():
        return services.stored_fit(page.evaluate("() => fnjm.state.fit.key")).model

    def repeated():
        page.click("#export-menu summary")
        page.click("[data-export=code]")
        expect(page.locator("#code-dialog")).to_be_visible()
        exec(page.text_content("#python-code"), names := {})
        page.keyboard.press("Escape")
        return names["memberships"]

    open_page(page)
    load_files(page, ["first.csv", "edges.csv"])
    page.get_by_label("Name of regime 2").fill("Busy")
    page.keyboard.press("Enter")
    saved = shown()
    page.click("#tab-tune")
    page.click("#apply-start")
    add_files(page, ["strange.csv"])
    page.click("#load-use")
    expect(page.locator("#load-preview .error")).to_contain_text("No node of this data")
    page.click("#load-clear")
    add_files(page, ["second.csv"])
    page.check("#apply-online")

    cancelled = threading.Event()

    def hold(*_, progress, cancel, **__):
        while not cancel():
            progress(0.5)
            cancelled.wait(0.02)
        cancelled.set()
        raise fnjm.Cancelled

    with monkeypatch.context() as patch:
        patch.setattr(fnjm.Project, "apply", hold)
        page.click("#load-use")
        expect(page.locator("#load-status")).to_have_text("Applying… 50%")
        page.locator("#load-dialog").get_by_role("button", name="Cancel").click()
        assert cancelled.wait(30)
    wait_for_preview(page)
    fit_preview(page)

    page.goto(page.url + "&k=3")
    wait_for_fit(page)
    for words in ("“first”", "up to each time alone", "1 node is new: '<b>e'", "2 fitted nodes are absent"):
        expect(page.locator("#applied-card")).to_contain_text(words)
    expect(page.get_by_label("Name of regime 2")).to_have_value("Busy")
    page.evaluate("() => fnjm.applySettings({n_regimes: 3})")
    wait_for_fit(page)
    pd.testing.assert_frame_equal(shown().prototypes_, saved.prototypes_)
    np.testing.assert_allclose(repeated(), shown().memberships_, atol=1e-6)

    page.click("#apply-refit")
    expect(page.locator("#applied-card")).to_be_hidden()
    wait_for_fit(page)
    assert shown().applied_ is None
    assert not shown().prototypes_.equals(saved.prototypes_)
    np.testing.assert_allclose(repeated(), shown().memberships_, atol=1e-6)
    page.click("#load-button")
    expect(page.locator("#load-use")).to_have_text("Fit this data")
