"""HDF5, which is a container: of pandas' tables, of NetCDF 4, or of plain arrays."""

from __future__ import annotations

from fnjm.reading.formats import netcdf, pandas_hdf5
from fnjm.reading.formats.arrays import labelled_arrays
from fnjm.reading.formats.hdf5_file import Hdf5File
from fnjm.reading.report import Context
from fnjm.reading.table import Part


def read_hdf5(name: str, raw: bytes, context: Context) -> list[Part]:
    file = Hdf5File(name, raw, context)
    with file.root:
        if any("pandas_type" in group.attrs for group in file.groups.values()):
            return pandas_hdf5.read_store(file)
        if any(file.text(array, "CLASS") == "DIMENSION_SCALE" for array in file.arrays.values()):
            return netcdf.read_netcdf4(file, context)
        return labelled_arrays(name, {path: file.read(path) for path in file.arrays})
