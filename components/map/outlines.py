"""Making a dataset's shapes fit to draw."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fnjm.shapes import Shapes

MOST_POINTS = 200_000


def around(shapes: Shapes, places: np.ndarray) -> Shapes:
    """Shift longitudes by whole turns, so that the date line parts no shape from its node's place."""
    longitude, lengths = shapes.points[:, 0], np.diff(shapes.part_starts)
    step = np.diff(longitude, prepend=longitude[0])
    # A step of a whole turn is meant: it runs along the edge of the world.
    longitude = longitude - 360 * np.cumsum(np.where(abs(step) < 359.999, np.round(step / 360), 0))
    ends = (extreme.reduceat(longitude, shapes.part_starts[:-1]) for extreme in (np.minimum, np.maximum))
    wanted = np.repeat(places[:, 0], np.diff(shapes.node_starts))
    turns = np.round(np.nan_to_num(wanted - sum(ends) / 2) / 360)
    longitude = longitude + 360 * np.repeat(turns, lengths)
    return replace(shapes, points=np.column_stack([longitude, shapes.points[:, 1]]))


def thinned(shapes: Shapes, most: int = MOST_POINTS) -> Shapes:
    """Merge the points in each square of a grid, the finest that leaves about `most` of them.

    Neighbours' points merge alike, so no gap opens along a border. A part within one square goes.
    """
    if len(shapes.points) <= most:
        return shapes
    points = shapes.points - shapes.points.min(axis=0)
    part = np.repeat(np.arange(len(shapes.holes)), np.diff(shapes.part_starts))
    least = 4 if shapes.kind == "polygon" else 2

    def on_grid(across: float) -> tuple[np.ndarray, np.ndarray]:
        column, row = (points * (across / (points.max() or 1))).astype(np.int64).T
        square = column << 32 | row
        moved = (np.diff(square, prepend=-1) != 0) | (np.diff(part, prepend=-1) != 0)
        return square, moved & (np.bincount(part, moved) >= least)[part]

    coarse, fine = 6.0, 22.0  # powers of two
    for _ in range(6):
        middle = (coarse + fine) / 2
        coarse, fine = (middle, fine) if on_grid(2**middle)[1].sum() <= most else (coarse, middle)
    square, kept = on_grid(2**coarse)
    _, merged, counts = np.unique(square[kept], return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(merged, axis) / counts for axis in shapes.points[kept].T])
    lengths = np.bincount(part[kept], minlength=len(shapes.holes))
    left = lengths > 0
    part_starts = np.append(0, lengths[left].cumsum())
    node_starts = np.append(0, left.cumsum())[shapes.node_starts]
    # The browser finds holes by the even-odd rule.
    return Shapes(shapes.kind, means[merged], part_starts, node_starts, np.zeros(left.sum(), bool))
