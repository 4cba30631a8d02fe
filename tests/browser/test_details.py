"""What lies below Explore's first screen."""

import re

import numpy as np
from playwright.sync_api import expect

from components.words import time_labels
from fnjm import summary
from tests.browser.driving import set_slider
from tests.browser.exploring import (
    click_in,
    fitted,
    map_values,
    node_in,
    open_data,
    river,
    show_details,
    type_into,
    until,
)


def test_a_node_opens_from_the_map_the_search_and_a_neighbour(page, services):
    data = river()
    open_data(page, services, data)
    page.mouse.click(*node_in(page, 5))
    page.get_by_text("Readings ↓").click()
    expect(page.locator("#node-panel h3")).to_have_text("G05")
    expect(page.locator("#node-panel h4")).to_have_text(["Memberships", "depth (m)", "warmth"])
    expect(page.locator("#row-mark")).to_be_visible()

    page.locator("#node-search").click()
    page.locator(".dash-dropdown-search").fill("g09")
    page.get_by_role("option", name="G09").click()
    expect(page.locator("#node-panel h3")).to_have_text("G09")
    until(page, "document.getElementById('map').mapView.sheet.chosen === 9")

    neighbour = data.nodes[data.graph.adjacency()[9].indices[0]]
    page.locator("#node-panel").get_by_role("button", name=neighbour).click()
    expect(page.locator("#node-panel h3")).to_have_text(neighbour)
    page.get_by_label("Clear the selection").click()
    expect(page.locator("#node-panel")).to_be_empty()
    expect(page.locator("#row-mark")).to_be_hidden()


def test_snapshots_run_from_quiet_to_busy_until_the_user_picks_times(page, services):
    open_data(page, services, river())
    page.locator("#snapshots-card").scroll_into_view_if_needed()
    expect(page.locator("#snapshots .map-layers")).to_have_count(3)
    shares = [map_values(page, f"#snapshots figure:nth-child({n}) .plot").mean() for n in (1, 2, 3)]
    assert shares[0] < shares[1] < shares[2]

    page.get_by_label("Time of the snapshot").first.fill("17")
    page.get_by_label("Remove the snapshot").last.click()
    page.locator("#snapshot-add").click()
    set_slider(page, "lambda_t", 0.1)
    expect(page.locator("#snapshots strong").first).to_have_text("Mon 6 May, 17:00")
    expect(page.locator("#snapshots strong").last).to_have_text(page.locator("#time-label").inner_text())
    page.locator("#snapshots-card").scroll_into_view_if_needed()
    until(page, "document.querySelector('#snapshots .map').mapView.shown.plane === fnjm.state.plane")
    expected = fitted(page, services).memberships_[17, :, 1]
    np.testing.assert_allclose(map_values(page, "#snapshots .map"), expected, atol=0.002)


def test_an_episode_jumps_the_map_and_no_traffic_word_is_used(page, services):
    data = river()
    open_data(page, services, data, "&t=0")
    show_details(page)
    titles = ["Episodes", "Snapshots", "Shares over time", "Regimes in words", "Transitions"]
    expect(page.locator("#below h2")).to_contain_text(titles)
    episode = summary.episodes(data, fitted(page, services).memberships_, 1).iloc[0]
    page.locator("#episodes td").first.click()
    expect(page.locator("#time-label")).to_have_text(time_labels(data.times)[episode.peak])
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.9)
    assert page.eval_on_selector("#map", "div => div.mapView.sheet.members.length") == episode.n_nodes

    page.get_by_text("Readings ↓").click()
    expect(page.locator("#node-panel h3")).to_have_text(data.nodes[episode.node])
    set_slider(page, "lambda_t", 0.2)  # the episode was the old fit's
    until(page, "document.getElementById('map').mapView.sheet.members === null")
    words = "".join(page.locator(".header, #sidebar, #view-explore, #help-dialog").all_text_contents())
    assert not re.search(r"station|traffic|congest|\broad|vehicle|jam", words, re.IGNORECASE)


def test_names_stay_text_wherever_they_appear(page, services):
    nodes = ["<b>x</b>", "=1+1", "%{y}", "<img src=x>", *"abcdefgh"]
    values = river().values.copy()
    values[:, :, 1] = values[:, :, 1] > 11
    categories = {"=1+1": ["<b>c</b>", "a&amp;b"]}
    data = river(
        nodes=nodes, values=values, features=["<b>f</b>", "=1+1"], categories=categories, name="<b>d</b>"
    )
    open_data(page, services, data, "&show=dominant&node=<b>x</b>")
    type_into(page, "Name of regime 1", "=1+1")
    type_into(page, "Name of regime 2", "<b>r</b>")
    assert page.evaluate("() => fnjm.state.names") == ["=1+1", "<b>r</b>"]
    show_details(page)
    shown = {
        "#dataset-picker": ["<b>d</b>"],
        "#regimes": ["<b>f</b>", "=1+1", "<b>c</b>", "a&amp;b"],
        "#heatmap": [*nodes[:4], "<b>r</b>"],
        "#node-card": ["<b>x</b>", "<b>f</b>", "<b>r</b>", "<b>c</b>", "a&amp;b"],
        "#shares": ["<b>r</b>"],
        "#transitions": ["<b>r</b>"],
        "#regime-table": ["<b>r</b>", "<b>f</b>"],
    }
    for selector, texts in shown.items():
        for text in texts:
            expect(page.locator(selector)).to_contain_text(text)
    for node in (0, 2):
        click_in(page, "#uncertain-places .js-plotly-plot", *np.add(data.coordinates[node], 1))
        expect(page.locator("#uncertain-places .hovertext")).to_contain_text(nodes[node])
    assert page.locator("#page :is(b, img)").count() == 0


def test_regime_cards_show_the_same_features_and_count_the_rest(page, services):
    values = np.repeat(river().values[:, :, :1], 14, axis=2) ** 9  # far wider in one regime than in the other
    open_data(page, services, river(values=values, features=list("abcdefghijklmn"), units={}), "&starts=1")
    for width in (1440, 390):
        page.set_viewport_size({"width": width, "height": 900})
        until(
            page,
            """[...document.querySelectorAll('.regime dl')].every(list => {
                const shown = [...list.children].filter(item => !item.hidden);
                const more = [...document.querySelectorAll('.regime .link')];
                return more.every(it => !it.hidden && it.textContent === `+${14 - shown.length}`)
                    && shown.every(item => item.offsetTop + item.offsetHeight <= list.clientHeight + 2);
            })""",
        )
