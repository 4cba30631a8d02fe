"""What assets/runtime.js does when the server fails, on a bare page with real jobs."""

import pytest
from playwright.sync_api import expect

from server import Settings
from tests.browser.driving import listening, new_page
from tests.server.probe import create_probe
from tests.server.processes import Processes, wait_for_server
from tests.server.visitors import wait_until

UPLOAD = """async ([name, size]) => (await import("./assets/runtime.js"))
    .upload(new File([new Uint8Array(size)], name), (f) => (window.done = f))
    .then((file) => [file.name, file.size, window.done], (error) => error.message)"""


def ask(page, name, request):
    page.evaluate("([name, data]) => dash_clientside.set_props(name, {data})", [name, request])


def open_probe(browser, url, console):
    page = new_page(browser, url.rstrip("/"), console)
    page.goto(url)
    expect(page.locator("#busy")).to_have_text("idle")
    return page


@pytest.fixture
def probe(browser, console, tmp_path):
    app = create_probe(Settings(cache_dir=tmp_path, path_prefix="/sub", max_upload_mb=5, max_queue=2))
    services = app.server.extensions["fnjm"]
    with listening(app.server) as url:
        page = open_probe(browser, url + "/sub/", console)
        yield page, services
        page.context.close()
    services.close()


def test_a_restarted_server_ends_in_a_notice_whose_button_runs_the_job_again(browser, tmp_path):
    with Processes(tmp_path, "tests.server.probe", lost_seconds=2) as processes:
        wait_for_server(url := processes.web("web"))
        page = open_probe(browser, url, [])
        with page.expect_request("**cacheKey**"):
            ask(page, "wait", {"seconds": 2})
        processes.kill("web")
        processes.start("web")
        expect(page.get_by_role("alert")).to_be_visible()
        expect(page.locator("#busy")).to_have_text("idle")
        wait_for_server(url)
        page.get_by_role("button", name="Try again").click()
        expect(page.locator("#shown")).to_have_text('{"seconds":2}')
        expect(page.get_by_role("alert")).to_have_count(0)
        page.context.close()


def test_a_job_that_is_tried_again_sees_its_first_trigger(probe):
    page, _ = probe
    page.route("**/_dash-update-component*", lambda route: route.fulfill(status=502, body="Bad gateway"))
    ask(page, "act", "side")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    expect(page.locator("#error")).to_contain_text("does not answer")
    page.unroute_all()
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#error")).to_be_empty()
    page.wait_for_function("() => dash_component_api.getLayout('act-out').props.data === 'act'")


def test_an_overtaken_request_that_arrives_late_changes_nothing(probe, console):
    page, services = probe
    held = []
    page.route("**turn=1", lambda route: held.append(route))
    with page.expect_request("**turn=1"):
        ask(page, "wait", {"seconds": 600})
    with page.expect_request("**cacheKey**"):
        ask(page, "wait", {"seconds": 1})
    held[0].continue_()
    expect(page.locator("#busy")).to_have_text("idle")
    expect(page.locator("#shown")).to_have_text('{"seconds":1}', timeout=500)  # not idle before the result
    assert services.storage.notes.all("job") == {}
    assert console == []


def test_a_refusal_is_shown_as_text(probe, console):
    page, _ = probe
    ask(page, "fit", {"data": "example-gapminder", "settings": {"phi": "<b>x</b>"}})
    expect(page.get_by_role("alert")).to_contain_text("<b>x</b>")
    expect(page.get_by_role("button", name="Try again")).to_have_count(0)
    assert console == []


def test_leaving_the_page_stops_its_work(probe):
    page, services = probe
    with page.expect_request("**cacheKey**"):
        ask(page, "wait", {"seconds": 600})
    page.context.unroute_all()  # a request that Playwright holds dies with its page
    page.goto("about:blank")
    wait_until(lambda: not services.manager.worker._running)


def test_an_upload_reports_progress_and_one_too_large_is_never_sent(probe, console):
    page, _ = probe
    assert page.evaluate(UPLOAD, ["é <b>.csv", 4_500_000]) == ["é <b>.csv", 4_500_000, 1]
    assert "big.csv: The upload is 6.0 MB" in page.evaluate(UPLOAD, ["big.csv", 6_000_000])
    assert console == []
    page.route("**/upload", lambda route: route.abort())
    assert "broke off" in page.evaluate(UPLOAD, ["a.csv", 10])


def test_a_job_that_waits_for_the_compiler_says_so(probe):
    from numba.core import event

    page, _ = probe
    with event.trigger_event("numba:compile"):
        ask(page, "wait", {"seconds": 600})
        expect(page.get_by_role("status")).to_contain_text("Compiling")
    expect(page.get_by_role("status")).to_have_count(0)
