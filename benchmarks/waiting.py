"""How long a month of five-minute data, a whole λ grid or the Simulation view keeps a user waiting.

python -m benchmarks.waiting month [--exact]
python -m benchmarks.waiting grid [--data FOLDER] [--regimes K]
python -m benchmarks.waiting simulation
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
from playwright.sync_api import Page
from pyarrow import csv

import fnjm
from benchmarks.page import RELEASE, report, timed
from fnjm.examples import simulated_week
from server import Services
from tests.browser.driving import chromium, dashboard, listening, new_page, open_page
from tests.browser.loading import load_files

COARSE = 49  # points: the corners, the middles, and every other value of both axes


@contextmanager
def stage(what: str) -> Iterator[None]:
    began, cpu = time.monotonic(), time.process_time()
    yield
    waited, cpu = time.monotonic() - began, time.process_time() - cpu
    print(f"{what:<59} {waited:5.2f} s, server CPU {cpu:5.2f} s", flush=True)


def until_grid(page: Page, condition: str) -> None:
    page.wait_for_function(
        f"""() => {{
            const {{status, drawn, error}} = fnjm.state.grid;
            if (status === "failed") throw new Error(error);
            return {condition};
        }}""",
        polling=20,
        timeout=600_000,
    )


def write_month(folder: Path) -> list[Path]:
    """Simulated, as a long CSV with its edges and nodes."""
    data = simulated_week(n_nodes=303, n_times=8928, step="5min")
    assert data.coordinates is not None
    cells = pd.MultiIndex.from_product([data.times.as_unit("s"), data.nodes], names=["time", "node"])
    tables = {
        "values": pd.DataFrame(data.values.reshape(len(cells), -1).round(3), cells, data.features),
        "edges": pd.DataFrame(data.graph.edges, columns=["from", "to"]).map(data.nodes.__getitem__),
        "nodes": pd.DataFrame(data.coordinates, pd.Index(data.nodes, name="node"), ["longitude", "latitude"]),
    }
    for name, table in tables.items():
        flat = pa.Table.from_pandas(table.reset_index(drop=name == "edges"), preserve_index=False)
        csv.write_csv(flat, folder / f"{name}.csv", csv.WriteOptions(quoting_style="none"))
    return [folder / f"{name}.csv" for name in tables]


def month(page: Page, folder: Path, exact: bool) -> None:
    files = write_month(folder)
    with stage(f"8,928 × 303, {files[0].stat().st_size / 1e6:.0f} MB: from the drop to the first picture"):
        load_files(page, files)
    with stage(f"  then a coarse λ grid, unasked: {COARSE} estimates"):
        until_grid(page, f"drawn?.done >= {COARSE}")
    with stage("  then the other estimates"):
        until_grid(page, "drawn?.done === drawn?.total")
    if exact:
        with stage("  then the exact grid"):
            until_grid(page, "status !== 'running'")
        print("  It ends on:", page.inner_text("#grid-footer span"))

    def slide(what: str, first: float) -> None:
        times = [timed(page, RELEASE, ("lambda_t", first + step / 5)) for step in range(5)]
        report(f"  a slider, {what}", times)

    if page.evaluate("() => fnjm.state.grid.status") == "running":
        slide("while the exact grid runs", 0.4)
        page.evaluate(
            "() => [...fnjm.byId('grid-footer').children].find((it) => it.innerText === 'Stop').click()"
        )
        page.wait_for_timeout(1000)
    slide("with nothing else running", 0.5)
    with stage("  everything below the first screen"):
        page.locator("#more-below").click()
        page.wait_for_selector("#uncertain-times .main-svg")


def grid(page: Page, services: Services, data: fnjm.Dataset, n_regimes: int) -> None:
    key = services.put_dataset(data)
    print(f"{data.name}: {' × '.join(map(str, data.shape))}, K = {n_regimes}")
    for look, words in {"congestion": "the congestion settings", "paper": "the paper's settings"}.items():
        open_page(page, f"?data={key}&look={look}&k={n_regimes}")
        assert page.evaluate("() => fnjm.state.settings.n_regimes") == n_regimes
        with stage(f"  every point of the λ grid, at {words}"):
            page.get_by_text("Compute the grid").click()
            until_grid(page, "drawn && drawn.done === drawn.total")
        if page.evaluate("() => fnjm.state.grid.drawn.estimate"):
            rough = page.evaluate("() => fnjm.state.grid.drawn")
            with stage("    then the exact scores"):
                until_grid(page, "status === 'done'")
            best = page.evaluate("() => fnjm.state.grid.drawn.best")
            print(f"    {rough['estimate']} Its best: {rough['best']}; the exact one: {best}")


def simulation(page: Page) -> None:
    with stage("The Simulation view, to its first picture"):
        page.locator("header").get_by_text("Simulation", exact=True).click()
        page.wait_for_selector("#simulation-estimate-body:not(.dimmed) .main-svg")
    with stage("  then every method"):
        methods = page.locator("#simulation-comparison-body:not(.dimmed):has(.main-svg)")
        methods.filter(has_not_text="so far").wait_for(timeout=600_000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["month", "grid", "simulation"])
    parser.add_argument("--exact", action="store_true", help="wait for the month's exact grid too")
    parser.add_argument("--data", metavar="FOLDER", help="a road's files; the simulated week without it")
    parser.add_argument("--regimes", type=int, default=4, metavar="K")
    given = parser.parse_args()
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        dashboard(cache_dir=Path(folder, "cache")) as app,
        listening(app.server) as url,
    ):
        page = new_page(browser, url, [])
        open_page(page, grid=True)  # a user has seen the example, which has loaded the kernels
        until_grid(page, "status === 'done'")
        if given.what == "month":
            month(page, Path(folder), given.exact)
        elif given.what == "simulation":
            simulation(page)
        else:
            data = fnjm.load(given.data) if given.data else simulated_week()
            grid(page, app.server.extensions["fnjm"], data, given.regimes)
        page.context.close()


if __name__ == "__main__":
    main()
