"""Check in Chromium that a server gives the styled, working page: python -m scripts.check_page URL"""

from __future__ import annotations

import sys

from components import ids
from tests.browser.driving import chromium, new_page, set_slider, store, wait_for_fit
from tests.server.processes import wait_for_server


def check_page(url: str) -> None:
    """The server must have no basemap, as the browser may reach nothing else."""
    wait_for_server(url)
    console: list[str] = []
    with chromium() as browser:
        page = new_page(browser, url.rstrip("/"), console)
        page.goto(f"{url}?grid=off")
        wait_for_fit(page)
        assert page.evaluate("() => getComputedStyle(document.body).getPropertyValue('--accent')"), (
            "no styles"
        )
        assert store(page, ids.FIT)["settings"]["lambda_t"] > 0
        set_slider(page, "lambda_t", 0)
        assert store(page, ids.FIT)["settings"]["lambda_t"] == 0
        assert console == [], console
    print(f"The page at {url} is styled, and refits when a slider moves.")


if __name__ == "__main__":
    check_page(sys.argv[1])
