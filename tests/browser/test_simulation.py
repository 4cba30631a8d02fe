import threading

import pytest
from playwright.sync_api import expect

from callbacks import simulation
from components.simulation import layout
from fnjm.simulation import score
from fnjm.simulation.methods import METHODS
from fnjm.simulation.study import Protocol
from fnjm.simulation.trials import Design, Trials
from tests.browser.driving import PATIENCE_MS, serving


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(layout.SIZES, "small", (15, 20))
        patch.setattr(simulation, "COMPARISON", Protocol(range(1), range(100, 103)))
        with serving(cache_dir=tmp_path_factory.mktemp("simulation")) as url:
            yield url


def finish(page):
    expect(page.locator("#simulation-comparison-body:not(.dimmed) .main-svg").first).to_be_visible(
        timeout=PATIENCE_MS
    )
    expect(page.locator("#simulation-comparison-body")).not_to_contain_text("so far", timeout=PATIENCE_MS)


def traces(page, stage):
    plots = page.locator(f"#simulation-{stage}-body .js-plotly-plot")
    return plots.evaluate_all("plots => plots.map(plot => plot.data)")


def test_a_scenario_is_computed_live_and_can_be_cancelled_and_resumed(page, monkeypatch):
    go, tune = threading.Event(), Trials.tune
    monkeypatch.setattr(Trials, "tune", lambda *args, **options: go.wait(90) and tune(*args, **options))
    page.goto("/?view=simulation&grid=off")
    truth = page.locator("#simulation-estimate-body:not(.dimmed) .js-plotly-plot")
    expect(truth).to_have_count(1, timeout=PATIENCE_MS)  # before any fit
    go.set()
    finish(page)
    trials = Trials(Design("S-H", "sparse", 15, 20), lambda key, compute: compute())
    expected = score(trials.estimate("paper", trials.tune("paper", [0]), 0), trials.replicate(0).memberships)
    stats = page.locator("#simulation-estimate-body .stat strong")
    expect(stats).to_have_text([f"{value:.3f}" for value in expected.values()])
    truth, estimate = traces(page, "estimate")
    assert truth[0]["z"]["bdata"] != estimate[0]["z"]["bdata"]
    (cells, _, best, *_), (profile,) = traces(page, "sensitivity")
    assert cells["z"][int(best["y"][0])][int(best["x"][0])] == min(map(min, cells["z"]))
    assert min(map(min, cells["z"])) in profile["y"]
    for bars, _ in traces(page, "comparison"):
        assert len(bars["x"]) == len(bars["error_x"]["array"]) == len(METHODS)

    page.get_by_role("radio", name="200 × 300").check()
    expect(page.locator("#simulation-estimate-progress")).to_be_visible()
    page.locator("#simulation-cancel").click()
    expect(page.locator("#simulation-resume")).to_be_visible()
    expect(page.locator("#simulation-comparison-body")).to_contain_class("dimmed")
    page.locator("#simulation-resume").click()
    expect(page.locator("#simulation-cancel")).to_be_visible()

    page.locator("#simulation-method").click()
    page.get_by_role("option", name="Calibrated FNJM").click()
    page.get_by_role("radio", name="15 × 20").check()
    finish(page)
    expect(page.locator("#simulation-estimate-body")).to_contain_text("without the truth")
    expect(page.locator("#simulation-status")).to_be_empty()
