import base64

import numpy as np
import pytest

from components.explore.scene import scene
from components.map import carriageways
from components.map.outlines import around, thinned
from fnjm.shapes import Shapes
from tests.browser.exploring import river
from tests.components.map.samples import motorway, patchwork, roads_of


def unpacked(data):
    made = scene(data)["map"]
    kinds = {"places": "<f4", "points": "<f4", "lanes": "<f4", "edges": "<i4", "node_starts": "<i4"}
    return made | {name: np.frombuffer(base64.b64decode(made[name]), kind) for name, kind in kinds.items()}


def polygons(*rings):
    return Shapes.from_geometries({"type": "Polygon", "coordinates": [ring]} for ring in rings)


def test_places_far_from_zero_keep_their_detail():
    coordinates = river().coordinates / 1e4 + [5e5, 5e6]
    made = unpacked(river(coordinates=coordinates))
    np.testing.assert_allclose(made["places"].reshape(-1, 2) + made["origin"], coordinates, atol=1e-6, rtol=0)
    assert (made["geographic"], len(made["edges"]), len(made["points"])) == (False, 22, 0)


def test_edges_are_drawn_only_to_nodes_without_a_shape():
    data = patchwork(4, 3)
    assert not len(unpacked(data)["edges"])
    data = patchwork(4, 3, shapes=data.shapes.take([-1, *range(1, 12)]))
    assert unpacked(data)["edges"].tolist() == [0, 1, 0, 4]


def test_a_region_without_coordinates_still_counts_as_drawn():
    data = patchwork(4, 3)
    data = patchwork(4, 3, shapes=data.shapes.take([-1, *range(1, 12)]))
    data.coordinates[:2] = np.nan
    assert scene(data)["remark"] == "Not drawn: 1 node without coordinates."


def test_the_date_line_parts_no_shape_from_its_node():
    def ring(west, east):
        return [[west, 50], [east, 50], [east, 55], [west, 55]]

    shapes = polygons(ring(172, 179), ring(178, -178), ring(-180, 180), ring(-10, 10))
    moved = around(shapes, np.array([[-150.0, 52], [181, 52], [0, 52], [0, 52]]))
    extents = [(part[:, 0].min(), part[:, 0].max()) for node in range(4) for part in moved.parts(node)]
    assert extents == [(-188, -181), (178, 182), (-180, 180), (-10, 10)]


def test_thinning_keeps_every_region_its_area_and_its_neighbours_border():
    shapes = patchwork(6, 5, detail=100).shapes
    thin = thinned(shapes, most=1500)
    assert 700 < len(thin.points) <= 1500
    assert thin.present.all()

    def area(ring):
        x, y = (ring - ring[0]).T
        return (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() / 2

    before, after = ([area(it.parts(node)[0]) for node in range(30)] for it in (shapes, thin))
    np.testing.assert_allclose(after, before, rtol=0.05)
    inner, *others = (set(map(tuple, thin.parts(node)[0])) for node in (7, 0, 1, 2, 6, 8, 12, 13, 14))
    assert inner <= set().union(*others)


def test_a_station_colours_the_road_halfway_to_its_neighbours_and_past_one_without_a_place():
    places = np.array([[0, 0], [2, 0], [np.nan, np.nan], [2, 4], [9, 9]])
    lines = carriageways.lines(roads_of({"A": [0, 1, 2, 3]}, 5), places)
    assert [[part.tolist() for part in lines.parts(node)] for node in range(5)] == [
        [[[0, 0], [1, 0]]],
        [[[1, 0], [2, 0], [2, 2]]],
        [],
        [[[2, 2], [2, 4]]],
        [],
    ]


def test_each_direction_takes_its_right_and_a_lane_beside_it_goes_further_out():
    made = unpacked(motorway())
    assert made["lanes"].tolist() == [0.5] * 24 + [1.5] * 6 + [0]
    assert [(sign["name"], sign["arrow"]) for sign in made["signs"]] == [
        ("5 N", True),
        ("5 S", True),
        ("5 N HOV", True),
    ]


@pytest.mark.parametrize(
    ("second", "roads", "lanes"),
    [
        ([[1, 0], [2, 0]], None, [0, 0]),
        ([[1, 0], [0, 0]], None, [0.5, 0.5]),
        ([[2, 0], [1, 0]], roads_of({"A": [0, 1]}, 2), [0.5, -0.5]),
    ],
)
def test_lines_from_a_file_are_moved_aside_only_to_part_directions(second, roads, lanes):
    shapes = Shapes.from_geometries(
        {"type": "LineString", "coordinates": it} for it in ([[0, 0], [1, 0]], second)
    )
    assert carriageways.lanes(shapes, roads, shapes.centres()).tolist() == lanes


def test_roads_without_links_or_coordinates_are_still_drawn():
    assert not len(unpacked(motorway(roads=roads_of({"A": [0]}, 31)))["points"])
    assert np.diff(unpacked(motorway(coordinates=None))["node_starts"]).sum() == 30
