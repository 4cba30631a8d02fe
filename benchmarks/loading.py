"""Time and peak memory of loading a long CSV, against pandas merely parsing it."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

N_NODES = 5000
# Each runs in a process of its own, so that the peak is its own, imports included.
READERS = {
    "fnjm.load": "import fnjm; rows = fnjm.load(path).values[..., 0].size",
    "pandas.read_csv alone": "import pandas; rows = len(pandas.read_csv(path, parse_dates=['time']))",
}
MEASURE = """
import json, resource, sys, time
path, start = sys.argv[1], time.perf_counter()
{}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([rows, time.perf_counter() - start, peak]))
"""


def write_table(path: Path, n_times: int) -> None:
    """Simulated readings of three features, 1% of one of them missing."""
    rng = np.random.default_rng(0)
    with path.open("wb") as file:
        for number, time in enumerate(pd.date_range("2025-01-06", periods=n_times, freq="5min")):
            table = {
                "time": [str(time)] * N_NODES,
                "node": 400_000 + np.arange(N_NODES),
                "flow": rng.uniform(0, 600, N_NODES).round(1),
                "occupancy": rng.uniform(0, 0.4, N_NODES).round(4),
                "speed": pa.array(rng.uniform(5, 75, N_NODES).round(1), mask=rng.random(N_NODES) < 0.01),
            }
            csv.write_csv(
                pa.table(table), file, csv.WriteOptions(include_header=number == 0, quoting_style="none")
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    n_times = max(parser.parse_args().rows // N_NODES, 2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "values.csv")
        write_table(path, n_times)
        print(f"{n_times * N_NODES:,} rows, {path.stat().st_size / 1e6:,.0f} MB")
        seconds = {}
        for name, code in READERS.items():
            output = subprocess.check_output([sys.executable, "-c", MEASURE.format(code), path])
            rows, seconds[name], peak = json.loads(output)
            if rows != n_times * N_NODES:
                raise SystemExit(f"{name} read {rows:,} rows.")
            print(f"{name:<22} {seconds[name]:6.1f} s {peak / 1e9:6.2f} GB at the peak")
    ours, theirs = seconds.values()
    print(f"fnjm.load takes {ours / theirs:.2f} times as long.")


if __name__ == "__main__":
    main()
