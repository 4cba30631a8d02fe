"""GeoJSON, shapefiles and GeoDataFrames, and the graph of the shapes that touch."""

import io
import json
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapefile
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, box

import fnjm
from fnjm import export
from fnjm.reading import File, Limits, inspect

# Two by two, so that a and d share only a corner, and an island.
SQUARES = {"a": (10, 44), "b": (11, 44), "c": (10, 45), "d": (11, 45), "é": (14, 44)}
REGIONS = gpd.GeoDataFrame(
    {"label": list(SQUARES), "area": [1.5, 2.5, 3.5, 4.5, 5.5], "length": [4.1, 4.2, 4.3, 4.4, 4.5]},
    geometry=[box(x, y, x + 1, y + 1) for x, y in SQUARES.values()],
    crs=4326,
)
ORDER = ["d", "é", "a", "c", "b"]
READINGS = pd.DataFrame(np.arange(15.0).reshape(3, 5), pd.date_range("2024-01-01", periods=3), ORDER)
TOUCHING = {"ab", "ac", "ad", "bc", "bd", "cd"}


def edges(data):
    return {"".join(sorted(data.nodes[k] for k in pair)) for pair in data.graph.edges}


def assert_regions(data):
    assert (data.nodes, data.geographic, edges(data)) == (ORDER, True, TOUCHING)
    corners = [data.shapes.parts(m)[0].min(axis=0) for m in range(5)]
    np.testing.assert_allclose(corners, [SQUARES[node] for node in ORDER], atol=1e-6)
    np.testing.assert_allclose(data.coordinates, np.add(corners, 0.5), atol=1e-6)


def saved(folder, frame=REGIONS, name="regions.shp", **options):
    frame.to_file(folder / name, **options)
    return folder / name


@pytest.mark.parametrize("system", [4326, 32632, 3857, 3035])
@pytest.mark.parametrize("name", ["regions.shp", "regions.geojson", None])
def test_regions_in_any_projection_are_placed_and_linked(tmp_path, name, system):
    frame = REGIONS.to_crs(system)
    assert_regions(fnjm.load([READINGS, saved(tmp_path, frame, name) if name else frame]))


def test_a_shapefile_is_read_from_uploads_a_folder_or_a_zip(tmp_path):
    saved(tmp_path, REGIONS.to_crs(32632), encoding="cp1252")
    READINGS.to_csv(tmp_path / "level.csv")
    files = sorted(tmp_path.iterdir())
    assert_regions(fnjm.load([File(path, path.name.upper()) for path in files]))
    assert_regions(fnjm.load(tmp_path))
    assert_regions(fnjm.load(READINGS, edges=tmp_path / "regions.shp"))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for path in files:
            archive.write(path, f"inner/{path.name}")
    assert_regions(fnjm.load(tmp_path / "all.zip"))
    for alone in ("regions.shp", "regions.shx", "regions.prj"):
        with pytest.raises(fnjm.DataError, match=r"one of a shapefile's files\. Add the"):
            fnjm.load([READINGS, File(tmp_path / alone, alone)])


def test_a_deleted_row_takes_its_shape_with_it(tmp_path):
    path = saved(tmp_path, pd.concat([REGIONS.iloc[[4]].assign(label="a"), REGIONS]))
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    path.with_suffix(".dbf").write_bytes(table)
    assert_regions(fnjm.load([READINGS, path]))


def test_without_a_projection_the_range_decides(tmp_path):
    for frame, geographic in ((REGIONS, True), (REGIONS.to_crs(32632), False)):
        saved(tmp_path, frame).with_suffix(".prj").unlink()
        data = fnjm.load([READINGS, tmp_path / "regions.shp"])
        assert (data.geographic, edges(data)) == (geographic, TOUCHING)
        assert "names no projection" in " ".join(data.notes)


def test_a_projection_that_names_a_file_is_not_passed_on(tmp_path, monkeypatch):
    path = saved(tmp_path, REGIONS.to_crs(32632))
    projection = path.with_suffix(".prj")
    projection.write_text(f'{projection.read_text()[:-1]},EXTENSION["PROJ4","+init={tmp_path}/own:1"]]')
    linked = json.loads(REGIONS.to_crs(32632).to_json()) | {
        "crs": {"type": "link", "properties": {"href": "own.prj"}}
    }
    seen = []
    monkeypatch.setattr(pyproj.CRS, "from_wkt", lambda text: seen.append(text) or pyproj.CRS(text))
    for source in (path, io.StringIO(json.dumps(linked))):
        with pytest.warns(fnjm.ReadWarning, match="projection is unknown"):
            assert not fnjm.load(READINGS, nodes=source).geographic
    assert seen == ["unknown"]


def test_listed_edges_and_positions_come_before_the_shapes():
    listed = pd.DataFrame({"from": ["a"], "to": ["é"]})
    places = pd.DataFrame({"node": ORDER, "lon": 10.25, "lat": np.arange(5) + 44.25})
    data = inspect(READINGS, listed, [places, REGIONS]).dataset()
    assert (edges(data), data.coordinates[0].tolist(), data.shapes.present.sum()) == (
        {"aé"},
        [10.25, 44.25],
        5,
    )
    assert_regions(fnjm.load(READINGS, listed, REGIONS, graph="shapes"))
    assert "bé" in edges(fnjm.load(READINGS, nodes=REGIONS, neighbours=1))


def test_a_region_may_be_in_pieces_or_lack_a_shape():
    with pytest.warns(fnjm.ReadWarning, match="no shape for 1 node: 'é'"):
        data = fnjm.load([READINGS, REGIONS.replace({"label": {"é": "a"}})])
    assert [len(data.shapes.parts(m)) for m in range(5)] == [1, 0, 2, 1, 1]
    kept = fnjm.load([READINGS, REGIONS.iloc[:4]], only_listed=True)
    assert (len(kept.shapes), edges(kept)) == (4, TOUCHING)


def test_shapes_that_do_not_touch_are_linked_to_the_nearest():
    data = fnjm.load([READINGS, REGIONS.set_geometry([it.buffer(-0.1) for it in REGIONS.geometry])])
    assert (data.graph.n_edges, data.shapes.kind) == (10, "polygon")


def test_lines_are_linked_where_one_ends_and_not_where_they_cross():
    paths = [[(0, 0), (2, 0)], [(2, 0), (4, 0)], [(1, 0), (1, 2)], [(3, -1), (3, 1)], [(3, 1), (4, 1)]]
    data = fnjm.load([READINGS, REGIONS.set_geometry(list(map(LineString, paths)))])
    assert (data.shapes.kind, edges(data)) == ("line", {"ab", "ac", "dé"})


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=5, max_size=5, unique=True))
def test_squares_touch_when_they_are_a_kings_move_apart(cells):
    # Rounding has left slivers between them.
    frame = REGIONS.set_geometry([box(x, y, x + 1 - 1e-6, y + 1 - 1e-6) for x, y in cells])
    at = dict(zip(SQUARES, np.array(cells), strict=True))
    expected = {a + b for a in at for b in at if a < b and np.abs(at[a] - at[b]).max() == 1}
    assert edges(inspect([READINGS, frame], graph="shapes").dataset()) == expected


def test_readings_may_be_in_the_features_themselves():
    by_year = REGIONS[["label", "geometry"]].assign(**{str(2000 + t): np.arange(5.0) + t for t in range(3)})
    data = fnjm.load(io.StringIO(by_year.to_json(drop_id=True)))
    assert (data.times.tolist(), data.values[2, 1, 0], edges(data)) == ([2000, 2001, 2002], 3, TOUCHING)


def test_a_file_for_each_day_is_joined_by_the_id_that_goes_with_the_geometry():
    days = {f"{k}.geojson": REGIONS.assign(date=f"2024-01-0{k}", level=np.arange(5.0) + k) for k in (1, 2, 3)}
    data = fnjm.load({name: io.StringIO(day.to_json()) for name, day in days.items()})
    assert (data.nodes, data.features, data.values[:, 1, 0].tolist()) == (list(SQUARES), ["level"], [2, 3, 4])
    assert fnjm.load([np.ones((2, 5, 1)).cumsum(axis=0), REGIONS]).nodes == list(SQUARES)


def test_shapes_that_match_no_node_are_not_dropped_unseen():
    places = pd.DataFrame({"node": ORDER, "lon": 10.25, "lat": np.arange(5) + 44.25})
    with pytest.warns(fnjm.ReadWarning, match="none of its ids matches"):
        assert fnjm.load([READINGS, places, REGIONS.assign(label=list("vwxyz"))]).shapes is None


def test_the_export_has_the_shapes_and_reads_back():
    data = fnjm.load([READINGS, REGIONS])
    model = fnjm.FNJM(lambda_t=0, lambda_s=0).fit(data)
    export.write_geojson(data, model.memberships_, stream := io.BytesIO())
    again = fnjm.load(io.BytesIO(stream.getvalue()), features=["u_2"])
    assert_regions(again)
    np.testing.assert_allclose(again.values[:, :, 0], model.memberships_[:, :, 1], atol=1e-4)
    export.write_geojson(data, model.memberships_, stream := io.BytesIO(), shapes=False)
    assert json.loads(stream.getvalue())["features"][0]["geometry"] == {
        "type": "Point",
        "coordinates": [11.5, 45.5],
    }


def test_points_are_positions_and_a_features_id_is_an_id():
    points = gpd.GeoSeries([Point(xy) for xy in SQUARES.values()], list(SQUARES), crs=4326)
    lines = "\n".join(map(json.dumps, points.__geo_interface__["features"]))
    for source in (points, io.StringIO(points.to_json()), io.StringIO(lines)):
        data = fnjm.load(READINGS, nodes=source)
        assert (data.shapes, data.coordinates.tolist()) == (None, [list(SQUARES[node]) for node in ORDER])


def test_bad_shapes_are_refused_with_their_place(tmp_path):
    broken = json.loads(REGIONS.to_json())
    broken["features"][2]["geometry"]["coordinates"][0][1] = [1, "north"]
    with pytest.raises(fnjm.DataError, match=r"nodes, feature 3: .* not pairs of numbers"):
        fnjm.load(READINGS, nodes=io.StringIO(json.dumps(broken)))
    path = saved(tmp_path)
    with shapefile.Writer(dbf=(table := io.BytesIO())) as writer:
        writer.field("label", "C")
        writer.record("a")
    path.with_suffix(".dbf").write_bytes(table.getvalue())
    with pytest.raises(fnjm.DataError, match=r"5 shapes, and its \.dbf file 1 rows"):
        fnjm.load([READINGS, path])
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(fnjm.DataError, match="cut off"):
        fnjm.load([READINGS, path])


def test_the_limits_hold():
    assert "overlap in at least" in str(inspect([READINGS, REGIONS], limits=Limits(max_edges=3)).error)
    text = REGIONS.to_json()
    reading = inspect([READINGS, io.StringIO(text)], limits=Limits(max_unpacked_bytes=2 * len(text)))
    assert "the files unpack to" in str(reading.error)


def test_the_states_touch_as_their_published_neighbours_say(real_data):
    income, drought = real_data / "us-income", real_data / "us-drought"
    data = fnjm.load(income)
    assert (data.shape, data.graph.n_edges, data.shapes.present.all()) == ((81, 48, 1), 107, True)
    assert edges(fnjm.load(income, graph="shapes")) == edges(data)
    assert edges(fnjm.load([drought / "values.csv", real_data / "shapes"])) == edges(data)
