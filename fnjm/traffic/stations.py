"""What the files say of each node's place on the roads, before it is put in order."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from fnjm.proximity import EARTH_RADIUS_KM


@dataclass(frozen=True)
class Stations:
    """The arrays have an entry for each node: an empty text or NaN where the files say nothing."""

    road: np.ndarray
    direction: np.ndarray
    lane: np.ndarray
    """As `columns.lane_kind` gives it."""
    marker: np.ndarray
    order: np.ndarray
    length: np.ndarray
    start: np.ndarray
    """(M, 2) like `end`: a segment's two ends, or twice a station's place."""
    end: np.ndarray
    geographic: bool = False
    marker_unit: str = ""
    length_unit: str = ""
    is_standard: bool = False
    """The positions follow a publisher's rule for the direction, which needs no check against the map."""

    def take(self, kept: np.ndarray) -> Stations:
        arrays = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(self, **{k: v[kept] for k, v in arrays.items() if isinstance(v, np.ndarray)})

    @cached_property
    def middle(self) -> np.ndarray:
        return (self.start + self.end) / 2

    def offsets(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """From some places to others near them, to the east and the north. In km if `geographic`."""
        offsets = second - first
        if self.geographic:
            offsets = np.radians((offsets + 180) % 360 - 180) * EARTH_RADIUS_KM
            offsets[..., 0] *= np.cos(np.radians(first[..., 1] + second[..., 1]) / 2)
        return offsets

    def km(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The distances on the map, NaN unless it is in degrees."""
        return np.linalg.norm(self.offsets(first, second), axis=-1) * (1 if self.geographic else np.nan)
