"""NumPy's `.npy` and `.npz` files. Nothing in them is unpickled."""

from __future__ import annotations

import io
import math
from typing import Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.blocks import Axis, Block, Series
from fnjm.reading.report import Context, counted, shown
from fnjm.reading.table import Array, Labels, Part, cell_text
from fnjm.traffic import pems

_AXES = {
    "times": (*names.TIME, "times", "timestamps", "dates"),
    "nodes": (*names.NODE, "nodes", "ids", "nodeids", "stations", "sensors", "sensorids"),
    "features": ("features", "featurenames", "variables"),
}


def read_npy(name: str, raw: bytes, context: Context) -> np.ndarray:
    stream = io.BytesIO(raw)
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise DataError(
            f"{name} holds pickled Python objects, which are never opened. Save it as an array of numbers."
        )
    if math.prod(shape) * dtype.itemsize > len(raw) - stream.tell():
        raise DataError(f"{name} is cut off: it is too short for its shape {shape}. Copy it again.")
    # Narrow numbers grow when they become float64.
    context.unpack(name, math.prod(shape) * max(8 - dtype.itemsize, 0))
    return np.load(io.BytesIO(raw), allow_pickle=False)


def read_array(name: str, raw: bytes, context: Context) -> list[Part]:
    return [as_array(name, read_npy(name, raw, context))]


def read_npz(name: str, members: dict[str, bytes], context: Context) -> list[Part]:
    arrays = {key: read_npy(f"{name}/{key}", raw, context) for key, raw in members.items()}
    if {"format", "shape", "data"} <= set(arrays):
        return [as_array(name, _sparse_matrix(name, arrays))]
    return labelled_arrays(name, arrays)


def labelled_arrays(name: str, arrays: dict[str, np.ndarray]) -> list[Part]:
    """The arrays of several dimensions, labelled by those of one that are named like an axis."""
    labels = {
        axis: [
            cell_text(item.decode(errors="replace") if isinstance(item, bytes) else item)
            for item in (array.astype(str) if array.dtype.kind == "M" else array).tolist()
        ]
        for axis, known in _AXES.items()
        for key, array in arrays.items()
        if array.ndim == 1 and names.word(key) in known
    }
    grids = {key: array for key, array in arrays.items() if array.ndim > 1}
    if not grids:
        raise DataError(f"{name} holds no array of times × nodes. Save the readings under the key 'data'.")
    parts = [as_array(name if len(grids) == 1 else f"{name}/{key}", array) for key, array in grids.items()]
    for part in parts:
        part.labels = labels
    return list(parts)


def _sparse_matrix(name: str, arrays: dict[str, np.ndarray]) -> sparse.coo_matrix:
    """As `scipy.sparse.save_npz` stores it."""
    shape, form = tuple(arrays["shape"]), arrays["format"].astype(str).item()
    if form == "coo":
        return sparse.coo_matrix(
            (arrays["data"], arrays.get("coords", (arrays.get("row"), arrays.get("col")))), shape
        )
    if form not in ("csr", "csc"):
        raise DataError(f"{name} is a sparse matrix in the form {shown(form)}. Save matrix.tocsr() instead.")
    build = sparse.csr_matrix if form == "csr" else sparse.csc_matrix
    matrix = build((arrays["data"], arrays["indices"], arrays["indptr"]), shape)
    matrix.check_format()
    return matrix.tocoo()


def as_array(name: str, values: Any) -> Array:
    if sparse.issparse(values):
        return Array(name, sparse.coo_matrix(values, dtype=float))
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    if values.dtype.kind not in "biufU" or not 1 <= values.ndim <= 3 or not values.size:
        raise DataError(
            f"{name} has shape {values.shape} and type {values.dtype}. "
            "Give numbers as times × nodes × features, or times × nodes."
        )
    return Array(name, np.asarray(values, None if values.dtype.kind == "U" else float))


def array_block(part: Array, context: Context) -> Block:
    if sparse.issparse(part.values):
        raise DataError(f"{part.name} is a sparse matrix, which can only be the graph. Give it as the edges.")
    values = part.values.reshape(*(*part.values.shape, 1, 1)[:3])
    if context.options.layout == "transposed":
        values = values.swapaxes(0, 1)
    n_times, n_nodes, n_features = values.shape
    part.report.form = f"an array of {n_times:,} times × {n_nodes:,} nodes × {counted(n_features, 'feature')}"
    if n_features > max(n_nodes, 20) and not context.options.feature_names:
        context.caution(f"{part.name} was read as times × nodes × features. Check the order of its axes.")
    sizes = {"times": n_times, "nodes": n_nodes, "features": n_features}
    labels = {axis: texts for axis, texts in part.labels.items() if len(texts) == sizes[axis]}
    traffic = None if "features" in labels else pems.benchmark_features(part.name, values)
    if traffic and not context.options.feature_names:
        context.note(
            f"{part.name} looks like a PEMS benchmark, so its features were named {', '.join(traffic)}. "
            "`feature_names` changes that."
        )
    titles = labels.get("features") or traffic or [f"feature_{p + 1}" for p in range(n_features)]
    series = [
        Series(title, array=values[:, :, p], unit=pems.UNITS.get(title, "") if traffic else "")
        for p, title in enumerate(titles)
    ]
    if n_features == 1 and not traffic and "features" not in labels:
        series[0].name, series[0].unnamed = part.stem, True
    part.is_benchmark = bool(traffic)
    times, nodes = (
        Labels.of(labels.get(axis) or [str(k) for k in range(sizes[axis])]) for axis in ("times", "nodes")
    )
    axes = Axis(times.codes[:, None], times.texts), Axis(nodes.codes[None], nodes.texts)
    return Block(part, *axes, series, "times" in labels, "nodes" in labels)
