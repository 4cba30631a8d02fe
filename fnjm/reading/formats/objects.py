"""Objects in memory. Those of other packages are told by their class's origin, so none is imported."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from fnjm import foreign
from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.formats.arrays import as_array
from fnjm.reading.formats.cf_times import from_calendar
from fnjm.reading.formats.frames import read_frame
from fnjm.reading.formats.geometry import geo_table
from fnjm.reading.formats.netcdf import unpacked
from fnjm.reading.formats.stations import Variable, read_stations
from fnjm.reading.network.neighbours import Neighbours
from fnjm.reading.report import Context
from fnjm.reading.table import Part, cell_text

Reader = Callable[[str, Any, Context], list[Part]]


def reader_of(given: Any) -> Reader | None:
    if sparse.issparse(given):
        return _read_array
    return next((read for kind, read in _READERS.items() if foreign.is_a(given, kind)), None)


def _read_array(name: str, array: Any, context: Context) -> list[Part]:
    return [as_array(name, array)]


def _read_frame(name: str, frame: pd.DataFrame, context: Context) -> list[Part]:
    return read_frame(name, frame)


def _read_series(name: str, series: pd.Series, context: Context) -> list[Part]:
    return read_frame(name, series.to_frame(series.name or "value"))


def _read_geopandas(name: str, given: Any, context: Context) -> list[Part]:
    frame = given.to_frame("geometry").set_geometry("geometry") if given.ndim == 1 else given
    shaped = [title for title, kind in frame.dtypes.items() if kind.name == "geometry"]
    table = pd.DataFrame(frame.drop(columns=shaped))
    if not hasattr(frame, "geometry"):
        return read_frame(name, table)
    if not table.shape[1] and not isinstance(table.index, pd.RangeIndex):
        table = table.index.to_frame(index=False, name=table.index.name or "id")
    codes = pd.factorize(frame.geometry.to_wkb(), use_na_sentinel=False)[0]
    distinct = frame.geometry.iloc[np.unique(codes, return_index=True)[1]]
    return geo_table(name, table, distinct, frame.crs, context, codes)


def _read_xarray(name: str, given: Any, context: Context) -> list[Part]:
    if foreign.is_a(given, "xarray.DataArray"):
        if given.ndim == 2 and given.shape[0] == given.shape[1] and name == "edges":
            return read_frame(name, given.to_pandas())
        if all(str(dimension).startswith("dim_") for dimension in given.dims) and not given.coords:
            return [as_array(name, given.to_numpy())]
        given = given.to_dataset(name=("value" if name == "values" else name) if given.name is None else None)

    def variable(title: str, it: Any) -> Variable:
        attributes, cells = dict(it.attrs), it.to_numpy
        if it.dtype.kind == "M" or (it.dtype == object and it.size and hasattr(cells().flat[0], "calendar")):
            attributes["axis"] = "T" if title in it.dims or names.find([title], names.TIME) else ""
        if title in given.data_vars:
            attributes["coordinates"] = " ".join(map(str, given.coords))

        def read() -> np.ndarray:
            if it.dtype == object and attributes.get("axis") == "T" and hasattr(cells().flat[0], "calendar"):
                return from_calendar(name, cells().ravel()).reshape(it.shape)
            return unpacked(cells(), attributes)

        return Variable(str(title), {str(d): size for d, size in it.sizes.items()}, attributes, read)

    return read_stations(name, [variable(*item) for item in given.variables.items()], context)


def _read_networkx(name: str, graph: Any, context: Context) -> list[Part]:
    """The edges with their numbers, and the nodes with their attributes if those place them."""
    ids = {node: cell_text(node) for node in graph.nodes}
    if len(set(ids.values())) < len(ids):
        raise DataError(f"{name}: two of the graph's nodes are spelled alike. Relabel them.")
    edges = list(graph.edges(data=True))
    columns: dict[str, Any] = {"from": [ids[a] for a, _, _ in edges], "to": [ids[b] for _, b, _ in edges]}
    for title, cells in pd.DataFrame([about for _, _, about in edges]).select_dtypes("number").items():
        if title not in columns and (
            names.mentions(str(title), names.WEIGHT + names.DISTANCE) or title == context.options.edge_column
        ):
            # To networkx an edge with no weight has the weight 1.
            columns[str(title)] = (cells.fillna(1) if title == "weight" else cells).to_numpy(float)
    parts: list[Part] = [Neighbours.of(name, list(ids.values()), columns, np.arange(1, len(edges) + 1))]
    rows = [
        dict(zip("xy", about.get("pos", ()), strict=False)) | about for _, about in graph.nodes(data=True)
    ]
    table = pd.DataFrame(rows).drop(columns=["pos", "node"], errors="ignore")
    if names.find(list(map(str, table.columns)), names.LONGITUDE + names.X):
        table.insert(0, "node", list(ids.values()))
        parts += read_frame(f"{name}/nodes", table)
        parts[-1].known_role = "nodes"
    return parts


def _read_libpysal(name: str, weights: Any, context: Context) -> list[Part]:
    matrix, labels = foreign.labelled_weights(weights)
    ids, entries = np.array([cell_text(label) for label in labels or []], object), sparse.coo_matrix(matrix)
    entries.eliminate_zeros()
    columns = {"from": ids[entries.row], "to": ids[entries.col], "weight": entries.data.astype(float)}
    return [Neighbours.of(name, list(ids), columns, np.arange(1, entries.nnz + 1))]


# A subclass comes before its base.
_READERS: dict[str, Reader] = {
    "geopandas.GeoDataFrame": _read_geopandas,
    "geopandas.GeoSeries": _read_geopandas,
    "pandas.DataFrame": _read_frame,
    "pandas.Series": _read_series,
    "numpy.ndarray": _read_array,
    "xarray.Dataset": _read_xarray,
    "xarray.DataArray": _read_xarray,
    "networkx.Graph": _read_networkx,
    **dict.fromkeys(foreign.LIBPYSAL, _read_libpysal),
}
