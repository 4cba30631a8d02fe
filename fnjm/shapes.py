"""The outline of each node: regions or lines, held in four plain arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from fnjm.errors import DataError

_KINDS = {"Polygon": "polygon", "MultiPolygon": "polygon", "LineString": "line", "MultiLineString": "line"}
_FARTHEST = 1e50  # Beyond any map, and areas do not overflow.


@dataclass(frozen=True, eq=False, repr=False)
class Shapes:
    """A polygon or a line for each node, in the system of the dataset's `coordinates`.

    A node has any number of parts (rings or lines), perhaps none. Rings are closed. An outer ring runs
    counter-clockwise and its holes follow it, clockwise, as in GeoJSON.
    """

    kind: str
    """Either "polygon" or "line"."""
    points: np.ndarray
    """(N, 2) float64, as x, y."""
    part_starts: np.ndarray
    """(R + 1,): part r is `points[part_starts[r] : part_starts[r + 1]]`."""
    node_starts: np.ndarray
    """(M + 1,): node m has the parts from `node_starts[m]` up to `node_starts[m + 1]`."""
    holes: np.ndarray
    """(R,) booleans: whether a part is a hole."""

    def __post_init__(self) -> None:
        arrays = (self.points, self.part_starts, self.node_starts, self.holes)
        if not (
            self.kind in ("polygon", "line")
            and all(isinstance(array, np.ndarray) for array in arrays)
            and (self.points.dtype, self.points.shape[1:]) == (np.float64, (2,))
            and (self.holes.dtype, self.holes.ndim) == (np.bool_, 1)
            and (np.abs(self.points) < _FARTHEST).all()
            and _divides(self.part_starts, len(self.points), least=4 if self.kind == "polygon" else 2)
            and _divides(self.node_starts, len(self.holes), least=0)
            and len(self.part_starts) == len(self.holes) + 1
            and not np.append(self.holes, False)[self.node_starts].any()
        ):
            raise DataError("The shapes' arrays do not fit together. Build them with Shapes.from_geometries.")

    @classmethod
    def from_geometries(cls, geometries: Iterable[Any]) -> Shapes:
        """Take a GeoJSON geometry, or an object with `__geo_interface__`, for each node.

        None and points have no shape. Where there are polygons, neither have lines.
        """
        found = [list(_paths(geometry)) for geometry in geometries]
        kind = "line" if {kind for paths in found for kind, _, _ in paths} == {"line"} else "polygon"
        kept = [[(path, hole) for its, path, hole in paths if its == kind] for paths in found]
        parts = [part for paths in kept for part in paths]
        return cls(
            kind,
            np.concatenate([np.empty((0, 2)), *(path for path, _ in parts)]),
            _starts([len(path) for path, _ in parts]),
            _starts([len(paths) for paths in kept]),
            np.array([hole for _, hole in parts], bool),
        )

    def __len__(self) -> int:
        return len(self.node_starts) - 1

    def __repr__(self) -> str:
        return f"<Shapes: {self.present.sum()} {self.kind}s, {len(self.points)} points>"

    @property
    def present(self) -> np.ndarray:
        """(M,) booleans: whether a node has a shape."""
        return np.diff(self.node_starts) > 0

    def parts(self, node: int) -> list[np.ndarray]:
        """The rings or lines of the node at this position, each (n, 2)."""
        starts = self.part_starts[self.node_starts[node] : self.node_starts[node + 1] + 1]
        return [self.points[start:end] for start, end in pairwise(starts)]

    def geometry(self, node: int, decimals: int | None = None) -> dict[str, Any] | None:
        """The GeoJSON geometry of the node at this position."""
        pieces: list[Any] = []
        for part, hole in zip(self.parts(node), self.holes[self.node_starts[node] :], strict=False):
            path = (part if decimals is None else part.round(decimals)).tolist()
            if hole:
                pieces[-1].append(path)
            else:
                pieces.append([path] if self.kind == "polygon" else path)
        name = "Polygon" if self.kind == "polygon" else "LineString"
        if len(pieces) > 1:
            return {"type": f"Multi{name}", "coordinates": pieces}
        return {"type": name, "coordinates": pieces[0]} if pieces else None

    def take(self, nodes: Iterable[int]) -> Shapes:
        """The shapes at these positions, in their order. -1 gives a node with none."""
        chosen = np.fromiter(nodes, np.int64)
        n_parts = np.append(np.diff(self.node_starts), 0)[chosen]
        parts = _runs(self.node_starts[chosen], n_parts)
        n_points = np.diff(self.part_starts)[parts]
        points = self.points[_runs(self.part_starts[parts], n_points)]
        return Shapes(self.kind, points, _starts(n_points), _starts(n_parts), self.holes[parts])

    def centres(self) -> np.ndarray:
        """(M, 2): the centroid of each node's largest ring, or the middle of its longest line; else NaN."""
        centres = np.full((len(self), 2), np.nan)
        for node in np.flatnonzero(self.present).tolist():
            parts = self.parts(node)
            if self.kind == "polygon":
                centres[node] = _centroid(max(parts, key=lambda ring: _crosses(ring).sum()))
            else:
                line = max(parts, key=lambda line: _along(line)[-1])
                along = _along(line)
                centres[node] = [np.interp(along[-1] / 2, along, axis) for axis in line.T]
        return centres


def _paths(geometry: Any) -> Iterator[tuple[str, np.ndarray, bool]]:
    """Each ring or line as its kind, its points and whether it is a hole."""
    geometry = getattr(geometry, "__geo_interface__", geometry)
    if geometry is None:
        return
    name = geometry.get("type") if isinstance(geometry, Mapping) else None
    if name == "GeometryCollection":
        for member in geometry.get("geometries") or []:
            yield from _paths(member)
    elif name in _KINDS:
        given = geometry.get("coordinates")
        given = [] if given is None else given
        for piece in given if name.startswith("Multi") else [given]:
            if _KINDS[name] == "polygon":
                yield from (("polygon", ring, n > 0) for n, ring in enumerate(_rings(piece)))
            elif len(line := _points(piece)) > 1:
                yield "line", line, False
    elif name not in ("Point", "MultiPoint"):
        raise DataError(f"{geometry!r:.60} is no geometry. Give GeoJSON polygons or lines, or None.")


def _rings(polygon: Any) -> Iterator[np.ndarray]:
    for n, given in enumerate(polygon):
        ring = _points(given)
        if len(ring) and (ring[0] != ring[-1]).any():
            ring = np.vstack([ring, ring[:1]])
        if len(ring) >= 4:
            yield ring if (_crosses(ring).sum() >= 0) == (n == 0) else ring[::-1]
        elif n == 0:
            return


def _points(path: Any) -> np.ndarray:
    try:
        try:
            points = np.asarray(path, float)
        except ValueError:  # only some of the points have a height
            points = np.asarray([point[:2] for point in path], float)
        points = points.reshape(0, 2) if points.shape == (0,) else points[:, :2]
        if points.ndim == 2 and points.shape[1] == 2 and (np.abs(points) < _FARTHEST).all():
            return points
    except (TypeError, ValueError, IndexError, KeyError, OverflowError):
        pass
    raise DataError("A shape has points that are not pairs of numbers. Repair it, or export it again.")


def _crosses(ring: np.ndarray) -> np.ndarray:
    """Twice the signed area of the triangle that each side makes with the first point."""
    x, y = (ring - ring[0]).T
    return x[:-1] * y[1:] - x[1:] * y[:-1]


def _centroid(ring: np.ndarray) -> np.ndarray:
    crosses, local = _crosses(ring), ring - ring[0]
    if not crosses.sum():
        return ring.mean(axis=0)
    return ring[0] + crosses @ (local[:-1] + local[1:]) / (3 * crosses.sum())


def _along(line: np.ndarray) -> np.ndarray:
    return np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())


def _starts(counts: Any) -> np.ndarray:
    return np.append(0, np.cumsum(counts)).astype(np.int64)


def _runs(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges of these starts and lengths, end to end."""
    return np.repeat(starts - _starts(counts)[:-1], counts) + np.arange(counts.sum())


def _divides(starts: np.ndarray, total: int, least: int) -> bool:
    if starts.dtype.kind != "i" or starts.ndim != 1 or not len(starts):
        return False
    inside = starts[0] == starts.min() == 0 and starts[-1] == starts.max() == total
    return bool(inside and (np.diff(starts) >= least).all())
