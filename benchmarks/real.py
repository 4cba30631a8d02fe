"""The real datasets, what counts as the right answer on each, and a way to damage readings."""

from __future__ import annotations

import dataclasses
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fnjm
from fnjm.traffic.features import FREE_FLOW_QUANTILE
from fnjm.traffic.regimes import CONGESTED

TRAFFIC = ("pems-i5", "pems-raw", "pems04", "pems-d12", "metr-la", "i24")
LABELLED = {"us-drought": "low:precip_12m_z", "us-flu": "high:ili_log_excess"}
OTHERS = ("chickenpox", "beijing-air", "us-income")


def load(folder: Path, name: str) -> fnjm.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fnjm.ReadWarning)
        return fnjm.load(folder / name)


def plane(data: fnjm.Dataset, feature: str) -> np.ndarray:
    return data.values[:, :, data.features.index(feature)]


def labels(folder: Path, name: str, data: fnjm.Dataset) -> np.ndarray:
    """(T, M) the published labels, NaN where there is none."""
    table = pd.read_csv(folder / "labels" / f"{name}.csv", parse_dates=["time"])
    wide = table.pivot(index="time", columns="node", values="label")
    return wide.reindex(index=data.times, columns=data.nodes).to_numpy(float)


def speed_rule(speeds: np.ndarray) -> np.ndarray:
    """(T, M) 1 under 65% of the node's free-flow speed, else 0; NaN where there is no reading."""
    free_flow = pd.DataFrame(speeds).quantile(FREE_FLOW_QUANTILE).to_numpy()
    return np.where(np.isnan(speeds), np.nan, speeds < CONGESTED * free_flow)


def rolling_rule(speeds: np.ndarray, window: int) -> np.ndarray:
    """The speed rule after a rolling median, with the gaps interpolated."""
    smooth = pd.DataFrame(speeds).rolling(window, center=True, min_periods=1).median()
    return speed_rule(smooth.interpolate(limit_direction="both").to_numpy()) == 1


def f1(found: np.ndarray, truth: np.ndarray) -> float:
    known = ~np.isnan(truth)
    found, true = found[known].astype(bool), truth[known] == 1
    return float(2 * (found & true).sum() / max(found.sum() + true.sum(), 1))


def damaged(data: fnjm.Dataset, seed: int = 0) -> fnjm.Dataset:
    """3% of the cells get uniform noise, 20% are dropped, and 0.4% start an outage of 12 to 48 steps."""
    rng, values = np.random.default_rng(seed), data.values.copy()
    shape = values.shape[:2]
    noisy = (rng.random(shape) < 0.03)[:, :, None] & ~np.isnan(values)
    values[noisy] = rng.uniform(np.nanmin(values, (0, 1)), np.nanmax(values, (0, 1)), values.shape)[noisy]
    values[rng.random(shape) < 0.2] = np.nan
    for time, node in np.argwhere(rng.random(shape) < 0.004):
        values[time : time + rng.integers(12, 49), node] = np.nan
    return dataclasses.replace(data, values=values)
