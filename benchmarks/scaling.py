"""Time and memory of one start as the data grows. Each size runs in a process of its own."""

from __future__ import annotations

import resource
import sys
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from scipy import sparse

from benchmarks.timing import run_parts, seconds
from fnjm import FNJM, Dataset
from fnjm.examples import simulated_week
from fnjm.solvers import warm_up

FACTORS = [(1, 1), (10, 1), (1, 10)]


def repeated(data: Dataset, nodes: int, times: int) -> Dataset:
    """Copies side by side or end to end: a larger problem, but no harder."""
    graph = sparse.block_diag([data.graph.weights] * nodes)
    return Dataset.from_array(np.tile(data.values, (times, nodes, 1)), graph)


def measure(make: Callable[[], Dataset]) -> tuple[str, float, int]:
    """A description, the seconds, and the bytes that a fit allocates."""
    warm_up()
    data = make()
    time = seconds(lambda: FNJM(n_init=1).fit(data), 3 if data.values.size > 1e7 else 25)
    tracemalloc.start()
    n_iter = FNJM(n_init=1).fit(data).n_iter_
    memory = tracemalloc.get_traced_memory()[1]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    size = f"{data.shape[1]} nodes × {data.shape[0]} times"
    return f"{size}: {time:.3f} s, {n_iter} iterations, process peak {peak / 1e9:.2f} GB", time, memory


def compare(title: str, makers: list[Callable[[], Dataset]]) -> None:
    print(title)
    base = None
    for make in makers:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            text, time, memory = pool.submit(measure, make).result()
        base = base or (time, memory)
        print(f"  {text}; time {time / base[0]:.1f}×, memory {memory / base[1]:.1f}×", flush=True)


def copies(data: Dataset) -> None:
    compare("The data, repeated", [partial(repeated, data, *factors) for factors in FACTORS])


def simulated(_: Dataset) -> None:
    sizes = [(300 * nodes, 168 * times) for nodes, times in FACTORS] + [(5000, 2016)]
    compare("Simulated networks", [partial(simulated_week, n_nodes=m, n_times=t) for m, t in sizes])


def millions(data: Dataset) -> None:
    times = max(round(1e6 / data.values[:, :, 0].size), 1)
    makers = [partial(repeated, data, m, times * t) for m, t in FACTORS]
    compare("The data, repeated to 1 and 10 million cells", [*makers])


if __name__ == "__main__":
    run_parts(__doc__, copies, simulated, millions)
