"""Fitted on one week of traffic and run on the next: online labels beside hindsight and a plain threshold."""

from __future__ import annotations

import argparse
import dataclasses
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fnjm
from benchmarks import real
from fnjm.traffic.features import FREE_FLOW_QUANTILE
from fnjm.traffic.regimes import CONGESTED

SHORTEST_JAM, SEEDS, WEEKS_TIMED = 3, 3, 4


def part(data: fnjm.Dataset, times: slice) -> fnjm.Dataset:
    return dataclasses.replace(data, values=data.values[times], times=data.times[times])


def runs(flags: np.ndarray) -> list[tuple[int, int, int]]:
    """The node, start and stop of each run of true in (T, M)."""
    changes = np.diff(flags.T.astype(int), prepend=0, append=0)
    (nodes, starts), stops = np.nonzero(changes > 0), np.nonzero(changes < 0)[1]
    return list(zip(nodes.tolist(), starts.tolist(), stops.tolist(), strict=True))


def alarms(found: np.ndarray, truth: np.ndarray) -> dict[str, float]:
    """A jam is a run of the truth of SHORTEST_JAM steps or more. A false start touches no true cell."""
    jams = [found[start:stop, m] for m, start, stop in runs(truth) if stop - start >= SHORTEST_JAM]
    delays, started = [jam.argmax() for jam in jams if jam.any()], runs(found)
    return {
        "F1": real.f1(found, truth.astype(float)),
        "jams": len(jams),
        "missed": len(jams) - len(delays),
        "delay": float(np.mean(delays)),
        "starts": len(started),
        "false starts": sum(not truth[start:stop, m].any() for m, start, stop in started),
    }


def threshold(speeds: np.ndarray, limits: np.ndarray, window: int) -> np.ndarray:
    """The median of the last `window` readings is under the limit. Through a gap the state is held."""
    return pd.DataFrame(speeds).rolling(window, min_periods=1).median().ffill().to_numpy() < limits


def compare(data: fnjm.Dataset, given: fnjm.Dataset, truths: dict[str, np.ndarray]) -> pd.DataFrame:
    """Every method learns from the first half of `given`, and is run on the second."""
    half = len(data.times) // 2
    first, second = part(given, slice(half)), part(given, slice(half, None))
    model = fnjm.suggest(first).fit(first)
    limits = CONGESTED * np.nanquantile(real.plane(first, "speed"), FREE_FLOW_QUANTILE, axis=0)
    speeds, online = real.plane(second, "speed"), model.predict(second, online=True) == 1
    own = real.f1(online, model.predict(second).astype(float))
    print(f"F1 of online labels against hindsight on the same readings: {own:.3f}")
    found = {
        "online": online,
        "threshold": threshold(speeds, limits, 1),
        "threshold, median of 3": threshold(speeds, limits, 3),
    }
    rows = {(truth, how): alarms(found[how], truths[truth]) for truth in truths for how in found}
    table = pd.DataFrame(rows).T
    return table.assign(delay=table.delay * ((data.times[1] - data.times[0]) / pd.Timedelta("1min")))


def step_costs(model: fnjm.FNJM, week: fnjm.Dataset) -> None:
    """An old and a young tracker take the same readings in turns, so that other load slows both alike."""
    old, young, spent = fnjm.Tracker(model), fnjm.Tracker(model), []
    for _ in range(WEEKS_TIMED):
        for readings in week.values:
            old.step(readings)
    for readings in week.values[:288]:
        marks = [time.perf_counter()]
        for tracker in (young, old):
            tracker.step(readings)
            marks.append(time.perf_counter())
        spent.append(np.diff(marks))
    early, late = 1000 * np.median(spent, axis=0)
    print(
        f"A step: {early:.2f} ms on day 1, {late:.2f} ms after {WEEKS_TIMED} weeks; ratio {late / early:.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder of real datasets")
    parser.add_argument("--cost", action="store_true", help="time a tracker's step instead, early and late")
    args = parser.parse_args()
    data = real.load(args.data, "pems-d12")
    warnings.simplefilter("ignore", fnjm.FitWarning)
    half = len(data.times) // 2
    first, second = part(data, slice(half)), part(data, slice(half, None))
    model = fnjm.suggest(first).fit(first)
    if args.cost:
        return step_costs(model, second)
    # Each truth favours its own kind, so there are both. They come from the undamaged readings.
    truths = {
        "hindsight": model.predict(second) == 1,
        "centred rule": real.rolling_rule(real.plane(second, "speed"), 3),
    }
    print("Clean; delays in minutes")
    print(compare(data, data, truths).round(3).to_string())
    print(f"\nBoth weeks damaged; means over {SEEDS} seeds")
    tables = [compare(data, real.damaged(data, seed), truths) for seed in range(SEEDS)]
    print((sum(tables[1:], tables[0]) / SEEDS).round(3).to_string())


if __name__ == "__main__":
    main()
