"""A simulated year of five-minute traffic, from its files to its bottlenecks on the command line."""

from __future__ import annotations

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from fnjm.examples import simulated_week

N_NODES, STEPS_A_DAY = 303, 288


def write_files(folder: Path, n_days: int, *, daily: bool) -> None:
    """Long tables, edges and nodes. One simulated week recurs with new noise, and 1% missing."""
    week, rng = (
        simulated_week(n_nodes=N_NODES, n_times=7 * STEPS_A_DAY, step="5min"),
        np.random.default_rng(0),
    )
    ids = np.array(week.nodes)
    pd.DataFrame(ids[week.graph.edges], columns=["from", "to"]).to_csv(folder / "edges.csv", index=False)
    places = pd.DataFrame(week.coordinates, pd.Index(ids, name="node"), ["longitude", "latitude"])
    places.to_csv(folder / "nodes.csv")
    nodes, rows = pa.array(np.tile(ids, STEPS_A_DAY)), np.repeat(np.arange(STEPS_A_DAY), N_NODES)
    for day in range(n_days):
        times = week.times[:STEPS_A_DAY] + pd.Timedelta(days=day)
        values = week.values[day % 7 * STEPS_A_DAY :][:STEPS_A_DAY].reshape(len(rows), -1)
        values = values * rng.normal(1, 0.02, values.shape)
        table = {"time": pa.array(times.astype(str)).take(rows), "node": nodes}
        for feature, column in zip(week.features, values.T, strict=True):
            missing = np.isnan(column) | (rng.random(len(rows)) < 0.01)
            table[feature] = pa.array(column.round(4 if feature == "occupancy" else 1), mask=missing)
        with (folder / (f"values-{day:03}.csv" if daily else "values.csv")).open("ab") as file:
            options = csv.WriteOptions(include_header=daily or day == 0, quoting_style="none")
            csv.write_csv(pa.table(table), file, options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--daily", action="store_true", help="a file for each day, instead of one for all")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as inputs, tempfile.TemporaryDirectory() as results:
        write_files(Path(inputs), options.days, daily=options.daily)
        size = sum(path.stat().st_size for path in Path(inputs).iterdir())
        print(f"{options.days * STEPS_A_DAY:,} × {N_NODES} × 3 in {size / 1e9:.2f} GB of CSV", flush=True)
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "fnjm.cli", "fit", inputs, "--look-for", "congestion", "--out", results],
            check=True,
        )
        seconds, found = time.perf_counter() - start, pd.read_csv(Path(results, "bottlenecks.csv"))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"From the files to {len(found)} bottlenecks: {seconds:.0f} s, {peak / 1e9:.2f} GB at the peak")


if __name__ == "__main__":
    main()
