import pandas as pd
from playwright.sync_api import expect

from fnjm.examples import simulated_corridors
from fnjm.traffic import bottlenecks
from tests.browser.driving import open_page
from tests.browser.exploring import fitted, until


def test_from_the_first_screen_to_the_worst_day_the_table_and_the_report(page, services):
    open_page(page)
    data = simulated_corridors()
    table = bottlenecks(data, fitted(page, services))
    second = table.iloc[1]
    page.locator("#findings").scroll_into_view_if_needed()
    expect(page.locator("#findings > :first-child h2")).to_have_text("Bottlenecks")

    with page.expect_download() as download:
        page.locator("#bottlenecks").get_by_text("Download CSV").click()
    assert pd.read_csv(download.value.path())["node"].tolist() == table["node"].tolist()

    page.locator("#bottlenecks tbody tr").nth(1).locator("td").last.click()
    expect(page.locator("#map-selection")).to_contain_text(second["name"])
    expect(page.locator("#time-label")).to_contain_text(
        f"{second['worst_day']:%a} {second['worst_day'].day} "
    )
    first = data.times.get_loc(second["worst_day"])
    shown = "document.getElementById('heatmap').layout.xaxis.range"
    until(page, f"{shown}[0] === argument - 0.5 && {shown}[1] === argument + 143.5", first)
    for card in ("#map", "#heatmap"):
        expect(page.locator(card)).to_be_in_viewport(ratio=0.9)

    page.click("#export-menu summary")
    expect(page.locator("[data-export='bottlenecks.csv']")).to_be_visible()
    with page.expect_download() as download:
        page.click("[data-export='report.html']")
    section = (
        download.value.path().read_text("utf-8").partition('id="bottlenecks"')[2].partition("</section>")[0]
    )
    places = [section.index(name) for name in table["name"][:5]]
    assert places == sorted(places)
