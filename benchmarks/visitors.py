"""The dashboard under load, on loopback, served as in the Docker image and with its limits.

python -m benchmarks.visitors load [--mode embedded|celery] [--visitors 20] [--seconds 120] [--opening]
python -m benchmarks.visitors memory [--fits 1000]
python -m benchmarks.visitors largest
python -m benchmarks.visitors limits
"""

from __future__ import annotations

import argparse
import io
import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import psutil

import fnjm
from components.explore import layout
from fnjm.examples import EXAMPLES, simulated_week
from tests.callbacks.demo import DATASET, cap_memory, demo, fit, read, refusals
from tests.server.processes import Processes
from tests.server.visitors import Call, Tab, wait_until


@contextmanager
def site(mode: str) -> Iterator[tuple[str, Processes]]:
    with tempfile.TemporaryDirectory() as folder, demo(folder, celery=mode == "celery") as (url, processes):
        tab = Tab(url)
        wait_until(lambda: grid(tab, {}).finish(300).outputs, 300)
        yield url, processes


def grid(tab: Tab, settings: dict[str, int], dataset: str = DATASET) -> Call:
    spans = {"lambda_t": [0, 1], "lambda_s": [0, 1]}
    request = {"id": 0, "dataset": dataset, "settings": settings, "range": spans}
    return tab.start(f"{layout.GRID_RESULT}.data", {f"{layout.GRID_REQUEST}.data": request})


def new_settings(rng: random.Random) -> dict[str, float]:
    return {"lambda_t": rng.randint(1, 2000) / 1000, "lambda_s": rng.randint(1, 2000) / 1000}


def scene(opening: bool) -> tuple[str, fnjm.Dataset, dict[str, Any]]:
    """The example that the page opens on, as suggested; or the hourly week with the paper's eight starts."""
    if not opening:
        return DATASET, simulated_week(), {}
    name, example = next(iter(EXAMPLES.items()))
    data = example.load()
    return f"example-{name}", data, fnjm.suggest(data).get_params()


def megabytes(processes: Processes) -> dict[str, int]:
    roots = {name: psutil.Process(process.pid) for name, process in processes.running.items()}
    return {
        name: sum(process.memory_info().rss for process in [root, *root.children()]) // 10**6
        for name, root in roots.items()
    }


def cpu_seconds(processes: Processes) -> float:
    roots = [psutil.Process(process.pid) for process in processes.running.values()]
    return sum(sum(process.cpu_times()[:2]) for root in roots for process in [root, *root.children()])


def load(options: argparse.Namespace) -> None:
    """Each visitor moves a slider to a setting nobody has seen, waits for the map's data, and looks at it."""
    waits, grids, seen = [], [], []
    dataset, data, usual = scene(options.opening)

    def move_sliders(tab: Tab, rng: random.Random) -> None:
        while time.sleep(rng.uniform(1, 2 * options.pause - 1)) or time.monotonic() < end:
            if rng.random() < 0.25:  # thinks again before the answer is there
                fit(tab, usual | new_settings(rng), dataset)
                time.sleep(0.05)
            settings, began = new_settings(rng), time.monotonic()
            answer = fit(tab, usual | settings, dataset).finish().value
            response = tab.get(f"memberships/{answer['key']}/1")
            waits.append(time.monotonic() - began)
            assert response.ok
            assert answer["settings"].items() >= settings.items()
            seen.append((settings, response.content))

    def run_grids(tab: Tab, rng: random.Random) -> None:
        while (began := time.monotonic()) < end:
            call = grid(tab, usual | {"random_state": rng.randrange(1, 10**6)}, dataset)
            while not call.send().ended:
                if time.monotonic() > end:
                    return
                time.sleep(0.1)
            assert call.value["done"] == 121
            grids.append(time.monotonic() - began)

    with site(options.mode) as (url, processes), ThreadPoolExecutor(options.visitors + 2) as pool:
        tabs = [Tab(url) for _ in range(options.visitors)]
        end, cpu = time.monotonic() + options.seconds, cpu_seconds(processes)
        tasks = [pool.submit(move_sliders, tab, random.Random(seed)) for seed, tab in enumerate(tabs)]
        tasks += [pool.submit(run_grids, tab, random.Random(-1 - n)) for n, tab in enumerate(tabs[:2])]
        for task in tasks:
            task.result()  # a hung job, a refusal, an HTTP 500 or another's result ends the run here
        memory, cpu = megabytes(processes), cpu_seconds(processes) - cpu
    for settings, content in random.Random(0).sample(seen, min(20, len(seen))):
        direct = fnjm.FNJM(**usual | settings).fit(data).memberships_[:, :, 1].ravel()
        assert abs(np.frombuffer(content, np.uint8) / 255 - direct).max() < 0.003
    median, p95 = np.percentile(waits, [50, 95])
    print(f"{options.mode}: {len(waits)} fits, none lost; median {median:.2f} s, p95 {p95:.2f} s")
    print(f"{len(grids)} grids, median {statistics.median(grids):.1f} s" if grids else "No grid finished")
    print(f"{cpu / len(waits):.3f} s of the server's CPU a fit, grids included; memory in MB: {memory}")


def memory(options: argparse.Namespace) -> None:
    rng = random.Random(0)
    with site(options.mode) as (url, processes):
        tab, began = Tab(url), time.monotonic()
        for number in range(1, options.fits + 1):
            assert tab.get(f"memberships/{fit(tab, new_settings(rng)).finish().value['key']}/1").ok
            if number % (options.fits // 5) == 0:
                print(f"after {number} fits, memory in MB: {megabytes(processes)}", flush=True)
        print(f"{(time.monotonic() - began) / options.fits:.2f} s a fit for a lone visitor")


def largest(options: argparse.Namespace) -> None:
    """Fill both pools with the hungriest work allowed: one feature, the most cells and regimes."""
    array = io.BytesIO()
    np.save(array, simulated_week(n_nodes=500, n_times=2000).values[:, :, 2:])
    with site("embedded") as (url, processes):
        dataset = read(Tab(url), "largest.npy", array.getvalue()).finish().value["key"]
        tabs, peak = [Tab(url) for _ in range(7)], 0
        settings = [{"n_regimes": 6, "n_init": 16, "random_state": seed} for seed in range(7)]
        fits = [fit(tab, it, dataset) for tab, it in zip(tabs[:3], settings[:3], strict=True)]
        grids = [grid(tab, it, dataset) for tab, it in zip(tabs[3:], settings[3:], strict=True)]
        while not all(call.ended for call in fits):
            for call in fits + grids:
                peak = max(peak, megabytes(processes)["web"])
                call.ended or call.send()
        finished = sum(bool(call.outputs) for call in fits)
        print(f"3 fits and 4 grids at once: at most {peak} MB; {finished} fits in time")


def limits(options: argparse.Namespace) -> None:
    with site("embedded") as (url, processes):
        cap_memory(processes, 600_000_000)
        tab = Tab(url)
        for name, (words, send) in refusals().items():
            began = time.monotonic()
            assert words in send(tab), name
            print(f"{name}: refused in {time.monotonic() - began:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", choices=["load", "memory", "largest", "limits"])
    parser.add_argument("--mode", choices=["embedded", "celery"], default="embedded")
    parser.add_argument("--visitors", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument(
        "--pause", type=float, default=3, help="mean seconds between a result and the next move"
    )
    parser.add_argument("--opening", action="store_true", help="use the example that the page opens on")
    parser.add_argument("--fits", type=int, default=1000)
    arguments = parser.parse_args()
    {"load": load, "memory": memory, "largest": largest, "limits": limits}[arguments.run](arguments)
