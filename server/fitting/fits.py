"""Fits, memoised by dataset and settings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.threads import Monitor
from server.errors import Expired
from server.fitting.options import arguments, build, check_options
from server.fitting.problems import prepared
from server.jobs.handle import Job
from server.jobs.worker import Worker
from server.settings import Settings
from server.storage.datasets import Datasets
from server.storage.keys import code_version, is_key, key_of
from server.storage.objects import ObjectStore


class Fit(NamedTuple):
    key: str
    dataset_key: str
    data: Dataset
    model: Any
    settings: dict[str, Any]


class Fits:
    def __init__(self, results: ObjectStore, datasets: Datasets, worker: Worker, settings: Settings) -> None:
        self._results, self._datasets, self._worker, self._settings = results, datasets, worker, settings

    def fit(
        self,
        dataset_key: Any,
        settings: Any,
        job: Job | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> Fit:
        options = check_options(settings, self._settings)
        entry = self._datasets.get(dataset_key)
        key = key_of(code_version(), dataset_key, entry.identity, options)

        def compute() -> tuple[str, Any, dict[str, Any]]:
            if entry.saved and arguments(entry.saved[0]) == arguments(options):
                return dataset_key, entry.saved[1], options
            if entry.saved and entry.saved[1].applied_:
                raise DataError("A saved model's settings cannot change. Choose Fit this data afresh.")
            model = build(options).set_params(n_jobs=self._worker.cores_for_a_fit())
            with prepared(self._results.memory, entry, options) as problem:
                model._weigh_and_fit(problem, Monitor(progress, job.cancelled if job else None))
            model.set_params(n_jobs=None)
            model.labels_ = model.labels_.astype(np.int16)  # a quarter less to store
            return dataset_key, model, options

        return Fit(key, dataset_key, entry.data, self._results.memo(f"fit-{key}", compute)[1], options)

    def stored(self, key: Any) -> Fit:
        if not is_key(key) or (found := self._results.get(f"fit-{key}")) is None:
            raise Expired("This result is no longer on the server. Reload the page to compute it again.")
        dataset_key, model, options = found
        return Fit(key, dataset_key, self._datasets.get(dataset_key).data, model, options)
