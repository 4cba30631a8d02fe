"""Where the fitted readings lay, and how far apart in time: what other data is held against."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.models.comparison import quantiles
from fnjm.solvers.gower import distances
from fnjm.summary.times import usual_step
from fnjm.summary.words import format_duration, format_number

if TYPE_CHECKING:
    from fnjm.models.estimator import Estimator

_FEWEST_CELLS, _MOST_CELLS, _READINGS = 1000, 8000, 40_000
_TAIL = 0.01
_FAR_SHARE, _FEWEST_FAR = 1 / 3, 5
# Smaller units put every reading near the lowest prototype, so a rare regime that takes over is told too.
_TAKEOVER, _TIMES_AS_COMMON, _LASTING = 2 / 3, 3, 48


@dataclass(frozen=True, eq=False)
class Extent:
    """Readings are on the scale of the fit, and each belongs to its nearest prototype."""

    reach: np.ndarray
    """(K, P) 99% of a regime's readings lay this near its prototype."""
    levels: np.ndarray
    """(3, P) the 1st, 50th and 99th percentiles."""
    shares: np.ndarray
    """(K,) of the readings."""
    step: str
    """The time step, in words. Empty if the times do not tell."""

    @classmethod
    def learn(cls, model: Estimator, restated: Dataset) -> Extent:
        cells, nearest, gaps = _sample(model, restated)
        regimes = range(len(model.prototypes_))
        own = np.stack([quantiles(gaps[nearest == k], 1 - _TAIL) for k in regimes])
        return cls(
            np.fmax(own, quantiles(gaps, 1 - _TAIL)),  # A rare regime has too few readings to go by.
            np.stack([quantiles(cells, share) for share in (_TAIL, 0.5, 1 - _TAIL)]),
            np.bincount(nearest, minlength=len(regimes)) / max(len(nearest), 1),
            _step(restated.times),
        )

    def suits(self, n_regimes: int, n_features: int) -> bool:
        """Whether the parts belong together, for one that comes from a file."""
        arrays = self.reach, self.levels, self.shares
        shapes = [it.shape for it in arrays if isinstance(it, np.ndarray) and it.dtype.kind == "f"]
        return shapes == [(n_regimes, n_features), (3, n_features), (n_regimes,)] and type(self.step) is str

    def doubts(self, model: Estimator, conformed: Dataset) -> list[str]:
        """How other data is unlike the fitted data, a sentence each."""
        if comparison := model.comparison_:  # Its bounds would move far readings in.
            boundless = np.array([[-np.inf], [np.inf]]).repeat(conformed.shape[2], axis=1)
            conformed = dataclasses.replace(comparison, bounds=boundless).apply(conformed)
        cells, nearest, gaps = _sample(model, conformed)
        said = self._far(model, cells, nearest, gaps)
        if not said and len(conformed.times) >= _LASTING and len(nearest):
            said = self._takeover(nearest)
        if self.step and (step := _step(conformed.times)) not in ("", self.step):
            said.append(
                f"The time step is {step}, and was {self.step} in the fit. The smoothing counts steps, so it "
                "now spans another time. Average the data to the fitted step, or fit it afresh."
            )
        return said

    def _far(self, model: Estimator, cells: np.ndarray, nearest: np.ndarray, gaps: np.ndarray) -> list[str]:
        rounding = 1e-6 * model.ranges_
        beyond = (cells < self.levels[0] - rounding) | (cells > self.levels[2] + rounding)
        counts = (beyond | (gaps > self.reach[nearest] + rounding)).sum(axis=0)
        shares = counts / np.maximum((~np.isnan(cells)).sum(axis=0), 1)
        judged = (model.feature_weights_ > 0) & (model.ranges_ > 0) & ~model._gower().categorical
        far = np.flatnonzero(judged & (shares > _FAR_SHARE) & (counts >= _FEWEST_FAR))
        if not len(far):
            return []
        worst, *others = far[np.argsort(-shares[far], kind="stable")]
        medians = np.stack([quantiles(cells, 0.5), self.levels[1]])
        now, then = (model.comparison_.to_units(medians) if model.comparison_ else medians)[:, worst]
        features = model.prototypes_.columns
        also = ", ".join(f"'{features[p]}'" for p in others[:3]) + (" and more" if len(others) > 3 else "")
        also = also and f"; so are many of {also}"
        return [
            f"The data lies far from every prototype: {shares[worst]:.0%} of the readings of "
            f"'{features[worst]}' are where hardly any fitted ones were, with a median of "
            f"{format_number(now)} against {format_number(then)}{also}. Check the units. "
            "If the season or the conditions have changed, fit this data afresh."
        ]

    def _takeover(self, nearest: np.ndarray) -> list[str]:
        shares = np.bincount(nearest) / len(nearest)
        k = int(shares.argmax())
        if shares[k] < max(_TAKEOVER, _TIMES_AS_COMMON * self.shares[k]):
            return []
        return [
            f"The data lies far from where the fitted data did: {shares[k]:.0%} of the readings are nearest "
            f"to the prototype of regime {k + 1}, against {self.shares[k]:.0%} in the fit. If that is a "
            "surprise, check the units."
        ]


def _sample(model: Estimator, data: Dataset) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(n, P) cells that have a reading in use, the prototype nearest to each, and their (n, P) gaps to it."""
    n_times, n_nodes, n_features = data.shape
    most, gower = int(np.clip(_READINGS // n_features, _FEWEST_CELLS, _MOST_CELLS)), model._gower()
    seen = np.zeros((n_times, n_nodes), bool)
    for p in np.flatnonzero(gower.weights):
        seen |= ~np.isnan(data.values[:, :, p])
    chosen = np.flatnonzero(seen)
    if len(chosen) > most:
        chosen = chosen[np.random.default_rng(0).integers(len(chosen), size=most)]
    cells, prototypes = np.array(data.values[np.divmod(chosen, n_nodes)], float), model._prototype_values()
    nearest = distances(cells[None], prototypes, gower)[0].argmin(axis=1)
    return cells, nearest, np.abs(cells - prototypes[nearest])


def _step(times: pd.Index) -> str:
    if len(times) < 2 or times.dtype.kind not in "iufM":
        return ""
    size, unit = usual_step(times)
    if unit != "number":
        return format_duration(times, 1)
    return "" if size == 1 else f"{size:g}"  # Times that count 1, 2, 3 may stand for any step.
