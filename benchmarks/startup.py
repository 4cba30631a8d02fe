"""From the start of the server to the first fitted page in Chromium. benchmarks.page reports it."""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from tests.browser.driving import new_page, wait_for_fit
from tests.server.processes import Processes, wait_for_server

WATCH_NOTICE = """new MutationObserver(() => {
    window.saidCompiling ||= /Compiling/.test(document.getElementById("notice")?.textContent);
}).observe(document, {childList: true, subtree: true})"""


def start(browser: Browser, kernels: Path) -> str:
    with tempfile.TemporaryDirectory() as folder, Processes(folder, "app", basemap_url="") as processes:
        processes.environment["NUMBA_CACHE_DIR"] = str(kernels)
        began = time.monotonic()
        url = processes.web("web", lambda port: [sys.executable, "app.py", "--port", str(port)])
        page = new_page(browser, url.rstrip("/"), [])
        page.add_init_script(WATCH_NOTICE)
        wait_for_server(url)
        listening = time.monotonic() - began
        with page.context:
            page.goto(url)
            wait_for_fit(page)
            fitted = time.monotonic() - began
            said = page.evaluate("() => window.saidCompiling")
            page.wait_for_function("() => fnjm.state.grid?.drawn?.done > 0")  # its kernels are on disk too
    return (
        f"listening after {listening:.1f} s, fitted page after {fitted:.1f} s, said it was compiling: {said}"
    )
