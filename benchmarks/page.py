"""How long the page keeps a user waiting, in Chromium: python -m benchmarks.page [--data FOLDER]"""

from __future__ import annotations

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import startup
from benchmarks.timing import read_data
from fnjm.examples import simulated_week
from tests.browser.driving import chromium, dashboard, listening, new_page, open_page

# From an action to the frame after the map and the timeline have been redrawn for it, in seconds.
TIMED = """async (argument) => {
    const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const change = (control, value, event = "change") => {
        control.value = value;
        control.dispatchEvent(new Event(event));
    };
    const began = performance.now(), root = document.documentElement;
    await (async () => { ACTION })();
    while (root.dataset.status !== "fitted" || "drawing" in root.dataset) {
        if (root.dataset.status === "failed") throw new Error(fnjm.state.error);
        await frame();
    }
    await frame();
    return (performance.now() - began) / 1000;
}"""
RELEASE = "change(document.querySelector(`#setting-${argument[0]} [type=range]`), argument[1])"
LARGE_ACTIONS = {
    "a frame of the map": "change(fnjm.byId('scrub'), 100 + argument, 'input'); await fnjm.mapDrawn()",
    "zooming the timeline": """await Plotly.relayout("heatmap", {"xaxis.range": [argument, 900 + argument]});
        await fnjm.heatmapDrawn()""",
    "ordering the rows": """fnjm.update({order: argument % 2 ? "file" : "mean"});
        await fnjm.heatmapDrawn()""",
    "choosing a node": "fnjm.update({node: argument}); await fnjm.mapDrawn()",
}


def timed(page: Page, action: str, argument: object) -> float:
    seconds = page.evaluate(TIMED.replace("ACTION", action), argument)
    page.wait_for_timeout(400)  # as a user would pause
    return seconds


def report(what: str, times: list[float]) -> None:
    print(f"{what:<52} median {statistics.median(times):5.2f} s, worst {max(times):5.2f} s", flush=True)


def sliders(page: Page, key: str) -> None:
    open_page(page, f"?data={key}&look=paper")  # these moves would lie past a suggested slider's end
    moves = [("lambda_t", tenths / 10 + 0.05) for tenths in range(10)]
    report("Slider released, a new setting", [timed(page, RELEASE, move) for move in moves])
    report("Slider released, a setting seen before", [timed(page, RELEASE, move) for move in moves])

    times = []
    for phi in (1.1, 1.2, 1.25, 1.3, 1.35, 1.4, 1.45, 1.5):  # each has a grid of its own to compute
        timed(page, RELEASE, ("phi", phi))
        page.get_by_text("Compute the grid").click()
        page.wait_for_function("() => fnjm.state.grid.drawn?.done > 0")
        seconds = timed(page, RELEASE, ("lambda_s", phi))
        if page.evaluate("() => fnjm.state.grid.status") == "running":
            times.append(seconds)
    if times:
        report("Slider released, a new setting, while a grid runs", times)
    else:
        print("Every grid was finished before the slider's fit.")


def large(page: Page, key: str) -> None:
    began = time.monotonic()
    open_page(page, f"?data={key}")
    report("5,000 × 2,016: opening, with one start", [time.monotonic() - began])
    report("  a new setting", [timed(page, RELEASE, ("lambda_t", 0.5))])
    report("  a setting seen before", [timed(page, RELEASE, ("lambda_t", value)) for value in (1, 0.5, 1)])
    for what, action in LARGE_ACTIONS.items():
        report(f"  {what}", [timed(page, action, turn) for turn in range(5)])
    began = time.monotonic()
    page.locator("#more-below").click()
    page.wait_for_selector("#uncertain-times .main-svg")
    report("  everything below the first screen", [time.monotonic() - began])


def main() -> None:
    data = read_data(__doc__)
    with chromium() as browser, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with dashboard(cache_dir=Path(folder, "cache")) as app, listening(app.server) as url:
            put = app.server.extensions["fnjm"].put_dataset
            page = new_page(browser, url, [])
            sliders(page, put(data))
            large(page, put(simulated_week(n_nodes=5000, n_times=2016, step="5min")))
            page.context.close()
        for case in ("the very first time", "with compiled kernels"):
            print(f"Server start, {case}: {startup.start(browser, Path(folder, 'kernels'))}", flush=True)


if __name__ == "__main__":
    main()
