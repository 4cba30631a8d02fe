import io
import pickle
import sys

import h5py
import numpy as np
import pytest

import fnjm
from fnjm.reading import Limits, inspect
from tests.fnjm.reading.formats.written import FRAMES, IDS, SPEED, written

READABLE = [(name, layout) for name in FRAMES for layout in ("fixed", "table")]
READABLE = [pair for pair in READABLE if pair not in (("long", "fixed"), ("categories", "fixed"))]


def changed(write, change, sample="wide-fixed.h5"):
    path = write("speed.h5", written(sample))
    with h5py.File(path, "r+") as file:
        change(file)
    return path


@pytest.mark.parametrize(("name", "layout"), READABLE)
def test_a_stored_frame_reads_as_the_frame_does(write, name, layout):
    data, expected = fnjm.load(write("a.h5", written(f"{name}-{layout}.h5"))), fnjm.load({"a": FRAMES[name]})
    np.testing.assert_array_equal(
        data.values[:, :, data.features.index("speed") if len(data.features) > 1 else 0], SPEED
    )
    np.testing.assert_array_equal(data.values, expected.values)
    assert list(map(str, data.times)) == list(map(str, expected.times))
    assert (data.nodes, data.features, data.categories) == (
        expected.nodes,
        expected.features,
        expected.categories,
    )
    assert "tables" not in sys.modules


def test_each_key_is_a_feature(write):
    data = fnjm.load(write("two.h5", written("two.h5")))
    assert data.features == ["flow", "speed"]
    np.testing.assert_array_equal(data.values, np.dstack([2 * SPEED, SPEED]))


def test_the_nanoseconds_of_older_pandas_have_no_unit(write):
    def age(file):
        file["df/axis1"][:] *= 1000
        file["df/axis1"].attrs["kind"] = np.bytes_("datetime64")

    assert fnjm.load(changed(write, age)).times.equals(FRAMES["wide"].index)


def test_plain_arrays_are_read_like_an_npz(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["data"], file["nodes"] = SPEED, IDS
    data = fnjm.load(tmp_path / "a.h5")
    assert (data.nodes, data.values[:, :, 0].tolist()) == (IDS, SPEED.tolist())


def test_nothing_is_unpickled(write, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    def plant(file):
        for key in ("freq", "name", "tz"):
            file["df/axis1"].attrs[key] = np.bytes_(pickle.dumps(Trap(), 0))

    np.testing.assert_array_equal(fnjm.load(changed(write, plant)).values[:, :, 0], SPEED)
    assert not (tmp_path / "sprung").exists()
    with pytest.raises(fnjm.DataError, match=r"'site' as a pickle.*format='table'"):
        fnjm.load(write("a.h5", written("long-fixed.h5")))


@pytest.mark.parametrize("way", ["link", "virtual", "storage"])
def test_nothing_outside_the_file_is_read(tmp_path, way):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["data"] = SPEED
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if way == "link":
            file["data"] = h5py.ExternalLink(other, "data")
        elif way == "virtual":
            layout = h5py.VirtualLayout((4, 3), float)
            layout[:] = h5py.VirtualSource(other, "data", (4, 3))
            file.create_virtual_dataset("data", layout)
        else:
            file.create_dataset("data", (4, 3), "u1", external=[(other, 0, 12)])
    with pytest.raises(fnjm.DataError, match="'data' is a link to another file"):
        fnjm.load(tmp_path / "a.h5")


def test_an_array_is_counted_before_it_is_read():
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.create_dataset("data", (10**7, 10**7), "u1", chunks=(10, 10))
    reading = inspect(io.BytesIO(stream.getvalue()), limits=Limits(max_unpacked_bytes=10**6))
    assert "unpack to at least 800,000,000," in str(reading.error)


@pytest.mark.parametrize(
    ("content", "message"),
    [(written("blosc.h5"), "with 'blosc'.*zlib"), (written("two.h5")[:3000], "cut off")],
    ids=range(2),
)
def test_a_file_that_cannot_be_read_says_why(write, content, message):
    with pytest.raises(fnjm.DataError, match=message):
        fnjm.load(write("a.h5", content))
