"""Following a fitted model's regimes one time step at a time."""

from __future__ import annotations

import hashlib
import os
import zipfile
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.files import File, writing
from fnjm.models.estimator import Estimator
from fnjm.models.later import conform
from fnjm.models.online import Window


class Tracker:
    """Gives each new time step's memberships, as `predict_proba(online=True)` would, at a constant cost.

    Example:
        >>> import fnjm, fnjm.examples
        >>> data = fnjm.examples.gapminder()
        >>> tracker = fnjm.Tracker(fnjm.FNJM(3, lambda_t=0.1, lambda_s=0.1).fit(data))
        >>> tracker.step(data.values[0]).shape
        (142, 3)
    """

    def __init__(self, model: Estimator) -> None:
        model._check_fitted()
        self._model, self._features = model, list(model.prototypes_.columns)
        self._nodes = pd.Index(model.nodes_ or [str(m) for m in range(model.graph_.n_nodes)])
        self._recent = np.empty((0, len(self._nodes), len(self._features)))
        self._window = Window(model, conform(model, self._dataset(np.zeros(self._recent.shape[1:]), None)))

    def step(self, readings: Any, time: Any = None) -> np.ndarray:
        """(M, K) memberships of the fitted nodes, in their order. Call it at every step, readings or not.

        `readings` is a DataFrame with a row for each node id and a column for each feature, in which nodes
        may be absent; or an (M, P) array in the fitted order. A baseline by time of day needs the `time`.
        """
        comparison = self._model.comparison_
        if time is None and comparison and len(comparison.levels) > 1:
            raise DataError("This model compares readings with what is usual at that time. Give the time.")
        values = self._from_table(readings) if isinstance(readings, pd.DataFrame) else readings
        restated = self._model._restated_later(self._dataset(values, time)).values
        self._recent = np.concatenate([self._recent[1 - self._window.length :], restated])
        return self._window.last(self._recent)

    def _from_table(self, table: pd.DataFrame) -> np.ndarray:
        ids = table.index.astype(str)
        if len(strange := ids.difference(self._nodes)) or ids.has_duplicates:
            what = f"the unknown node {strange[0]!r}" if len(strange) else "a node twice"
            raise DataError(f"The table's index has {what}. Give each fitted node's id at most once.")
        used = [name for name, w in zip(self._features, self._model.feature_weights_, strict=True) if w > 0]
        if lacking := [name for name in used if name not in table]:
            raise DataError(f"The table lacks the fitted feature '{lacking[0]}'. Give all of {used}.")
        table = table.set_axis(ids).reindex(index=self._nodes, columns=self._features)
        for name, known in self._model.categories_.items():
            codes = pd.Index(known).get_indexer(table[name].astype(str))
            # A category that the fit never saw differs from every prototype.
            table[name] = np.where(table[name].isna(), np.nan, np.where(codes < 0, len(known), codes))
        return table.to_numpy()

    def _dataset(self, values: Any, time: Any) -> Dataset:
        if np.shape(values) != (shape := self._recent.shape[1:]):
            raise DataError(f"The readings have shape {np.shape(values)}. Give (nodes, features): {shape}.")
        categories = {name: [*known, ""] for name, known in self._model.categories_.items()}
        times = pd.RangeIndex(1) if time is None else pd.DatetimeIndex([time])
        nodes, graph = list(self._nodes), self._model.graph_
        return Dataset(np.asarray(values)[None], times, nodes, self._features, graph, categories)

    def save(self, target: File) -> None:
        """Keep the recent readings, as a NumPy archive. The model is saved apart, as a project."""
        with writing(target) as stream:
            np.savez_compressed(stream, format=1, model=self._fingerprint(), recent=self._recent)

    @classmethod
    def resume(cls, model: Estimator, source: File) -> Self:
        """Go on from where `save` stopped."""
        tracker = cls(model)
        try:
            path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else source
            with np.load(path, allow_pickle=False) as saved:
                version, fingerprint, recent = int(saved["format"]), str(saved["model"]), saved["recent"]
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise DataError(f"{source} is no saved tracker. Give a file that Tracker.save wrote.") from error
        if version != 1:
            raise DataError(f"{source} was saved by a later version. Upgrade fnjm.")
        if fingerprint != tracker._fingerprint() or recent.shape[1:] != tracker._recent.shape[1:]:
            raise DataError(f"{source} was saved with another model. Give that one, or start a new Tracker.")
        tracker._recent = recent.astype(float)
        return tracker

    def _fingerprint(self) -> str:
        """Of what the recent readings were restated for."""
        fitted = self._model.prototypes_.to_json(double_precision=8), list(self._nodes)
        return hashlib.sha256(repr(fitted).encode()).hexdigest()
