"""Everything that a panel's callbacks may ask of the server."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from dash import Dash

from fnjm import solvers
from fnjm.dataset import Dataset
from fnjm.errors import FitWarning
from server.errors import Unavailable, log
from server.fitting.fits import Fits
from server.fitting.options import check_options
from server.fitting.scores import Scores
from server.jobs.admission import Admission
from server.jobs.decorator import JobDecorator
from server.jobs.in_request import RequestJobs
from server.jobs.on_threads import ThreadJobs
from server.jobs.worker import Worker
from server.settings import Settings
from server.storage import Storage
from server.storage.datasets import Datasets
from server.storage.keys import code_version, key_of
from server.storage.uploads import Uploads

Value = TypeVar("Value")


class Services:
    """Thread-safe, and the same in a web server and a Celery worker. Arguments may come from the browser."""

    def __init__(self, app: Dash, settings: Settings) -> None:
        self.settings = settings
        self.storage = storage = Storage(app.server, settings)
        self._datasets = datasets = Datasets(storage, settings)
        self.admission, self._worker = Admission(storage.notes, settings), Worker(storage.notes, settings)
        self.manager: Any
        if settings.redis_url:
            from server.jobs.on_celery import CeleryJobs

            self.manager = CeleryJobs(self.admission, self._worker, settings, self.warm_up)
        else:
            self.manager = ThreadJobs(self.admission, self._worker, settings.cores)
        fits = Fits(storage.results, datasets, self._worker, settings)
        scores = Scores(storage, datasets, self.manager, settings)

        self.job = JobDecorator(app, self.manager)
        self._in_request = RequestJobs(self.admission, self._worker)
        self.export_job = self._in_request.run
        self.uploads = Uploads(storage, settings)
        self.examples, self.rename_dataset = datasets.examples, datasets.rename
        self.fit, self.stored_fit = fits.fit, fits.stored
        self.scores, self.known_scores, self.grid_work = scores.compute, scores.known, scores.work
        self.compiling = self.admission.compiling

        warnings.filterwarnings("ignore", category=FitWarning)  # the page shows `warnings_`
        self._closed = threading.Event()
        threading.Thread(target=self._keep_house, name="fnjm-sweep", daemon=True).start()
        threading.Thread(target=self._renew, name="fnjm-renew", daemon=True).start()

    def dataset(self, key: Any) -> Dataset:
        return self._datasets.get(key).data

    def origin(self, key: Any) -> dict[str, Any]:
        """Where a dataset came from, as `put_dataset` was told."""
        return self._datasets.get(key).origin

    def applied_model(self, key: Any) -> Any:
        """The saved model, if the dataset shows one that was fitted to other data. It has no other fit."""
        saved = self._datasets.get(key).saved
        return saved[1] if saved and saved[1].applied_ else None

    def put_dataset(
        self, data: Dataset, *, origin: dict[str, Any] | None = None, saved: tuple[Any, Any] | None = None
    ) -> str:
        """Keep a visitor's dataset. `saved` is settings and a fitted model, which `fit` then gives back."""
        return self._datasets.put(data, origin or {}, saved and (self.check_settings(saved[0]), saved[1]))

    def check_settings(self, settings: Any) -> dict[str, Any]:
        return check_options(settings, self.settings)

    def memo(self, name: str, parts: Any, compute: Callable[[], Value]) -> Value:
        """Memoise anything picklable, by a name and the JSON-able parts that determine it."""
        return self.storage.results.memo(self._memo_key(name, parts), lambda: (compute(),))[0]

    def recall(self, name: str, parts: Any) -> Any:
        """What `memo` has computed, or None."""
        return (self.storage.results.get(self._memo_key(name, parts)) or (None,))[0]

    def _memo_key(self, name: str, parts: Any) -> str:
        return f"memo-{key_of(code_version(), name, parts, self._datasets.identities(parts))}"

    def warm_up(self) -> None:
        """Get the first example and the kernels ready on a thread, while the browser loads the page."""

        def run() -> None:
            try:
                self.dataset(self.examples()[0]["key"])
                solvers.warm_up()
            except Exception:
                log.exception("Warming up failed")

        threading.Thread(target=run, name="fnjm-warm-up", daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self.manager.close()
        self._worker.stop()

    def _keep_house(self) -> None:
        while not self._closed.is_set():
            with suppress(Unavailable):
                self.storage.sweep()
            self._closed.wait(min(30, self.settings.keep_hours * 3600))

    def _renew(self) -> None:
        while not self._closed.wait(min(self.storage.locks.lease, self.admission.patience) / 4):
            with suppress(Unavailable):
                self.storage.locks.renew()
                self._in_request.renew()
