"""Small roads with queues written in by hand, and a stand-in for a fit whose regimes are known."""

import dataclasses

import numpy as np
import pandas as pd

from fnjm import Dataset, Graph
from fnjm.traffic.roads import Roads
from tests.fnjm.made_up import made_up_fit


def road(speeds, *, step="5min", spacing=0.5, unit="mi", flow=400, links=None, **changes):
    """Stations A, B, C … in the direction of travel, from a Monday on. `speeds` is (T, M)."""
    n_times, n_nodes = speeds.shape
    links = np.array([(m, m + 1) for m in range(n_nodes - 1)] if links is None else links).reshape(-1, 2)
    position = spacing * np.arange(n_nodes)
    data = Dataset(
        values=np.stack([np.broadcast_to(flow, speeds.shape), speeds], axis=-1).astype(float),
        times=pd.date_range("2025-03-03", periods=n_times, freq=step),
        nodes=[chr(ord("A") + m) for m in range(n_nodes)],
        features=["flow", "speed"],
        graph=Graph.from_edges(n_nodes, links, np.ones(len(links))),
        units={"speed": "mph"},
        roads=Roads(["1 N"], np.zeros(n_nodes), position, position, np.full(n_nodes, spacing), unit, links),
    )
    return dataclasses.replace(data, **changes)


def free(days=1, n_nodes=12):
    return np.full((288 * days, n_nodes), 65.0)


def hours(first, last):
    return slice(round(12 * first), round(12 * last))


def nearest(data, shares=(0.95, 0.35)):
    """Each cell in the regime whose share of the free-flow speed is nearest. No smoothing, so no bridging."""
    speeds = data.values[:, :, data.features.index("speed")]
    prototypes = pd.DataFrame(0.0, range(len(shares)), data.features)
    prototypes["speed"] = np.nanquantile(speeds, 0.85) * np.array(shares)
    labels = np.nan_to_num(abs(speeds[:, :, None] - prototypes["speed"].to_numpy())).argmin(axis=-1)
    return made_up_fit(
        memberships_=np.eye(len(shares))[labels],
        labels_=labels,
        prototypes_=prototypes,
        feature_weights={feature: float(feature == "speed") for feature in data.features},
        ranges_=np.ones(len(data.features)),
    )
