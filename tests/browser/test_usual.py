import numpy as np
from playwright.sync_api import expect

from fnjm import cycles
from tests.browser.driving import wait_for_fit
from tests.browser.exploring import (
    fitted,
    heatmap_values,
    map_values,
    open_data,
    point_in,
    river,
    show_details,
    until,
)


def tides():
    """Four weekdays with a flood at 08:00, one more at G03 on Thursday evening, and six hours lost."""
    values = np.random.default_rng(0).normal([2, 12], 0.1, (96, 12, 2))
    values[np.arange(96) % 24 // 2 == 4] += [3, -2]
    values[90:93, 3] += [3, -2]
    values[36:42] = np.nan
    return river(96, values=values)


def hover(page, time, row):
    page.mouse.move(*point_in(page, "#heatmap", time, row))
    return page.locator(".tip")


def test_unknown_cells_and_readings_on_the_timeline(page, services):
    data = tides()
    open_data(page, services, data, "&lt=0.05&ls=0.05&starts=1&t=38")
    page.get_by_label("Rows").select_option("file")
    assert np.flatnonzero(np.isnan(heatmap_values(page).astype(float)).any(axis=0)).tolist() == [
        *range(36, 42)
    ]
    expect(page.locator("#heatmap-card .unknown-key")).to_have_text("Unknown")
    expect(hover(page, 38, 2)).to_contain_text("Unknown: no reading supports it")

    page.get_by_label("Colour by").select_option(label="Readings of depth")
    expect(page.locator("#heatmap")).to_contain_text("depth (m)")
    np.testing.assert_allclose(heatmap_values(page).astype(float).T, data.values[:, :, 0], atol=0.1)
    expect(hover(page, 8, 2)).to_contain_text(f"depth (m): about {int(data.values[8, 2, 0])}.")
    page.locator(".regime").last.click(position={"x": 200, "y": 60})
    expect(page.locator("#heatmap")).to_contain_text("Membership")


def test_the_typical_day_plays_and_the_unusual_is_listed(page, services):
    data = tides()
    open_data(page, services, data, "&lt=0.05&ls=0.05&starts=1&t=5")
    model = fitted(page, services)
    show_details(page)
    expect(page.locator("#unusual-episodes tbody tr")).to_have_text(["1G03Thu 9 May, 18:003 h1100%"])

    page.get_by_label("Play the typical weekday").click()
    until(page, "fnjm.state.plane.typical && fnjm.state.time > 1")
    page.get_by_label("Pause").click()
    page.locator("#scrub").fill("19")
    page.wait_for_url("**/*typical=weekday&t=19*")
    page.reload()
    wait_for_fit(page)
    expect(page.locator("#time-label")).to_have_text("Typical weekday, 19:00")
    np.testing.assert_allclose(
        map_values(page), cycles.typical(data, model).loc["weekday", "19:00"], atol=0.005
    )

    show_details(page)
    page.locator("#period-after-start").click()
    page.get_by_role("option", name="Thu 9 May").click()
    page.get_by_role("button", name="Compare").click()
    change = cycles.compare(data, model, ("2024-05-06", "2024-05-07"), "2024-05-09")["change"]["G03"]
    expect(page.locator("#periods tbody tr").first).to_contain_text(f"+{100 * change:.1f} points")

    page.locator("#unusual-episodes td").first.click()
    expect(page.locator("#time-label")).to_have_text("Thu 9 May, 18:00")
    expect(page.locator("#typical-leave")).to_be_hidden()
