"""Tar archives, the formats that are not read, and a dataset's name."""

import gzip
import io
import pickle
import subprocess
import sys
import tarfile
import zipfile

import numpy as np
import pytest

import fnjm
from fnjm.reading import File, Limits, inspect

DAYS = {f"./days/{day}.csv": f"time,node,x\n{day},a,{day}.5\n{day},b,7.5\n".encode() for day in range(3)}


def tar(files, mode="w", link=None):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
        if link:
            member = tarfile.TarInfo("more.csv")
            member.type, member.linkname = tarfile.SYMTYPE, str(link)
            archive.addfile(member)
    return stream.getvalue()


def zipped(name):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(name, b"")
    return stream.getvalue()


@pytest.mark.parametrize("packing", ["", "gz", "bz2", "xz"])
def test_a_tar_is_read_like_a_folder(write, packing):
    data = fnjm.load(write("week.tar", tar(DAYS | {"README": b"About", "._0.csv": b"\0"}, f"w:{packing}")))
    assert (data.name, data.values[:, 0, 0].tolist()) == ("week", [0.5, 1.5, 2.5])


def test_a_tars_links_are_not_followed_and_its_limits_hold(write):
    outside = write("outside.csv", "time,node,x|3,a,1|3,b,2")
    with pytest.warns(fnjm.ReadWarning, match=r"links are not followed, so 'more\.csv'"):
        assert fnjm.load(write("a.tar", tar(DAYS, link=outside))).shape[0] == 3
    assert "has 3 files" in str(inspect(write("a.tar", tar(DAYS)), limits=Limits(max_files=2)).error)
    swollen = write("a.tgz", tar({"a.csv": bytes(10**6)}, "w:gz"))
    assert "unpack to" in str(inspect(swollen, limits=Limits(max_unpacked_bytes=10**5)).error)
    for size in (1024, 1100, 1540):
        assert "cut off" in str(inspect(write("a.tar", tar(DAYS)[:size])).error)


@pytest.mark.parametrize(
    ("content", "what"),
    [
        *(
            (pickle.dumps(it, protocol), "a Python pickle")
            for protocol in range(6)
            for it in ({"a": [1]}, np.eye(40))
        ),
        (pickle.dumps(list(range(5000)), 0), "a Python pickle"),
        (gzip.compress(pickle.dumps([1], 0)), "a Python pickle"),
        (zipped("model/data.pkl"), "a Python pickle"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "R data"),
        (b"MATLAB 7.3 MAT-file", "a MATLAB file"),
        (b"<stata_dta><header>", "a Stata file"),
        (b"SQLite format 3\0" + bytes(52) + b"GPKG", "a GeoPackage"),
        (b'{"type": "Topology", "objects": {}}', "TopoJSON"),
        (b'<?xml version="1.0"?>\n<kml xmlns="">', "KML"),
        (b'<?xml version="1.0"?>\n<rows/>', "XML"),
        (b"<rows><row>1</row></rows>", "XML"),
        (b"<!DOCTYPE html><html>", "a web page"),
        (b"CDF\x05\0\0", "NetCDF in the 64-bit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_as_what_it_is(write, content, what):
    assert f" is {what}" in str(inspect(write("data.bin", content)).error)


@pytest.mark.parametrize("top", ["county,x", "(site),x", "<b>a</b>,x", "GRIB,x", "Rar!,x", "CDF,x"])
def test_a_table_that_starts_like_one_is_still_a_table(write, top):
    assert fnjm.load(write("a.csv", f"{top}|1.5,2.5|3.5,4.")).values[:, :, 0].tolist() == [
        [1.5, 2.5],
        [3.5, 4],
    ]


def test_files_of_other_formats_beside_a_values_csv_cannot_spoil_it(write, tmp_path):
    write("values.csv", DAYS["./days/1.csv"] + b"2,a,3\n2,b,4\n")
    write("summary.json", '{"model": "paper"}')
    write("weights.h5", b"\x89HDF")
    with pytest.warns(fnjm.ReadWarning, match=r"weights\.h5 is damaged.*left out"):
        assert fnjm.load(tmp_path).shape == (2, 2, 1)


@pytest.mark.parametrize(
    ("stems", "name"),
    [
        (["ring_road"], "ring_road"),
        (["d04_5min_2025_10_06", "d04_5min_2025_10_07"], "d04_5min"),
        (["2023-rain", "2024-rain"], "rain"),
        (["2024-01-01", "2024-01-02"], "x"),
        (["data (2)"], "x"),
    ],
)
def test_a_dataset_is_named_after_what_its_files_share(write, stems, name):
    files = [
        File(write(f"{k}.csv", content), f"{stem}.csv")
        for k, (stem, content) in enumerate(zip(stems, DAYS.values(), strict=False))
    ]
    assert inspect(files).data.name == name


def test_no_formats_library_is_imported_before_it_is_needed():
    libraries = {
        "cftime",
        "geopandas",
        "h5py",
        "libpysal",
        "networkx",
        "pyproj",
        "shapefile",
        "shapely",
        "xarray",
    }
    code = f"import sys, fnjm; print({libraries} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
