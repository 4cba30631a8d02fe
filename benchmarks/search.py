"""The λ grid and the paper's whole search, with their silhouettes, on every core."""

from __future__ import annotations

from functools import partial

import numpy as np

from benchmarks.timing import run_parts, seconds
from fnjm import Dataset, grid_search
from fnjm.selection.suggestion import choices


def _grids(data: Dataset, n_regimes: int) -> None:
    for title, look_for in {"suggested": next(iter(choices(data))), "the paper's": None}.items():
        search = partial(grid_search, data, n_regimes, look_for=look_for)
        search(lambda_t=1, lambda_s=1)
        print(f"11 × 11 λ grid, K = {n_regimes}, {title} settings: {seconds(search):.1f} s", flush=True)


def two_regimes(data: Dataset) -> None:
    _grids(data, 2)


def four_regimes(data: Dataset) -> None:
    _grids(data, 4)


def whole(data: Dataset) -> None:
    time = seconds(lambda: grid_search(data, n_regimes=[2, 3, 4], phi=np.linspace(1, 1.5, 11)))
    print(f"The paper's 3,993 settings: {time:.0f} s")


if __name__ == "__main__":
    run_parts(__doc__, two_regimes, four_regimes, whole)
