"""Time series on the nodes of a graph."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.foreign import is_a, labelled_values, labelled_weights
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
        vars(self).update(
            values=_numbers(self.values),
            times=self.times if isinstance(self.times, pd.Index) else pd.Index(_listed("times", self.times)),
            nodes=_listed("nodes", self.nodes),
            features=_listed("features", self.features),
        )
        if not isinstance(self.graph, Graph):
            vars(self)["graph"] = _graph(self.graph, self.nodes)
        labelled = (len(self.times), len(self.nodes), len(self.features))
        if self.values.shape != labelled or self.graph.n_nodes != len(self.nodes):
            raise DataError(
                f"The values have shape {self.values.shape}, the labels {labelled} and the graph "
                f"{self.graph.n_nodes} nodes. Give one label for each time, node and feature."
            )
        if self.values.size == 0:
            raise DataError(f"The values have shape {labelled}. Give at least one time, node and feature.")
        self._check_labels()
        self._check_places()
        self._check_roads()

    def _check_labels(self) -> None:
        """What would make a fit wrong is refused. What could only mislead about a right one warns."""
        if twins := _twins(self.features):
            raise DataError(f"Several features are named {twins[0]!r}. Give each a name of its own.")
        if twins := _twins(self.nodes):
            _warn(f"Several nodes are named {twins[0]!r}, so results cannot tell them apart. Rename them.")
        if self.times.dtype.kind in "iufM" and not (
            self.times.is_monotonic_increasing and self.times.is_unique
        ):
            _warn(
                "The times do not ascend, and the model takes them in the order given. Sort the data by time."
            )
        if strays := [name for name in self.categories if name not in self.features]:
            _warn(f"`categories` names {strays}, which is no feature, and was left out.")
        vars(self)["categories"] = {
            name: _listed(f"categories of {name!r}", names)
            for name, names in self.categories.items()
            if name not in strays
        }

    def _check_places(self) -> None:
        if self.shapes is not None and not isinstance(self.shapes, Shapes):
            raise DataError("The shapes are not Shapes. Build them with fnjm.shapes.Shapes.from_geometries.")
        if self.coordinates is not None:
            vars(self)["coordinates"] = _numbers(self.coordinates, "coordinates")
        if self.node_names is not None:
            vars(self)["node_names"] = _listed("node names", self.node_names)
        # After `dataclasses.replace` with other nodes, these describe the old ones.
        for name in ("coordinates", "node_names", "shapes"):
            if (given := getattr(self, name)) is None:
                continue
            if (given.shape if name == "coordinates" else (len(given), 2)) != (len(self.nodes), 2):
                _warn(f"`{name}` lacks an entry for each of the {len(self.nodes)} nodes, and was left out.")
                vars(self)[name] = None
        if self.shapes is not None and self.coordinates is None:
            vars(self)["coordinates"] = self.shapes.centres()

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
        """Wrap a (T, M, P) array of continuous features and, if given, (M, M) weights to use as they are.

        Labelled weights, such as a DataFrame, name the nodes. A DataArray's nodes are matched to them.
        """
        if is_a(values, "pandas.DataFrame", "xarray.Dataset"):
            raise DataError(
                f"The values are a {type(values).__name__}, not an array of (times, nodes, features). "
                "Read them with fnjm.load(values, edges=weights)."
            )
        values, nodes = labelled_values(values)
        array = np.asarray(_numbers(values), float)
        if array.ndim != 3:
            raise DataError(
                f"The values have shape {array.shape}, not (times, nodes, features). "
                "For a single feature pass values[:, :, None]; read a table with fnjm.load."
            )
        n_times, n_nodes, n_features = array.shape
        matrix, labels = labelled_weights(weights)
        graph = (
            _graph(weights, nodes)
            if nodes
            else _graph(np.asarray(matrix) if isinstance(matrix, pd.DataFrame) else matrix, range(n_nodes))
        )
        if not nodes and labels and labels != list(range(n_nodes)) and set(labels) == set(range(n_nodes)):
            _warn(
                "The weights are numbered out of order, and their rows were taken as they stand. Sort them."
            )
        return cls(
            values=array,
            times=pd.RangeIndex(n_times),
            nodes=[str(node) for node in nodes or labels or range(n_nodes)],
            features=[f"feature_{p + 1}" for p in range(n_features)],
            graph=graph,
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
    # The kernels index by these codes, and the values may have been changed in place.
    for name, names in data.categories.items():
        codes = data.values[:, :, data.features.index(name)]
        if (wrong := (codes < 0) | (codes >= len(names)) | (codes > np.floor(codes))).any():
            raise DataError(
                f"The categorical feature {name!r} holds {codes[wrong][0]:g}. Give positions in its "
                f"{len(names)} categories, counted from 0, and NaN where missing."
            )
    return data


def _numbers(given: Any, what: str = "values") -> np.ndarray:
    """Floats, with NaN for what is masked or missing. An array of floats is not copied."""
    if type(given) is np.ndarray and given.dtype in (np.float32, np.float64):
        return given
    try:
        array = given if np.ma.isMA(given) else np.ma.asarray(given)
        if array.dtype.kind not in "cmMV":
            cells = np.ma.where(pd.isna(array.data), np.nan, array) if array.dtype == object else array
            return np.asarray(np.ma.filled(cells.astype(float), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise DataError(
        f"The {what} are not an array of numbers. Read files, tables and categories with fnjm.load."
    )


def _listed(what: str, labels: Any) -> list[Any]:
    if not isinstance(labels, Iterable):
        raise DataError(f"The {what} are {labels!r}. Give a list of them.")
    return labels.tolist() if isinstance(labels, np.ndarray) and labels.dtype.kind in "U" else list(labels)


def _twins(labels: list[Any]) -> list[Any]:
    return [label for label, count in Counter(labels).items() if count > 1]


def _graph(weights: Any, nodes: Sequence[Any]) -> Graph:
    """The weights in the order of the nodes, if both are labelled."""
    if isinstance(weights, Graph):
        return weights
    if weights is None:
        return Graph.empty(len(nodes))
    matrix, labels = labelled_weights(weights)
    graph = Graph.from_matrix(matrix, len(nodes))
    ours, theirs = list(map(str, nodes)), list(map(str, labels or []))
    if theirs == ours or set(theirs).isdisjoint(ours):
        return graph
    if _twins(ours) or set(theirs) != set(ours):
        raise DataError(
            f"The weights and values have different nodes, such as {sorted(set(theirs) ^ set(ours))[:3]}. "
            "Use the same labels in both, or pass the weights as an array."
        )
    order = pd.Index(theirs).get_indexer(ours)
    return Graph.from_matrix(graph.weights[order][:, order], len(nodes))


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=5)
