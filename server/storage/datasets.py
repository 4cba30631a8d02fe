"""The datasets that a key can name: examples, which all may see, and visitors' own."""

from __future__ import annotations

import hashlib
import hmac
import json
import re
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fnjm.dataset import Dataset
from fnjm.examples import EXAMPLES
from fnjm.project.values import encode
from fnjm.reading import inspect
from server.context import current_job
from server.errors import Expired, OverLimit
from server.settings import Settings
from server.storage import Storage
from server.storage.keys import is_key, key_of


class Entry(NamedTuple):
    data: Dataset
    identity: str
    """What the keys of its results derive from. It changes with the content."""
    origin: dict[str, Any]
    saved: tuple[dict[str, Any], Any] | None = None
    """An opened project's settings and fitted model."""


class _Example(NamedTuple):
    label: str
    settings: dict[str, Any]
    origin: dict[str, Any]
    load: Callable[[], Dataset]
    offered: bool = True


class Datasets:
    def __init__(self, storage: Storage, settings: Settings) -> None:
        self._storage, self._settings = storage, settings
        self._examples = {
            f"example-{name}": _Example(
                it.title, dict(it.settings), {"kind": "example", "name": name}, it.load, it.offered
            )
            for name, it in EXAMPLES.items()
        }
        for values in sorted(settings.examples.glob("*/values.csv")) if settings.examples else []:
            name = values.parent.name
            key = f"folder-{name if re.fullmatch('[A-Za-z0-9_-]+', name) else key_of(name)}"
            self._examples[key] = _folder_example(values.parent)
        self._loading = {key: threading.Lock() for key in self._examples}

    def examples(self) -> list[dict[str, Any]]:
        return [
            {"key": key, "label": it.label, "settings": it.settings, "offered": it.offered}
            for key, it in self._examples.items()
        ]

    def get(self, key: Any) -> Entry:
        if isinstance(key, str) and key in self._examples:
            return self._example(key)
        if is_key(key) and (entry := self._storage.uploads.get(f"dataset-{key}")):
            return entry
        raise Expired(
            f"This data has expired or is no longer on the server. {self._settings.retention} "
            "Load the files again, or pick an example."
        )

    def put(self, data: Dataset, origin: dict[str, Any], saved: tuple[dict[str, Any], Any] | None) -> str:
        self._settings.check_cells(*data.shape)
        for feature, names in data.categories.items():
            if len(names) > self._settings.max_categories:
                raise OverLimit(
                    f"{feature} has {len(names):,} categories, and this server takes "
                    f"{self._settings.max_categories:,}. Merge some, or leave the feature out."
                )
        # A project's result is the visitor's claim, so it is part of the key: it must not answer for others.
        claim = saved and [saved[0], _digest(saved[1].memberships_), saved[1].prototypes_.to_json()]
        content = key_of(_fingerprint(data), origin, claim)
        # Signed, or anyone with a copy of a file could tell that it had been uploaded.
        key = hmac.new(self._storage.secret.encode(), content.encode(), "sha256").hexdigest()[:32]
        if self._storage.uploads.get(f"dataset-{key}") is None:
            job = current_job.get()
            self._storage.shares.put(
                job.visitor if job else None, f"dataset-{key}", Entry(data, key, origin, saved)
            )
        return key

    def rename(self, key: Any, name: str) -> str:
        """The key of the same data under this name. Links to the old key keep the old one."""
        entry = self.get(key)
        if not is_key(key) or name in ("", entry.data.name):
            return key
        return self.put(replace(entry.data, name=name), entry.origin, entry.saved)

    def identities(self, parts: Any) -> list[str]:
        """The content of each example named among `parts`, since its key stays when its files change."""
        text = json.dumps(parts)
        return [self._example(key).identity for key in self._examples if f'"{key}"' in text]

    def _example(self, key: str) -> Entry:
        with self._loading[key]:
            if (entry := self._storage.memory.get(key)) is None:
                data = self._examples[key].load()
                entry = Entry(data, _fingerprint(data), self._examples[key].origin)
                self._storage.memory.put(key, entry)
            return entry


def _folder_example(folder: Path) -> _Example:
    origin = {"kind": "folder", "name": folder.name}
    return _Example(folder.name, {}, origin, lambda: inspect(folder).dataset())


def _fingerprint(data: Dataset) -> str:
    weights = data.graph.weights
    graph = [data.graph.edges, weights.data, weights.indices, weights.indptr]
    # Whatever a project saves of a dataset tells it from another.
    arrays: dict[str, np.ndarray] = {}
    fields = {name: value for name, value in vars(data).items() if name not in ("graph", "times")}
    described = encode([graph, fields], "data", arrays)
    times = [str(data.times.dtype), data.times.astype(str).tolist()]
    return key_of([_digest(it) for it in arrays.values()], times, described)


def _digest(array: np.ndarray) -> str:
    return f"{array.dtype}{array.shape}{hashlib.sha256(np.ascontiguousarray(array).ravel().data).hexdigest()}"
