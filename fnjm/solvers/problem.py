"""A dataset prepared for the solvers, and what goes into and comes out of one start."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.solvers.gower import Gower, Readings, fill_distances, make_readings, per_range
from fnjm.solvers.layout import make_layout, new_table, pack
from fnjm.solvers.middles import middles
from fnjm.solvers.prototypes import PINNED, Prototypes, Ranking, fill_mass, rank, update_prototypes

Report = Callable[[float], None]
"""Takes the fraction of a start that is done, and raises Cancelled if it is to stop."""


class Penalties(NamedTuple):
    phi: float
    lambda_t: float
    lambda_s: float


@dataclass
class Run:
    """Where one start ended."""

    memberships: np.ndarray
    """A table of K rows."""
    prototypes: np.ndarray
    """(K, P) in the data's units."""
    history: np.ndarray
    """The objective after each iteration."""
    converged: bool
    finish: Callable[[Report], Run] | None = field(default=None, kw_only=True)
    """Given by a run that paused once its objective had levelled off, to go on if it is the best."""


class Problem:
    """Everything that does not depend on the settings. Threads and fits may share it."""

    def __init__(self, data: Dataset, gower: Gower) -> None:
        if data.graph.weights.data.max(initial=0) > 1e18:  # Times λ, they would overflow float32.
            raise DataError("Some edge weights exceed 1e18. Divide them all by the largest.")
        self.data = data
        self.gower = gower
        # Writable and contiguous, or numba would compile every kernel a second time.
        self.values = np.require(data.values, float, ["C", "W"])
        self.layout = make_layout(len(data.times), data.graph.weights)
        self.used = np.flatnonzero(gower.weights > 0)
        # All that fixed prototypes need. Only learning them takes `readings` and `ranking`.
        self.in_use = make_readings(self.values, gower, self.layout, self.used)
        self.n_observed = int(np.count_nonzero(self.in_use.rescale > 0))
        self.seedings: dict[bytes, Prototypes] = {}

    @cached_property
    def readings(self) -> Readings:
        """Of every feature, as one of weight 0 has prototypes too."""
        if len(self.used) == self.values.shape[2]:
            return self.in_use
        return make_readings(self.values, self.gower, self.layout, np.arange(self.values.shape[2]))

    @cached_property
    def ranking(self) -> Ranking:
        return rank(self.readings)

    @cached_property
    def typical(self) -> np.ndarray:
        """(P,) a cell that holds each feature's overall median or mode."""
        cells, counts = self.ranking
        features = np.arange(len(cells))
        sources = cells[features, counts // 2].astype(np.int64)[None]
        middle = Prototypes(self.readings.values[features, sources], sources)
        update_prototypes(self.readings, self.ranking, new_table(self.layout, 1, 1.0), middle)
        return sources[0]

    @cached_property
    def spread(self) -> float:
        """The mean dissimilarity of the observed cells to the overall medians and modes."""
        ones, centre = new_table(self.layout, 1, 1.0), np.zeros((1, self.values.shape[2]), np.float32)
        for p, row in zip(self.used, self.in_use.values, strict=True):
            centre[0, p] = row[middles(row, ones, self.gower.categorical[p])[0]]
        return float(self.distances(centre).sum()) / self.n_observed

    def distances(self, centres: np.ndarray) -> np.ndarray:
        """A table of every cell's dissimilarity to each of (K, P) centres."""
        table = new_table(self.layout, len(centres))
        fill_distances(self.in_use, centres.take(self.used, axis=1), table, 0, table.shape[1])
        return table

    def in_data_units(self, prototypes: Prototypes) -> np.ndarray:
        """(K, P) the prototypes' exact values; NaN for a feature that was never observed."""
        nodes, slots = np.divmod(np.maximum(prototypes.sources, 0), self.layout.span)
        times = np.zeros(self.layout.span, np.int64)
        times[self.layout.slots] = np.arange(len(self.layout.slots))
        learned = self.values[times[slots], nodes, np.arange(self.values.shape[2])]
        pinned = prototypes.centres * self.gower.ranges + self.gower.origins
        return np.where(prototypes.sources == PINNED, pinned, learned)

    def complete(self, pins: np.ndarray, memberships: np.ndarray, phi: float) -> np.ndarray:
        """(K, P) `pins`, with the medians and modes under a table of memberships in place of their NaNs."""
        if not (free := np.isnan(pins)).any():
            return pins
        mass, sources = new_table(self.layout, len(pins)), np.zeros(pins.shape, np.int64)
        fill_mass(memberships, phi, new_table(self.layout, 1, 1.0), mass)
        origins, units = self.gower.origins, per_range(self.gower)
        for feature in np.argwhere(free.any(axis=0)):
            (row,) = pack(self.layout, self.values, np.nan, origins, units, feature)
            sources[:, feature[0]] = middles(row, mass, self.gower.categorical[feature[0]])
        return np.where(free, self.in_data_units(Prototypes(np.zeros(pins.shape), sources)), pins)
