"""Time series on the nodes of a graph."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.graph import Graph
from fnjm.shapes import Shapes
from fnjm.traffic.roads import Roads


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Readings of P features at M nodes and T times, with the graph that links the nodes."""

    values: np.ndarray
    """(T, M, P) float64, NaN where missing. A categorical feature holds positions in its `categories`."""
    times: pd.Index
    """Ascending: a DatetimeIndex, or plain numbers."""
    nodes: list[str]
    features: list[str]
    graph: Graph
    categories: dict[str, list[str]] = field(default_factory=dict)
    """The category names of each categorical feature."""
    coordinates: np.ndarray | None = None
    """(M, 2) as x, y (longitude, latitude if `geographic`), NaN for a node with no position."""
    geographic: bool = False
    node_names: list[str] | None = None
    """Readable names beside the ids in `nodes`, if the files gave any."""
    units: dict[str, str] = field(default_factory=dict)
    name: str = ""
    notes: list[str] = field(default_factory=list)
    """What a user should know about how the data was read or made, a sentence each."""
    shapes: Shapes | None = None
    """A region or a line for each node. Without `coordinates`, their centres become those."""
    roads: Roads | None = None
    """Each node's carriageway and place along it, and the direction of travel."""
    observed: np.ndarray | None = None
    """(M,) the share of each node's readings that was measured and not imputed. NaN if unknown."""

    def __post_init__(self) -> None:
        labelled = (len(self.times), len(self.nodes), len(self.features))
        if self.values.shape != labelled or self.graph.n_nodes != len(self.nodes):
            raise DataError(
                f"The values have shape {self.values.shape}, the labels {labelled} and the graph "
                f"{self.graph.n_nodes} nodes. Give one label for each time, node and feature."
            )
        if self.values.size == 0:
            raise DataError(f"The values have shape {labelled}. Give at least one time, node and feature.")
        if self.shapes is not None:
            if not isinstance(self.shapes, Shapes) or len(self.shapes) != len(self.nodes):
                raise DataError(
                    "The shapes do not match the nodes. Give Shapes with one entry for each node."
                )
            if self.coordinates is None:
                object.__setattr__(self, "coordinates", self.shapes.centres())
        self._check_roads()

    def _check_roads(self) -> None:
        if self.roads is not None and not isinstance(self.roads, Roads):
            raise DataError("The roads are not a Roads. Read them with fnjm.load, or leave them out.")
        observed = self.observed
        if observed is not None and (
            not isinstance(observed, np.ndarray)
            or observed.dtype.kind != "f"
            or ((observed < 0) | (observed > 1)).any()
        ):
            raise DataError(
                "`observed` is not an array of shares. Give each node a float from 0 to 1, or NaN."
            )
        # After `dataclasses.replace` with other nodes, these describe the old ones.
        if self.roads is not None and self.roads.n_nodes != len(self.nodes):
            object.__setattr__(self, "roads", None)
        if observed is not None and observed.shape != (len(self.nodes),):
            object.__setattr__(self, "observed", None)

    @classmethod
    def from_array(cls, values: Any, weights: Any = None) -> Dataset:
        """Wrap a (T, M, P) array of continuous features and, if given, (M, M) weights to use as they are."""
        try:
            array: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
        except (TypeError, ValueError) as error:
            raise DataError(
                "The values are not an array of numbers. Read files, tables and categories with fnjm.load."
            ) from error
        if array.ndim != 3:
            raise DataError(
                f"The values have shape {array.shape}, not (times, nodes, features). "
                "For a single feature pass values[:, :, None]; read a table with fnjm.load."
            )
        n_times, n_nodes, n_features = array.shape
        return cls(
            values=array,
            times=pd.RangeIndex(n_times),
            nodes=[str(m) for m in range(n_nodes)],
            features=[f"feature_{p + 1}" for p in range(n_features)],
            graph=Graph.empty(n_nodes) if weights is None else Graph.from_matrix(weights, n_nodes),
        )

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.times), len(self.nodes), len(self.features)

    def __repr__(self) -> str:
        n_times, n_nodes, _ = self.shape
        return f"<Dataset: {n_times} times, {n_nodes} nodes, {self.graph.n_edges} edges, {self.features}>"


def as_dataset(data: Any, weights: Any = None) -> Dataset:
    """Accept a Dataset, or an array with its weights."""
    if not isinstance(data, Dataset):
        return Dataset.from_array(data, weights)
    if weights is not None:
        raise DataError(
            "A Dataset carries its own graph. Leave the weights out, or pass data.values with them."
        )
    return data
