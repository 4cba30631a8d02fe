import json
import re

import numpy as np
from playwright.sync_api import expect

import fnjm
from tests.browser.driving import open_page, wait_for_fit
from tests.browser.loading import add_files, fit_preview, wait_for_preview
from tests.fnjm.reading.real import FOLDERS


def shape(page):
    return [int(n) for n in re.findall(r"\d+", page.inner_text(".load-facts dd").replace(",", ""))]


def test_the_samples_are_dropped_corrected_fitted_and_adjusted(page):
    open_page(page)
    page.click("#load-button")
    expect(page.locator("#load-retention")).to_contain_text("deleted")
    files = page.evaluate_handle(
        """async () => {
            const dropped = new DataTransfer();
            for (const link of document.querySelectorAll("#load-kinds a")) {
                dropped.items.add(new File([await (await fetch(link.href)).blob()], link.download));
            }
            return dropped;
        }"""
    )
    page.dispatch_event("#load-drop", "drop", {"dataTransfer": files})
    wait_for_preview(page)
    roles = [page.get_by_label(f"Role of {name}.csv").input_value() for name in ("values", "edges", "nodes")]
    assert (roles, shape(page)) == (["values", "edges", "nodes"], [48, 40, 3])

    page.get_by_label("Column flow of values.csv").select_option("ignore")
    page.get_by_label("Average over").fill("2h")
    page.locator("#load-options summary", has_text="Graph").click()
    page.get_by_label("Edge numbers").select_option(label="Weights")
    wait_for_preview(page)
    assert shape(page) == [24, 40, 2]
    expect(page.locator(".load-facts")).to_contain_text("with weights")
    expect(page.locator("#load-name")).to_have_attribute("placeholder", "occupancy, speed")
    page.fill("#load-name", "<i>Ring</i>")
    fit_preview(page)
    expect(page.locator("#dataset-picker")).to_contain_text("<i>Ring</i> · 40")

    before = page.evaluate("() => fnjm.state.settings")
    page.click("#load-button")
    page.get_by_label("Name of the data on screen").fill("Ring road")
    page.get_by_role("button", name="Rename", exact=True).click()
    expect(page.locator("#dataset-picker")).to_contain_text("Ring road · 40")
    wait_for_fit(page)
    assert page.evaluate("() => fnjm.state.settings") == before
    expect(page.locator("#page")).to_contain_text("40 stations × 24 times")

    page.click("#load-button")
    page.click("#load-restore")
    page.get_by_role("button", name="Average over: 2h").click()
    wait_for_preview(page)
    assert shape(page) == [48, 40, 2]


def test_bad_input_keeps_the_other_uploads_and_the_dataset(page, tmp_path):
    texts = {
        "<b>x&.csv": "date,<i>a</i>,b\n01/02/2024,1,2\n02/02/2024,3,5\n03/02/2024,4,4\n",
        "edges.csv": "from,to,cost\n<i>a</i>,b,-1\n",
        "empty.csv": "",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    open_page(page)
    before = page.evaluate("() => fnjm.state.dataset")
    preview = page.locator("#load-preview")

    add_files(page, [tmp_path / name for name in texts], "failed")
    expect(preview).to_contain_text("empty.csv is empty")
    expect(page.locator("#load-use")).to_be_disabled()
    page.get_by_label("Remove empty.csv").click()
    page.get_by_role("button", name="1 February 2024").click()
    expect(preview).to_contain_text("edges.csv, row 2, column 'cost'")
    assert page.evaluate("() => fnjm.state.dataset") == before

    (tmp_path / "edges.csv").write_text("from,to,cost\n<i>a</i>,b,1\n")
    add_files(page, [tmp_path / "edges.csv"])
    expect(preview).to_contain_text("2024-02-01 to 2024-02-03")
    expect(preview).to_contain_text("<i>a</i>, b")
    assert (page.locator(".load-file").count(), page.locator("#load-dialog :is(b, i)").count()) == (2, 0)


def test_a_refused_upload_can_be_tried_again(page, tmp_path):
    (tmp_path / "a.csv").write_text("time,a,b\n0,1,2\n1,3,5\n")
    open_page(page)
    page.route(
        "**/upload/check*", lambda route: route.fulfill(body=json.dumps({"refusal": "No room."})), times=1
    )
    add_files(page, [tmp_path / "a.csv"], "failed")
    expect(page.locator(".load-file")).to_contain_text("a.csv: No room.")
    page.get_by_role("button", name="Try again").click()
    wait_for_preview(page)
    assert shape(page) == [2, 2, 1]


def test_a_saved_project_is_opened_from_the_dialog(page, tmp_path):
    data = fnjm.load(np.random.default_rng(0).normal(size=(9, 4, 2)))
    fnjm.save_project(
        path := tmp_path / "it.fnjm", data, fnjm.FNJM(lambda_t=0).fit(data), regime_names=["Dry", "Wet"]
    )
    open_page(page)
    page.click("#load-button")
    files = page.evaluate_handle(
        """bytes => {
            const dropped = new DataTransfer();
            dropped.items.add(new File([new Uint8Array(bytes)], "it.fnjm"));
            return dropped;
        }""",
        list(path.read_bytes()),
    )
    page.dispatch_event("#load-drop", "drop", {"dataTransfer": files})
    page.wait_for_function("() => fnjm.state.names?.[1] === 'Wet'")
    wait_for_fit(page)
    expect(page.locator("#load-dialog")).to_be_hidden()
    expect(page.locator("#page")).to_contain_text("4 nodes × 9 times")


def test_every_real_folder_loads_as_it_is(page, real_data):
    open_page(page)
    for name, (expected, *_) in FOLDERS.items():
        add_files(page, sorted((real_data / name).iterdir()))
        assert tuple(shape(page)) == expected, name
        fit_preview(page)
