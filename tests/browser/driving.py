"""Starting the server and Chromium, and doing what a user does."""

import logging
import re
import shutil
import threading
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from app import create_app
from server import Settings

# Long enough for a first fit that has to compile the kernels on a busy machine.
PATIENCE_MS = 180_000
expect.set_options(timeout=60_000)


@contextmanager
def listening(wsgi_app):
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    server = make_server("127.0.0.1", 0, wsgi_app, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def dashboard(**settings):
    """The app, with no basemap unless one is given."""
    app = create_app(Settings(**{"basemap_url": "", "basemap_dark_url": "", **settings}))
    try:
        yield app
    finally:
        app.server.extensions["fnjm"].close()


@contextmanager
def serving(**settings):
    with dashboard(**settings) as app, listening(app.server) as url:
        yield url


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, server, console, **options):
    """A page in a fresh context that can reach `server` alone. What it says or tries goes into `console`."""

    def block(route):
        console.append(f"blocked a request for {route.request.url}")
        route.abort()

    options = {"viewport": {"width": 1440, "height": 900}, "reduced_motion": "reduce", **options}
    context = browser.new_context(base_url=server, **options)
    context.set_default_timeout(60_000)
    context.route(re.compile(rf"^(?!{re.escape(server)}/|blob:|data:)"), block)
    page = context.new_page()
    page.on("console", lambda message: console.append(f"{message.type}: {message.text}"))
    page.on("pageerror", lambda error: console.append(f"uncaught: {error.stack or error}"))
    return page


def open_page(page, query="", *, grid=False):
    """Open the dashboard and wait for its first fit. The λ grid is left off unless asked for."""
    page.goto(f"/{query}" if grid else f"/{query}{'&' if query else '?'}grid=off")
    wait_for_fit(page)


def wait_for_fit(page):
    """Wait until the sidebar's settings are fitted, drawn and known to the other panels."""
    # A function, because the page's content security policy forbids evaluating a string.
    page.wait_for_function(
        """() => {
            const {status, drawing} = document.documentElement.dataset;
            if (status === "failed") throw new Error(document.getElementById("fit-warnings").textContent);
            const {fit, result} = fnjm.state;
            return status === "fitted" && drawing === undefined && fit?.key === result.key;
        }""",
        timeout=PATIENCE_MS,
    )


def set_slider(page, setting, value, *, wait=True):
    page.locator(f"#setting-{setting} [type=range]").fill(f"{value:g}")
    if wait:
        wait_for_fit(page)


def store(page, id):
    return page.evaluate("id => dash_component_api.getLayout(id).props.data ?? null", id)
