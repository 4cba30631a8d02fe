"""The files in written.zip, as PyTables and the netCDF library write them. The project needs neither.

To write them again, install `tables` and `netCDF4` and run this file.
"""

import datetime
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

ARCHIVE = Path(__file__).with_suffix(".zip")
TIMES = pd.date_range("2024-03-01", periods=4, freq="5min", name="when")
IDS = ["A", "B", "é"]
SPEED = np.arange(12).reshape(4, 3) * 1.5

WIDE = pd.DataFrame(SPEED, TIMES, IDS).astype({"B": "float32"})
LONG = WIDE.rename_axis(columns="site").stack().rename("speed").reset_index()
FRAMES = {
    "wide": WIDE,
    "numbered": WIDE.set_axis([400001, 400017, 7], axis=1),
    "zoned": WIDE.tz_localize("Europe/Rome"),
    "offset": WIDE.tz_localize(datetime.timezone(datetime.timedelta(hours=-5))),
    "months": WIDE.set_axis(pd.period_range("2020-01", periods=4, freq="M")),
    "weeks": WIDE.set_axis(pd.period_range("2020-01-01", periods=4, freq="W-SAT")),
    "levels": pd.concat({"flow": WIDE * 2, "speed": WIDE}, axis=1),
    "indexed": LONG.set_index(["when", "site"]),
    "series": LONG.set_index(["when", "site"])["speed"],
    "long": LONG.assign(when=LONG["when"].dt.tz_localize("Asia/Tokyo")),
    "categories": LONG.assign(sky=pd.Categorical(["sun", "rain", None, "sun"] * 3)),
}
STATIONS = xr.Dataset(
    {
        "speed": (("station", "time"), np.where(SPEED == 3, np.nan, SPEED).T, {"units": "km/h"}),
        "checked": (("station", "time"), np.ones((3, 4), "i1") * [1, 2, 1, 1]),
        "height": ("station", [5.0, 7.0, 9.0]),
    },
    {
        "time": TIMES.to_numpy(),
        "code": ("station", IDS, {"cf_role": "timeseries_id"}),
        "lat": ("station", [44.0, 44.5, 45.0]),
        "lon": ("station", [349.0, 11.5, 12.0]),
    },
)
STATIONS["speed"].attrs["ancillary_variables"] = "checked"
PACKED = {"speed": {"dtype": "i2", "scale_factor": 0.1, "add_offset": 10, "_FillValue": -99}}


def written(name):
    with zipfile.ZipFile(ARCHIVE) as archive:
        return archive.read(name)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as temporary,
        zipfile.ZipFile(ARCHIVE, "w", zipfile.ZIP_LZMA) as archive,
    ):
        folder = Path(temporary)
        for name, frame in FRAMES.items():
            frame.to_hdf(folder / f"{name}-table.h5", key="df", format="table", index=False, complevel=1)
            if name != "categories":
                frame.to_hdf(folder / f"{name}-fixed.h5", key="df")
        WIDE.to_hdf(folder / "blosc.h5", key="df", complib="blosc", complevel=1)
        for key in ("flow", "speed"):
            FRAMES["levels"][key].to_hdf(folder / "two.h5", key=key)
        for form in ("NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_64BIT"):
            STATIONS.to_netcdf(folder / f"{form}.nc", format=form, encoding=PACKED)
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)
