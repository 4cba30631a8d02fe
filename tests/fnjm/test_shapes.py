import io
from dataclasses import replace

import numpy as np
import pytest

import fnjm
from fnjm.shapes import Shapes


def box(x, y, size=1):
    return [[x, y], [x + size, y], [x + size, y + size], [x, y + size], [x, y]]


RING = {"type": "Polygon", "coordinates": [box(0, 0, 4), box(1, 1)[::-1]]}
ISLANDS = {"type": "MultiPolygon", "coordinates": [[box(9, 9)], [box(4, 0, 2)]]}
GEOMETRIES = [RING, None, ISLANDS]


def test_geometries_come_back_as_they_went_in_and_in_any_order():
    shapes = Shapes.from_geometries(GEOMETRIES)
    assert [shapes.geometry(m) for m in range(3)] == GEOMETRIES
    taken = shapes.take([2, -1, 0, 2])
    assert [taken.geometry(m) for m in range(4)] == [ISLANDS, None, RING, ISLANDS]
    np.testing.assert_allclose(shapes.centres(), [[2, 2], [np.nan, np.nan], [5, 1]])


def test_rings_are_closed_flattened_and_turned_as_geojson_asks():
    outer = [[x, y, 7] for x, y in box(0, 0, 4)[::-1][:-1]]
    shapes = Shapes.from_geometries([{"type": "Polygon", "coordinates": [outer, box(1, 1)]}])
    assert shapes.geometry(0) == RING


def test_a_line_has_its_centre_halfway_along():
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 0], [1, 3]]}
    shapes = Shapes.from_geometries([line, {"type": "Point", "coordinates": [0, 0]}])
    assert (shapes.kind, shapes.geometry(0), shapes.geometry(1)) == ("line", line, None)
    assert shapes.centres()[0].tolist() == [1, 1]


@pytest.mark.parametrize("path", [[[0, 0], [1]], [[0, 0], [1, None]], "ab", [1, 2], [[[0, 0], [1, 1]]]])
def test_bad_points_are_refused(path):
    with pytest.raises(fnjm.DataError, match="pairs of numbers"):
        Shapes.from_geometries([{"type": "LineString", "coordinates": path}])


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "ring"},
        {"node_starts": np.array([0, 1, 2, 4])},
        {"part_starts": np.array([0, 5, 10, 15, 99])},
    ],
)
def test_arrays_that_contradict_each_other_are_refused(change):
    with pytest.raises(fnjm.DataError, match="do not fit together"):
        replace(Shapes.from_geometries(GEOMETRIES), **change)


def test_shapes_place_the_nodes_and_are_saved():
    bare = fnjm.Dataset.from_array(np.arange(12.0).reshape(4, 3, 1))
    data = replace(bare, shapes=Shapes.from_geometries(GEOMETRIES))
    assert data.coordinates[0].tolist() == [2, 2]
    fnjm.save_project(stream := io.BytesIO(), data, fnjm.FNJM().fit(data))
    reopened = fnjm.load_project(stream).data
    assert [reopened.shapes.geometry(m) for m in range(3)] == GEOMETRIES
    with pytest.warns(UserWarning, match="an entry for each of the 3 nodes"):
        assert replace(bare, shapes=data.shapes.take([0])).shapes is None
