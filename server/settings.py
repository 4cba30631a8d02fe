"""What an operator can set. Each field is read from the environment variable FNJM_<NAME>."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fnjm.errors import DataError
from fnjm.solvers.layout import SHORTEST
from fnjm.threads import count_threads
from server.errors import OverLimit

MB = 1_000_000
ROOT = Path(__file__).parents[1]
"""The folder with assets, callbacks, components and server. In a wheel it is fnjm/_dashboard."""


def _user_cache() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "fnjm"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults suit one analyst's own large data; the Dockerfile sets those of a public demo."""

    cache_dir: Path = field(default_factory=_user_cache)
    examples: Path | None = None
    redis_url: str = field(default="", repr=False)
    secret_key: str = field(default="", repr=False)
    path_prefix: str = "/"
    basemap_url: str = "https://tiles.openfreemap.org/styles/positron"
    basemap_dark_url: str = "https://tiles.openfreemap.org/styles/dark"
    basemap_origins: str = ""

    max_upload_mb: float = 2_000
    max_unpacked_mb: float = 8_000
    max_cells: int = 200_000_000
    max_categories: int = 1_000
    max_regimes: int = 12
    max_starts: int = 100
    max_grid: int = 20_000
    fit_seconds: float = 3_600
    job_seconds: float = 86_400
    unasked_seconds: float = 300
    max_queue: int = 100
    max_visitor_jobs: int = 20
    max_storage_mb: float = 10_000
    visitor_share: float = 1
    keep_hours: float = 168

    cores: int = field(default_factory=lambda: count_threads(None))
    memory_cache_mb: float = 1_000
    abandon_seconds: float = 90
    lost_seconds: float = 15

    def __post_init__(self) -> None:
        for spec in fields(self):
            if spec.type in ("int", "float") and not 0 < getattr(self, spec.name) < math.inf:
                raise DataError(f"FNJM_{spec.name.upper()} must be a number above 0.")
        if self.visitor_share > 1:
            raise DataError("FNJM_VISITOR_SHARE must be at most 1, such as 0.1 for a tenth.")
        if not re.fullmatch(r"[\w./~-]*", self.path_prefix, re.ASCII):
            raise DataError("FNJM_PATH_PREFIX must be a plain path, such as /tools/fnjm/.")
        if self.examples and not Path(self.examples).is_dir():
            raise DataError(f"The examples folder {self.examples} does not exist. Check the path.")
        object.__setattr__(self, "path_prefix", re.sub("/+", "/", f"/{self.path_prefix}/"))
        object.__setattr__(self, "cache_dir", Path(self.cache_dir))
        object.__setattr__(self, "examples", Path(self.examples) if self.examples else None)

    @classmethod
    def from_env(cls, environ: Mapping[str, str] = os.environ, **overrides: Any) -> Settings:
        values: dict[str, Any] = {}
        for spec in fields(cls):
            name = f"FNJM_{spec.name.upper()}"
            text = environ.get(name)
            if text is None or (not text.strip() and spec.type != "str"):
                continue
            try:
                values[spec.name] = {"int": int, "float": float}.get(str(spec.type), str)(text.strip())
            except ValueError:
                kind = "a whole number" if spec.type == "int" else "a number"
                raise DataError(f"{name} is {text!r}. Set it to {kind}, with no unit.") from None
        # An operator who changes or removes the basemap does not expect the default one in the dark theme.
        if "basemap_url" in values:
            values.setdefault("basemap_dark_url", values["basemap_url"])
        return cls(**values | overrides)

    @property
    def retention(self) -> str:
        hours = self.keep_hours
        amount, unit = (hours / 24, "day") if hours > 48 else (hours, "hour")
        if hours < 1:
            amount, unit = hours * 60, "minute"
        return f"Uploads are deleted {amount:.3g} {unit}{'' if amount == 1 else 's'} after their last use."

    def url(self, path: str) -> str:
        return self.path_prefix + path.lstrip("/")

    def check_upload(self, n_bytes: int) -> None:
        if n_bytes > self.max_upload_mb * MB:
            raise OverLimit(
                f"The upload is {n_bytes / MB:,.1f} MB, and this server takes {self.max_upload_mb:,g} MB. "
                "Compress it, leave some data out, or run FNJM on your own computer."
            )

    def check_cells(self, n_times: int, n_nodes: int, n_features: int) -> None:
        if max(n_times, SHORTEST) * n_nodes * n_features > self.max_cells:
            padded = f" Fewer than {SHORTEST} times count as {SHORTEST}." if n_times < SHORTEST else ""
            raise OverLimit(
                f"The data has {n_times:,} times × {n_nodes:,} nodes × {n_features:,} features, and this "
                f"server takes {self.max_cells:,} values. Use fewer times, nodes or features.{padded}"
            )

    def check_grid(self, n_points: int) -> None:
        if n_points > self.max_grid:
            raise OverLimit(
                f"The search has {n_points:,} settings, and this server takes {self.max_grid:,}. "
                "Try a smaller one, or run FNJM on your own computer."
            )
