"""Where the nodes lie along their roads, and which way the traffic runs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fnjm.errors import DataError

KM_PER = {"mi": 1.609344, "km": 1.0}
REACH_KM = 2.5 * KM_PER["mi"]
"""As in PeMS, a station stands for no more road than this on either side."""


@dataclass(frozen=True, eq=False, repr=False)
class Roads:
    """A carriageway is one direction of one road. The arrays have an entry for each node."""

    names: list[str]
    """Of the carriageways, such as '5 N' or '405 S HOV'."""
    carriageway: np.ndarray
    """A position in `names`, or -1 for a node on none, such as a ramp."""
    position: np.ndarray
    """The distance along the carriageway, which grows in the direction of travel. NaN for a node on none."""
    marker: np.ndarray
    """The mile or kilometre marker that the files give, for labels. NaN if they give none."""
    length: np.ndarray
    """The length of road that the node stands for, NaN if unknown."""
    unit: str
    """Of positions, markers and lengths: 'mi' or 'km'. If empty, positions give only the order."""
    links: np.ndarray
    """(E, 2): traffic passes from the first node to the second. Roads may branch, merge and loop."""
    directed: bool = True
    """If False, the direction of travel is unknown, and `position` and `links` may run either way."""

    def __post_init__(self) -> None:
        kinds = {
            "carriageway": np.int64,
            "position": float,
            "marker": float,
            "length": float,
            "links": np.int64,
        }
        try:
            for name, kind in kinds.items():
                object.__setattr__(self, name, np.asarray(getattr(self, name), kind))
            object.__setattr__(self, "links", self.links.reshape(-1, 2))
        except (TypeError, ValueError, OverflowError) as error:
            raise DataError("The roads are not arrays of numbers. Read them with fnjm.load.") from error
        count = self.carriageway.size
        is_sound = (
            all(
                array.shape == (count,)
                for array in (self.carriageway, self.position, self.marker, self.length)
            )
            and all(isinstance(name, str) for name in self.names)
            and ((self.carriageway >= -1) & (self.carriageway < len(self.names))).all()
            and np.isfinite(self.position[self.carriageway >= 0]).all()
            and not (np.isinf(self.marker) | np.isinf(self.length) | (self.length < 0)).any()
            and ((self.links >= 0) & (self.links < count)).all()
            and self.unit in ("", *KM_PER)
        )
        if not is_sound:
            raise DataError(
                "The roads do not fit together. Give each node a carriageway, position, marker and length, "
                "link only those nodes, and use the unit 'mi', 'km' or ''."
            )

    @property
    def n_nodes(self) -> int:
        return len(self.carriageway)

    def along(self, carriageway: int) -> np.ndarray:
        """The carriageway's nodes, the most upstream first."""
        nodes = np.flatnonzero(self.carriageway == carriageway)
        return nodes[np.argsort(self.position[nodes], kind="stable")]

    def order(self) -> np.ndarray:
        """All nodes, by carriageway and then in the direction of travel. Those on none come last."""
        return np.lexsort((self.position, np.where(self.carriageway < 0, len(self.names), self.carriageway)))

    def reversed(self) -> Roads:
        """The same roads with the traffic running the other way."""
        return replace(self, position=0 - self.position, links=self.links[:, ::-1])

    def __repr__(self) -> str:
        return f"<Roads: {', '.join(self.names[:8])}{', …' * (len(self.names) > 8)}>"
