"""Our bottlenecks beside the published algorithm's, on clean and on damaged data, and the planted ones.

python -m benchmarks.bottlenecks [--data FOLDER], where the folder holds pems-d12 and pems-raw.
"""

from __future__ import annotations

import argparse
import dataclasses
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage

import fnjm
from benchmarks import real
from fnjm.examples.corridors import planted_queues, simulated_corridors
from fnjm.traffic import bottlenecks
from tests.browser.driving import chromium, new_page, open_page, serving
from tests.browser.loading import load_files
from tests.fnjm.traffic.published import held, published_bottlenecks

SEEDS = range(10)


def ours(data: fnjm.Dataset) -> pd.Series:
    return bottlenecks(data, fnjm.suggest(data).fit(data)).set_index("node")["delay"]


def repaired(data: fnjm.Dataset) -> pd.Series:
    """The published algorithm, after what an analyst would do first: a rolling median, and interpolation."""
    planes = [pd.DataFrame(plane) for plane in data.values.transpose(2, 0, 1)]
    planes = [it.rolling(3, center=True, min_periods=1).median() for it in planes]
    values = np.dstack([it.interpolate(limit_direction="both") for it in planes])
    return published_bottlenecks(dataclasses.replace(data, values=values))


def compare(name: str, data: fnjm.Dataset) -> None:
    """The five to be found are always the published algorithm's worst on the clean data."""
    wanted, damaged = published_bottlenecks(data).index[:5], [real.damaged(data, seed) for seed in SEEDS]
    for label, method in {"ours": ours, "published": published_bottlenecks, "repaired": repaired}.items():
        clean, after = method(data), [method(it) for it in damaged]
        found = [held(data, wanted, delays.index[:10]) for delays in after]
        print(
            f"{name} {label:9} clean: {held(data, wanted, clean.index[:10])} of 5, {clean.sum():,.0f} veh-h"
            f"   damaged: {np.mean(found):.1f} of 5 (at least {min(found)}), "
            f"{np.mean([delays.sum() for delays in after]) / clean.sum():.0%} of its clean delay"
        )


def planted() -> None:
    offsets = []
    for seed in SEEDS:
        data, truth = simulated_corridors(seed=seed), planted_queues(seed=seed)
        heads = pd.Index(data.nodes).get_indexer(truth.query("kind != 'brief'")["node"].unique())
        found = pd.Index(data.nodes).get_indexer(ours(data).index[:15])
        offsets.append(abs(heads[:, None] - found).min(axis=1))
    for label, weeks in (("the example", offsets[:1]), (f"{len(SEEDS)} seeds", offsets)):
        apart = np.concatenate(weeks)
        print(
            f"Of {len(apart)} planted heads in {label}, the 15 worst places hold {(apart == 0).sum()} "
            f"exactly, and {(apart <= 1).sum()} to within a station"
        )


def describe(name: str, data: fnjm.Dataset) -> None:
    """The queues by the speed rule alone, to hold the example against real roads."""
    assert data.roads is not None
    order = data.roads.order()
    speeds, lengths = real.plane(data, "speed")[:, order], data.roads.length[order]
    share = speeds / np.nanquantile(speeds, 0.85, axis=0)
    boxes = ndimage.find_objects(ndimage.label(share < 0.65)[0])
    step = (data.times[1] - data.times[0]) / pd.Timedelta("1h")
    sizes = np.array([((times.stop - times.start) * step, lengths[nodes].sum()) for times, nodes in boxes])
    hours, miles = np.quantile(sizes[sizes[:, 0] >= 0.5 - 1e-9], (0.5, 0.9), axis=0).T
    borderline = (abs(share - 0.65) < 0.15).mean()
    print(
        f"{name:9} congested {(share < 0.65).mean():.1%}, borderline {borderline:.1%}, "
        f"hours {hours[0]:.1f} and {hours[1]:.1f}, miles {miles[0]:.1f} and {miles[1]:.1f}"
    )


def walk_through(folder: Path) -> None:
    """In Chromium, from dropping the files to the saved report, with nothing typed."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache,
        serving(cache_dir=cache) as url,
        chromium() as browser,
    ):
        page = new_page(browser, url, [])
        open_page(page, grid=True)
        began = time.perf_counter()
        load_files(page, sorted(folder.iterdir()))
        page.click("#export-menu summary")
        with page.expect_download() as download:
            page.click("[data-export='report.html']")
        assert "Head of the queue" in download.value.path().read_text("utf-8")
        print(f"From dropping {folder.name} to the report: {time.perf_counter() - began:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, metavar="FOLDER")
    folder = parser.parse_args().data
    datasets = {name: real.load(folder, name) for name in ("pems-d12", "pems-raw") if folder}
    for name, data in datasets.items():
        compare(name, data)
    planted()
    for name, data in (datasets | {"example": simulated_corridors()}).items():
        describe(name, data)
    if folder:
        walk_through(folder / "pems-d12")


if __name__ == "__main__":
    main()
