"""NetCDF 3 and 4 files to their variables, with the values unpacked as the CF conventions say."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fnjm.reading.formats.hdf5_file import Hdf5File
from fnjm.reading.formats.stations import ATTRIBUTES, Variable, read_stations
from fnjm.reading.report import Context
from fnjm.reading.table import Part

_PACKING = "_FillValue missing_value scale_factor add_offset valid_range valid_min valid_max _Unsigned"
# What the library leaves in cells that were never written. Bytes have none.
_UNWRITTEN = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295, "i8": -9223372036854775806}
_UNWRITTEN_FLOAT = 9.969209968386869e36
_BOUNDS = [
    ("valid_min", 0, np.less),
    ("valid_max", 0, np.greater),
    ("valid_range", 0, np.less),
    ("valid_range", -1, np.greater),
]


class _Counted(io.BytesIO):
    """SciPy copies every variable as it opens a file, and any number of them can claim the same bytes."""

    def __init__(self, raw: bytes, count: Callable[[int], None]) -> None:
        super().__init__(raw)
        self._count = count

    def read(self, size: int | None = -1) -> bytes:
        self._count(len(piece := super().read(size)))
        return piece


def read_classic(name: str, raw: bytes, context: Context) -> list[Part]:
    from scipy.io import netcdf_file

    with netcdf_file(_Counted(raw, partial(context.unpack, name)), mmap=False) as file:
        variables = [
            _variable(
                title, it.dimensions, it.shape, it.data.dtype, partial(np.asarray, it.data), vars(it).get
            )
            for title, it in file.variables.items()
        ]
    return read_stations(name, variables, context)


def read_netcdf4(file: Hdf5File, context: Context) -> list[Part]:
    import h5py

    def dimensions(path: str, array: Any) -> list[str]:
        # An array with no list of dimensions is its own first one.
        own = [path, *(f"{path}#{k}" for k in range(1, array.ndim))][: array.ndim]
        if "DIMENSION_LIST" not in array.attrs or array.attrs.get_id("DIMENSION_LIST").shape != (array.ndim,):
            return own
        scales = zip(array.attrs["DIMENSION_LIST"], own, strict=True)
        return [h5py.h5r.get_name(it[0], array.id).decode()[1:] if len(it) else name for it, name in scales]

    variables = [
        _variable(
            path.replace("_nc4_non_coord_", ""),
            dimensions(path, array),
            array.shape,
            array.dtype,
            partial(file.read, path),
            partial(file.attribute, array),
        )
        for path, array in file.arrays.items()
        if array.shape is not None
        and (array.dtype.kind in "biufS" or h5py.check_string_dtype(array.dtype))
        and not file.text(array, "NAME").startswith("This is a netCDF dimension")
    ]
    return read_stations(file.name, variables, context)


def _variable(
    title: str,
    dimensions: Any,
    shape: tuple[int, ...],
    dtype: np.dtype,
    read: Callable[[], np.ndarray],
    attribute: Callable[[str], Any],
) -> Variable:
    given = {key: value for key in (*ATTRIBUTES, *_PACKING.split()) if (value := attribute(key)) is not None}
    attributes = {
        k: v.decode(errors="replace").strip("\0") if isinstance(v, bytes) else v for k, v in given.items()
    }
    # A text is stored as characters along a last dimension.
    is_spelled = dtype == "S1" and len(shape) > 0
    sizes = dict(zip(dimensions, shape[:-1] if is_spelled else shape, strict=False))

    def values() -> np.ndarray:
        cells = read()
        if is_spelled:
            return np.ascontiguousarray(cells).view(f"S{shape[-1]}")[..., 0]
        return unpacked(cells, attributes)

    return Variable(title, sizes, attributes, values)


def unpacked(cells: np.ndarray, attributes: dict[str, Any]) -> np.ndarray:
    """With NaN for the missing and the invalid, and the scale and offset applied."""
    if cells.dtype.kind not in "iuf":
        return cells
    stored = cells.dtype.newbyteorder("=")
    cells = cells.astype(stored, copy=False)
    given = {key: np.ravel(attributes[key]) for key in _PACKING.split() if key in attributes}
    if "missing_value" in given and given["missing_value"].dtype.kind == "U":
        given["missing_value"] = pd.to_numeric(given["missing_value"], errors="coerce")
    given = {key: value for key, value in given.items() if value.dtype.kind in "iuf" and len(value)}
    unwritten = _UNWRITTEN_FLOAT if stored.kind == "f" else _UNWRITTEN.get(stored.str[1:])
    absent = np.zeros(cells.shape, bool)
    for code in (
        *given.get("_FillValue", [] if unwritten is None else [unwritten]),
        *given.get("missing_value", []),
    ):
        # A code may be written more finely than the cells that hold it.
        with np.errstate(over="ignore"):
            absent |= cells == (stored.type(code) if stored.kind == "f" else code)
    is_unsigned = stored.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true"
    cells = cells.view(f"u{stored.itemsize}") if is_unsigned else cells
    values = cells
    if "scale_factor" in given or "add_offset" in given:
        values = cells * _decimal(given.get("scale_factor"), 1) + _decimal(given.get("add_offset"), 0)
    for key, side, beyond in _BOUNDS:
        if key in given:
            # The range of packed numbers has their type. Some publishers give that of the unpacked instead.
            bound = given[key].view(cells.dtype) if is_unsigned and given[key].dtype == stored else given[key]
            absent |= beyond(values if bound.dtype.kind == "f" != stored.kind else cells, bound[side])
    return np.where(absent, np.nan, values) if absent.any() else values


def _decimal(given: np.ndarray | None, default: float) -> float:
    """A factor of 0.1 in single precision means 0.1."""
    return float(default if given is None else str(given[0]))
