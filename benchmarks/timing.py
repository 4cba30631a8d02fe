"""What the solver's benchmarks share."""

from __future__ import annotations

import argparse
import statistics
import time
import warnings
from collections.abc import Callable

import numpy as np

import fnjm
from fnjm.examples import simulated_week


def read_data(description: str | None) -> fnjm.Dataset:
    return _load(_parser(description).parse_args().data)


def run_parts(description: str | None, *parts: Callable[[fnjm.Dataset], None]) -> None:
    """Run each part on the data, or those that `--only` names."""
    named, parser = {part.__name__: part for part in parts}, _parser(description)
    parser.add_argument("--only", choices=named, nargs="+", default=list(named))
    options = parser.parse_args()
    data = _load(options.data)
    for name in options.only:
        named[name](data)


def _parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", metavar="FOLDER", help="a dataset's files; the simulated week without it")
    return parser


def _load(folder: str | None) -> fnjm.Dataset:
    warnings.simplefilter("ignore", fnjm.FitWarning)
    data = fnjm.load(folder) if folder else simulated_week()
    print(f"{data.name}: {' × '.join(map(str, data.shape))}")
    return data


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def standardised(values: np.ndarray) -> np.ndarray:
    """With the gaps at the mean, for libraries that take none."""
    return np.nan_to_num((values - np.nanmean(values, (0, 1))) / np.nanstd(values, (0, 1)))


def beside_k_means(work: Callable[[], object], values: np.ndarray, n_regimes: int, repeats: int = 5) -> str:
    """The median time, and that of scikit-learn's 8 starts on one thread. They take turns, once warm."""
    from sklearn.cluster import KMeans  # Other benchmarks measure their process's memory.
    from threadpoolctl import threadpool_limits

    cells, times = standardised(values).reshape(-1, values.shape[2]), []
    for _ in range(repeats + 1):
        ours = seconds(work)
        with threadpool_limits(1):
            times.append((ours, seconds(lambda: KMeans(n_regimes, n_init=8, random_state=0).fit(cells))))
    ours, theirs = np.median(times[1:], axis=0)
    return f"{ours:.3f} s, {ours / theirs:.2f} times k-means ({theirs:.3f} s)"
