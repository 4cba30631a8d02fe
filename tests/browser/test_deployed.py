"""Every panel as a public site runs it: on a Celery worker, under a path prefix, with a foreign basemap."""

import base64
import re
import shutil

import pytest
import redis
from flask import Flask, request
from playwright.sync_api import expect

from server.storage.notes import RedisNotes
from tests.browser.driving import PATIENCE_MS, listening, new_page, serving, set_slider, store, wait_for_fit
from tests.browser.loading import load_files
from tests.server.processes import Processes, wait_for_redis
from tests.server.visitors import wait_until

pytestmark = pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")

TILE = base64.b64decode("R0lGODlhAQABAIAAAMzd7gAAACwAAAAAAQABAAACAkQBADs=")


def map_provider(asked):
    provider = Flask(__name__)

    @provider.get("/<path:name>")
    def answer(name):
        asked.append(name)
        tiles = {"type": "raster", "tiles": [request.host_url + "tile/{z}/{x}/{y}"]}
        style = {
            "version": 8,
            "sources": {"s": tiles},
            "layers": [{"id": "l", "type": "raster", "source": "s"}],
        }
        return style if name == "style" else TILE, {"Access-Control-Allow-Origin": "*"}

    return provider


@pytest.fixture
def deployed(browser, tmp_path):
    asked, console = [], []
    with Processes(tmp_path, "app") as processes, listening(map_provider(asked)) as provider:
        processes.redis()
        wait_for_redis(url := processes.settings["redis_url"])
        processes.worker("worker", "fit,long,read", 6)
        settings = {"redis_url": url, "path_prefix": "/demo", "basemap_url": f"{provider}/style"}
        with serving(cache_dir=tmp_path / "web", **settings) as server:
            wait_until(lambda: RedisNotes(redis.from_url(url)).all("worker"), 120)
            page = new_page(browser, f"{server}/demo", console)  # which blocks whatever lacks the prefix
            page.route(re.compile(re.escape(provider)), lambda route: route.continue_())
            with page.context:
                page.goto(f"{server}/demo/?grid=off")
                yield page, asked
    assert [line for line in console if "WebGL" not in line and "GPU" not in line] == []


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


def export(page, name):
    page.locator("#export-menu summary").click()
    return page.locator(f"[data-export='{name}']")


def test_a_tour_of_the_panels(deployed, tmp_path):
    page, asked = deployed
    wait_for_fit(page)
    page.click("#load-button")
    expect(page.locator("#load-retention")).to_contain_text("deleted 7 days after")
    files = [tmp_path / f"{name}.csv" for name in ("values", "edges", "nodes")]
    for file in files:
        shutil.copy(download(page, page.get_by_role("link", name=f"Sample {file.name}")), file)
    load_files(page, files)
    set_slider(page, "lambda_t", 0)  # its steps follow the suggestion

    page.wait_for_function("() => document.querySelector('#map .maplibregl-canvas')")
    wait_until(lambda: page.wait_for_timeout(20) or any(name.startswith("tile/") for name in asked))
    export(page, "figures").click()
    assert download(page, page.locator(".figure-row button").first).read_bytes().startswith(b"\x89PNG")
    page.keyboard.press("Escape")
    assert len(download(page, export(page, "memberships.csv")).read_text().splitlines()) == 48 * 40 + 1

    page.click("#tab-tune")
    expect(page.locator("#tune-scores-status")).to_contain_text("Best:", timeout=PATIENCE_MS)
    page.click("#tab-data")
    expect(page.locator("#view-data .main-svg").first).to_be_visible()

    project = shutil.copy(download(page, export(page, "project.fnjm")), tmp_path / "saved.fnjm")
    before = store(page, "dataset")
    with page.expect_file_chooser() as chooser:
        export(page, "open").click()
    chooser.value.set_files(project)
    page.wait_for_function("before => fnjm.state.fit && fnjm.state.fit.dataset !== before", arg=before)
    wait_for_fit(page)
    assert store(page, "fit")["settings"]["lambda_t"] == 0

    page.click("#tab-simulation")
    expect(page.locator("#simulation-estimate-body .stat").first).to_be_visible(timeout=PATIENCE_MS)
    expect(page.locator("#notice.failed")).to_have_count(0)
