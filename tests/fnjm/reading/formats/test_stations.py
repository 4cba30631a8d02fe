"""NetCDF files and xarray objects."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import netcdf_file

import fnjm
from fnjm import export
from fnjm.reading import Limits, inspect
from tests.fnjm.awkward import awkward_data
from tests.fnjm.reading.formats.written import IDS, SPEED, STATIONS, TIMES, written

HOURS = {"units": "hours since 2024-03-01 00:00"}


def classic(**variables):
    """A NetCDF 3 file of variables, each (dimensions, values) or with attributes too."""
    file = netcdf_file(stream := io.BytesIO(), "w")
    for name, (dimensions, values, *attributes) in variables.items():
        values = np.asarray(values)
        for dimension, size in zip(dimensions.split(), values.shape, strict=True):
            if dimension not in file.dimensions:
                file.createDimension(dimension, size)
        variable = file.createVariable(
            name, "i4" if values.dtype == "i8" else values.dtype, dimensions.split()
        )
        variable.data[...] = values
        for key, value in dict(*attributes).items():
            setattr(variable, key, value)
    file.flush()
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_64BIT", "xarray"])
def test_stations_come_with_their_ids_places_units_and_gaps(write, form):
    data = fnjm.load(STATIONS if form == "xarray" else write("obs.nc", written(f"{form}.nc")))
    assert (data.nodes, data.features, data.units) == (IDS, ["speed"], {"speed": "km/h"})
    assert data.times.equals(TIMES)
    np.testing.assert_allclose(data.values[:, :, 0], np.where(SPEED == 3, np.nan, SPEED), atol=1e-12)
    assert (data.geographic, data.coordinates.tolist()) == (True, [[-11, 44], [11.5, 44.5], [12, 45]])


NAMES = ("station", [7, 8], {"cf_role": "timeseries_id"})
LAYOUTS = {
    "contiguous": {
        "id": NAMES,
        "size": ("station", [3, 2], {"sample_dimension": "obs"}),
        "time": ("obs", [0, 1, 2, 0, 2], HOURS),
        "level": ("obs", [1.0, 2, 3, 4, 6]),
    },
    "indexed": {
        "id": NAMES,
        "which": ("obs", [0, 1, 0, 1, 0], {"instance_dimension": "station"}),
        "time": ("obs", [0, 0, 1, 2, 2], HOURS),
        "level": ("obs", [1.0, 4, 2, 6, 3]),
    },
    "own times": {
        "id": NAMES,
        "time": ("station obs", [[0, 1, 2], [0, 2, -1]], HOURS | {"_FillValue": -1}),
        "level": ("station obs", [[1.0, 2, 3], [4, 6, 0]]),
    },
    "points": {
        "station_id": ("obs", [7, 8, 7, 8, 7]),
        "lon": ("obs", [1.0, 2, 1, 2, 1]),
        "lat": ("obs", [5.0, 6, 5, 6, 5]),
        "time": ("obs", [0, 0, 1, 2, 2], HOURS),
        "level": ("obs", [1.0, 4, 2, 6, 3]),
    },
    "unwritten and bounded": {
        "station": ("station", [7, 8]),
        "time": ("time", [0, 1, 2], HOURS | {"bounds": "edges"}),
        "edges": ("time two", [[0, 1], [1, 2], [2, 3]]),
        "level": ("time depth station", np.float32([[[1, 4]], [[2, 9.969209968386869e36]], [[3, 6]]])),
    },
    "invalid": {
        "station": ("station", [7, 8]),
        "time": ("time", [0, 1, 2], HOURS),
        "level": ("time station", [[1, 4], [2, 99], [3, 6]], {"valid_range": np.int32([0, 50])}),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_readings(layout):
    data = fnjm.load(classic(**LAYOUTS[layout]))
    assert (data.nodes, data.features, str(data.times[-1])) == (["7", "8"], ["level"], "2024-03-01 02:00:00")
    np.testing.assert_array_equal(data.values[:, :, 0], [[1, 4], [2, np.nan], [3, 6]])


def test_files_of_one_station_each_are_joined():
    def station(k):
        place = {"lon": ("", float(k)), "lat": ("", 50.0)}
        return classic(**place, time=("time", [0, 1, 2], HOURS), level=("time", [k, k + 0.5, 9.0]))

    data = fnjm.load({"up.nc": station(1), "down.nc": station(2)})
    assert (data.nodes, data.values[1, :, 0].tolist()) == (["up", "down"], [1.5, 2.5])
    assert data.coordinates.tolist() == [[1, 50], [2, 50]]


def test_files_of_one_time_each_are_joined():
    data = fnjm.load({f"{t}.nc": STATIONS.drop_vars("height").isel(time=t) for t in (0, 2, 3)})
    assert (data.nodes, data.features, data.values[-1, :, 0].tolist()) == (IDS, ["speed"], SPEED[3].tolist())


def test_a_grids_cells_are_nodes_but_for_the_empty_ones():
    cells = np.arange(12.0).reshape(3, 2, 2)
    cells[:, 0, 1] = np.nan
    grid = xr.DataArray(
        cells, {"time": TIMES[:3].to_numpy(), "lat": [40, 41], "lon": [7.5, 8.5]}, name="rain"
    )
    data = fnjm.load(grid)
    assert data.coordinates.tolist() == [[7.5, 40], [7.5, 41], [8.5, 41]]
    assert (data.features, data.values[1, :, 0].tolist()) == (["rain"], [4, 6, 7])


@pytest.mark.parametrize(
    ("units", "calendar", "counts", "last"),
    [
        ("hours since 1-1-1 00:00:0.0", "standard", [17522880.0, 17522904.0], "2000-01-01"),
        ("days since 2000-01-01", "noleap", [364, 365], "2001-01-01"),
        ("days since 2000-01-01 00:00 +02:00", "gregorian", [0, 1 / 24], "1999-12-31 23:00"),
        ("months since 1960-01-01", "360", [12.5, 13.5], "1961-02-01"),
        ("Seconds since 1970-01-01T00:00:00Z", "standard", [0, 60], "1970-01-01 00:01"),
    ],
)
def test_counted_times_follow_their_calendar(units, calendar, counts, last):
    time = ("time", counts, {"units": units, "calendar": calendar})
    data = fnjm.load(classic(time=time, level=("time site", [[1.0, 2], [3, 5]])))
    assert data.times[-1] == pd.Timestamp(last)


def test_counted_times_are_in_utc_and_flags_are_categories():
    sky = ("time site", [[1, 2], [2, 2]], {"flag_values": np.int32([1, 2]), "flag_meanings": "clear cloudy"})
    data = fnjm.load(classic(time=("time", [0, 1], HOURS), sky=sky), timezone="Europe/Rome")
    assert (str(data.times[0]), data.categories) == (
        "2024-03-01 01:00:00+01:00",
        {"sky": ["clear", "cloudy"]},
    )


def test_a_further_dimension_gives_features():
    cells = np.arange(24.0).reshape(2, 3, 4) ** 2
    labels = {"feature": ["flow", "speed"], "sensor": IDS, "year": [2001, 2002, 2003, 2004]}
    data = fnjm.load(xr.DataArray(cells, labels))
    assert (data.features, data.nodes, data.times.tolist()) == tuple(labels.values())
    np.testing.assert_array_equal(data.values, cells.T)
    depths = xr.DataArray(cells, {"depth": [5, 10], "station": IDS, "time": TIMES.to_numpy()}, name="temp")
    assert fnjm.load(depths).features == ["temp_5", "temp_10"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"time": ("obs", [0, 59, 2, 0, 2], {"units": "days since 2000-01-01", "calendar": "360_day"})},
            "30 February",
        ),
        ({"time": ("obs", [0, 1, 2, 0, 2], {"units": "hours since the start"})}, "are no dates"),
        ({"size": ("station", [3, 2**30], {"sample_dimension": "obs"})}, "size does not fit"),
        ({"id": ("station", [7, 7], {"cf_role": "timeseries_id"})}, "repeated ids"),
        ({"level": ("station", [1.0, 2])}, "no variable along 'obs'"),
    ],
)
def test_a_file_that_contradicts_itself_is_refused(changes, message):
    with pytest.raises(fnjm.DataError, match=message):
        fnjm.load(classic(**LAYOUTS["contiguous"] | changes))


def test_the_readings_are_counted_before_they_are_spread_out():
    vast = xr.DataArray(np.broadcast_to(1.0, (10**5, 10**5)), dims=("time", "station"))
    assert "the files unpack to" in str(inspect(vast, limits=Limits(max_unpacked_bytes=10**6)).error)


def test_the_result_comes_back_as_xarray_and_can_be_saved():
    data = awkward_data()
    model = fnjm.FNJM(lambda_t=0.1).fit(data)
    result = export.to_xarray(data, model, regime_names=["a", "b"])
    at = result.sel(node=data.nodes[2], time=data.times[5].tz_convert(None))
    assert at["memberships"].to_numpy().tolist() == model.memberships_[5, 2].tolist()
    assert at["regime_name"].sel(regime=at["label"]) == "ab"[model.labels_[5, 2]]
    assert [at["lon"], at["lat"]] == data.coordinates[2].tolist()
    assert result["prototype_regime"].to_numpy().tolist() == model.prototypes_["regime"].tolist()
    plain = fnjm.load(STATIONS)
    saved = export.to_xarray(plain, fnjm.FNJM().fit(plain)).to_netcdf(engine="scipy")
    assert fnjm.load(io.BytesIO(saved), features="memberships_2").nodes == IDS
