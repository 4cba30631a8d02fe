import io
import json
import threading
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import fnjm
from components.explore import details
from tests.browser.driving import open_page, set_slider, store, wait_for_fit
from tests.browser.exploring import fitted, map_values, open_data, river, type_into, until
from tests.browser.loading import add_files, fit_preview, wait_for_preview
from tests.fnjm.awkward import assert_same, awkward_data

NAMES = ["=1+1", "<b>x</b>"]


def choose(page, item):
    page.click("#export-menu summary")
    page.click(f"[data-export='{item}']")


def exported(page, item):
    with page.expect_download() as download:
        choose(page, item)
    return download.value.path()


def open_project(page, path):
    with page.expect_file_chooser() as chooser:
        choose(page, "open")
    chooser.value.set_files(path)


def copied_model(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    choose(page, "code")
    expect(page.locator("#code-dialog")).to_be_visible()
    expect(page.locator("#code-status")).to_contain_text("Copied")
    code = page.evaluate("() => navigator.clipboard.readText()")
    page.keyboard.press("Escape")
    exec(code, names := {})
    return names["model"]


@pytest.fixture
def awkward(page, services):
    """The page on data with awkward names, with its regimes renamed; and the library's fit of the same."""
    data = awkward_data()
    open_data(page, services, data, "&lt=0.1&ls=0.2")
    for number, name in enumerate(NAMES, 1):
        type_into(page, f"Name of regime {number}", name)
    wait_for_fit(page)
    return data, fnjm.FNJM(lambda_t=0.1, lambda_s=0.2).fit(data)


def test_the_tables_are_the_librarys(page, awkward):
    _, model = awkward
    expected = model.memberships_.reshape(-1, 2)
    table = pd.read_csv(exported(page, "memberships.csv"), engine="pyarrow")
    np.testing.assert_array_equal(table[["u_1", "u_2"]], expected)
    assert table["node"][0] == "'=1+1"
    np.testing.assert_array_equal(
        pd.read_parquet(exported(page, "memberships.parquet")).iloc[:, 3:], expected
    )
    assert pd.read_csv(exported(page, "prototypes.csv"))["name"].tolist() == ["'=1+1", "<b>x</b>"]
    points = json.loads(exported(page, "memberships.geojson").read_bytes())["features"]
    assert {point["properties"]["regime_name"] for point in points} == set(NAMES)

    page.get_by_role("button", name="Compute the grid").click()
    expect(page.locator("#grid-card")).to_have_attribute("data-grid", "done")
    grid = pd.read_csv(exported(page, "grid.csv"), engine="pyarrow")
    assert (len(grid), grid["best"].sum()) == (121, 1)
    assert grid.query("lambda_t == 0.1 and lambda_s == 0.2")["objective"].item() == model.objective_


def test_figures_are_saved_as_png_and_svg(page, awkward):
    choose(page, "figures")
    files = []
    for name in ("Map as PNG", "Shares over time as SVG", "Timeline as SVG"):
        with page.expect_download() as download:
            page.get_by_role("button", name=name, exact=True).click()
        files.append(download.value.path().read_bytes())
    assert download.value.suggested_filename == "b-awkward-b-timeline.svg"
    assert files[0].startswith(b"\x89PNG")
    assert len(files[0]) > 10_000
    shares, timeline = (
        {"".join(text.itertext()) for text in ET.parse(io.BytesIO(svg)).iter()} for svg in files[1:]
    )
    assert {*NAMES, "Shares over time"} <= shares
    assert "<b>awkward</b> · Membership in <b>x</b>" in timeline

    # A file keeps its own data's name, though other data is opened while it is being made.
    page.keyboard.press("Escape")
    held = []
    page.route("**/export/**", lambda route: held.append(route))
    choose(page, "prototypes.csv")
    page.evaluate("() => fnjm.openDataset('example-gapminder')")
    until(page, "fnjm.state.dataset === 'example-gapminder'")
    with page.expect_download() as download:
        held[0].continue_()
    assert download.value.suggested_filename == "b-awkward-b-prototypes.csv"


def test_the_report_plays_offline(page, awkward, tmp_path):
    data, model = awkward
    (report := tmp_path / "report.html").write_bytes(exported(page, "report.html").read_bytes())
    page.goto("about:blank")
    page.context.unroute_all()
    page.context.set_offline(True)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-ready]")
    expect(page.locator("h1")).to_have_text(data.name)
    expect(page.locator("#regime-table .named")).to_have_text(NAMES)
    expect(page.locator("#regime-table .named").first).to_have_css("font-weight", "500")
    expect(page.locator("main :is(b, i, u)")).to_have_count(0)

    page.get_by_label("Time", exact=True).fill("0")
    page.get_by_role("button", name="Play").click()
    until(page, "document.querySelector('#report-player input').value > 1")
    page.get_by_role("button", name="Pause").click()
    page.get_by_label("Colour by").select_option("0")
    time = int(page.get_by_label("Time", exact=True).input_value())
    colours = map_values(page, "#report-map")
    np.testing.assert_allclose(colours, model.memberships_[time, :, 0], atol=1 / 255)
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [report.as_uri()]


def test_a_project_saved_from_the_page_reopens_identical(page, services, awkward):
    saved = exported(page, "project.fnjm")
    project = fnjm.load_project(saved)
    assert_same([*awkward, NAMES], [project.data, project.model, project.regime_names])

    open_page(page, f"?data={services.put_dataset(river())}")
    open_project(page, saved)
    until(page, "fnjm.state.names?.[0] === argument", NAMES[0])
    wait_for_fit(page)
    assert exported(page, "project.fnjm").read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("kind", [fnjm.FNJM, fnjm.CalibratedFNJM])
def test_a_project_from_python_shows_its_stored_result(page, services, kind, tmp_path, monkeypatch):
    data = river()
    model = kind(lambda_t=0.123, n_init=3, tol=0.01, feature_weights=[1, 0.5], random_state=None).fit(data)
    model.memberships_ = model.memberships_[::-1].copy()  # so that no new fit could pass for it
    fnjm.save_project(path := tmp_path / "it's mine.fnjm", data, model, regime_names=["Dry", "Flood"])
    open_data(page, services, data)
    open_project(page, path)
    until(page, "fnjm.state.names?.[1] === 'Flood'")
    wait_for_fit(page)
    time = page.evaluate("() => fnjm.state.time")
    np.testing.assert_allclose(map_values(page), model.memberships_[time, :, 1], atol=1 / 255)

    monkeypatch.chdir(tmp_path)
    np.testing.assert_array_equal(copied_model(page).memberships_, model.memberships_)
    type_into(page, "Time smoothing λT, typed", 0.3)
    wait_for_fit(page)
    np.testing.assert_array_equal(copied_model(page).memberships_, fitted(page, services).memberships_)


def test_a_damaged_project_is_refused_and_the_fit_stays(page, services, tmp_path):
    open_data(page, services, river())
    before = store(page, "fit")
    (path := tmp_path / "cut.fnjm").write_bytes(exported(page, "project.fnjm").read_bytes()[:-100])
    for _ in range(2):
        open_project(page, path)
        expect(page.locator("#export-status")).to_contain_text("cut.fnjm is damaged")
        page.locator("#export-status button").click()
    assert store(page, "fit") == before
    expect(page.locator("[data-export='memberships.geojson']")).to_be_disabled()


def test_the_copied_python_repeats_an_example_and_an_upload(page, services, tmp_path, monkeypatch):
    open_page(page, "?data=example-gapminder")
    set_slider(page, "phi", 1.3)
    np.testing.assert_array_equal(copied_model(page).memberships_, fitted(page, services).memberships_)

    data = river()
    table = pd.DataFrame(data.values[:, :, 0], data.times.rename("time"), data.nodes)
    table.to_csv(values := tmp_path / 'river "depth".csv')
    pd.DataFrame(np.array(data.nodes)[data.graph.edges], columns=["from", "to"]).to_csv(
        edges := tmp_path / "edges.csv", index=False
    )
    add_files(page, [values, edges])
    type_into(page, "Average over", "2h")
    wait_for_preview(page)
    fit_preview(page)
    monkeypatch.chdir(tmp_path)
    model = copied_model(page)
    assert model.memberships_.shape == (24, 12, 2)
    np.testing.assert_array_equal(model.memberships_, fitted(page, services).memberships_)


def test_a_click_counts_though_the_list_of_figures_grows_meanwhile(page, services, monkeypatch):
    go, cards = threading.Event(), details.cards
    monkeypatch.setattr(details, "cards", lambda *given: go.wait(60) and cards(*given))
    open_data(page, services, river())
    choose(page, "figures")
    page.get_by_role("button", name="Map as SVG", exact=True).hover()
    page.mouse.down()
    go.set()
    expect(page.get_by_role("button", name="Shares over time as SVG")).to_be_attached()
    with page.expect_download(timeout=15_000) as download:
        page.mouse.up()
    assert download.value.suggested_filename.endswith("map.svg")
