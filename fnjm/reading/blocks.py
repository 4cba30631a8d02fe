"""The readings of one file in the one form that every layout is brought to."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fnjm.reading.table import Array, Column, Table


@dataclass
class Axis:
    """For each cell, a position in `texts`. The codes of a block's two axes broadcast against each other."""

    codes: np.ndarray
    texts: list[str]
    title: str = ""


@dataclass
class Series:
    """The cells of one feature: columns one after the other, or an array."""

    name: str
    columns: list[Column] = field(default_factory=list)
    array: np.ndarray | None = None
    unnamed: bool = False
    """The file does not say what it measures, so `name` comes from the file's own name."""
    doubt: str = ""
    """Why it is no feature unless the user asks for it."""
    unit: str = ""


@dataclass(eq=False)
class Block:
    part: Table | Array
    time: Axis
    node: Axis
    series: list[Series]
    has_times: bool = True
    has_ids: bool = True
    dividers: list[Column] = field(default_factory=list)
    """Columns, such as a lane, for which a node has several rows at a time."""

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.time.codes.shape, self.node.codes.shape)

    @property
    def is_grid(self) -> bool:
        """An array, or a wide or transposed table, as opposed to a list with a row per cell."""
        return self.time.codes.ndim == 2

    def spread(self, per_code: np.ndarray) -> np.ndarray:
        """An array shaped like an axis's codes, with an entry for every cell."""
        return np.broadcast_to(per_code, self.shape).ravel()

    def place(self, cell: int, series: Series | None = None) -> str:
        if isinstance(self.part, Array):
            time, node = np.unravel_index(cell, self.shape)
            return f"{self.part.name}, position [{time}, {node}]"
        column, row = divmod(cell, len(self.part))
        return self.part.at(row, series.columns[column] if series else None)

    def place_of(self, axis: Axis, code: int) -> str:
        if isinstance(self.part, Table) and axis.codes.ndim == 2 and axis.codes.shape[1] != len(self.part):
            return f"{self.part.name}, header"
        place = self.place(int(np.argmax(self.spread(axis.codes == code))))
        return f"{place}, column {axis.title!r}" if axis.title else place
