import re

import numpy as np
from playwright.sync_api import expect

import fnjm
from fnjm.selection import Scorer
from tests.browser.driving import set_slider, store, wait_for_fit
from tests.browser.exploring import click_in, fitted, open_data, river, until

DATA = river(n_times=24, n_nodes=8)
QUERY = "&view=tune&starts=2"


def trace(page, graph, field):
    return page.eval_on_selector(f"#{graph} .js-plotly-plot", f"div => div.data[0].{field}")


def scored(page):
    return int(re.search(r"[\d,]+", page.inner_text("#search-status p"))[0].replace(",", ""))


def test_the_grid_and_profiles_show_the_librarys_scores_and_set_the_sliders(page, services):
    open_data(page, services, DATA, QUERY + "&lt=0.2&ls=0.4")
    expect(page.locator("#tune-scores-status")).to_contain_text("Best: λT")
    scorer = Scorer(DATA, fnjm.FNJM(n_init=2))
    for label, column in {
        "Switching rate": "switch_rate",
        "Recovery": "recovery",
        "Objective": "objective",
        "Silhouette": "silhouette",
    }.items():
        page.get_by_role("radio", name=label).check()
        expect(page.locator("#tune-grid .colorbar")).to_contain_text(label)
        expect(page.locator("#tune-regimes .ytitle")).to_have_text(label)
        expect(page.locator("#tune-phi .ytitle")).to_have_text(label)
        assert trace(page, "tune-grid", "z")[3][7] == scorer.score(2, 1.15, 0.7, 0.3)[column]
        assert trace(page, "tune-phi", "y")[-1] == scorer.score(2, 1.5, 0.2, 0.4)[column]
        assert trace(page, "tune-regimes", "y")[1] == scorer.score(3, 1.15, 0.2, 0.4)[column]
    expect(page.locator("#tune-checks")).to_contain_text("of 2 starts reached the best objective")
    drawn = page.eval_on_selector("#convergence .js-plotly-plot", "div => Array.from(div._fullData[0].y)")
    np.testing.assert_allclose(drawn, fitted(page, services).objective_history_)

    click_in(page, "#tune-grid .js-plotly-plot", 7, 3)
    until(page, "fnjm.state.fit.settings.lambda_t === 0.7 && fnjm.state.fit.settings.lambda_s === 0.3")
    until(page, "dash_component_api.getLayout('tune-scores').props.data.current.lambda_t === 0.7")
    expect(page.locator("#tune-scores-status")).to_contain_text("Best: λT")
    score = scorer.score(3, 1.15, 0.7, 0.3)["silhouette"]
    until(page, "document.querySelector('#tune-regimes .js-plotly-plot').data[0].y[1] === argument", score)
    click_in(page, "#tune-regimes .js-plotly-plot", 3, score)
    until(page, "fnjm.state.fit.n_regimes === 3")


def test_the_quick_search_recommends_a_fit_that_did_not_collapse(page, services):
    open_data(page, services, DATA, QUERY)
    page.click("#search-start")
    expect(page.locator("#search-best h3")).to_have_text("Best")
    expect(page.locator("#search-best")).to_contain_text("on the edge of the grid")
    best = store(page, "search-state")["leaders"][0]
    set_slider(page, "n_regimes", 4)
    page.evaluate("() => fnjm.applySettings({feature_weights: {warmth: 0}})")
    expect(page.locator("#search-best")).to_contain_text("has changed since this search")
    page.get_by_role("button", name="Use these settings").click()
    wait_for_fit(page)
    expect(page.locator("#search-best")).not_to_contain_text("has changed since this search")
    model = fitted(page, services)
    assert not model.collapsed_
    assert model.objective_ == best["objective"]


def test_a_cancelled_full_search_resumes(page, services):
    open_data(page, services, DATA, QUERY + "&seed=1")
    page.get_by_role("radio", name="Full grid").check()
    expect(page.locator("#search-status")).to_contain_text("all 3,993 settings")
    page.click("#search-start")
    until(page, "dash_component_api.getLayout('search-state').props.data?.done > 200")
    expect(page.locator("#search-status")).to_contain_text(re.compile(r"about \d.* left"))
    page.click("#search-cancel")
    expect(page.locator("#search-status")).to_contain_text("Stopped after")
    expect(page.locator("#search-best h3")).to_have_text("Best so far")
    kept = scored(page)

    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#search-status")).to_contain_text("Scored")
    until(page, "dash_component_api.getLayout('search-state').props.data.done !== argument", kept)
    assert kept < store(page, "search-state")["done"] < 3993


def test_the_calibrated_model_is_tuned_by_its_held_out_score(page, services):
    open_data(page, services, DATA, QUERY + "&model=calibrated")
    assert store(page, "fit")["settings"]["lambda_t"] == "auto"
    expect(page.locator("#tune-scores-status")).to_contain_text("Best: λT")
    expect(page.get_by_role("radio", name="Held-out score")).to_be_checked()
    expect(page.locator("#tune-phi")).to_be_hidden()
    page.click("#search-start")
    expect(page.locator("#search-best h3")).to_have_text("Best")
    expect(page.locator("#search-best .stats")).to_contain_text("Held-out score")


def test_slow_scores_wait_to_be_asked_and_stop_for_other_data(page, services):
    open_data(page, services, DATA, QUERY + "&solver=paper")
    expect(page.locator("#tune-scores-status")).to_contain_text("Scored 0 of")
    page.get_by_role("radio", name="Full grid").check()
    page.click("#search-start")
    expect(page.locator("#search-status progress")).to_be_visible()

    other = services.put_dataset(river(n_times=24, n_nodes=3))
    page.evaluate("key => fnjm.open({key, settings: {solver: 'paper', n_init: 1}})", other)
    expect(page.locator("#search-status")).to_contain_text("Fits all")
    expect(page.locator("#search-cancel")).to_be_hidden()
    expect(page.locator("#search-best")).to_be_empty()
    page.click("#tune-scores-start")
    expect(page.locator("#tune-scores-status")).to_contain_text("Best: λT")
