"""Graphs and directions from road columns and from directed edges."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fnjm
from fnjm.cli import main
from fnjm.reading import inspect
from fnjm.traffic import chains

MILE = 1 / 69.09  # in degrees of latitude


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" | ", "\n")), dtype=str, keep_default_na=False)


def readings(ids, n_times=4):
    index = pd.MultiIndex.from_product(
        [pd.date_range("2025-01-06", periods=n_times, freq="5min"), ids], names=["time", "station"]
    )
    return pd.DataFrame({"speed": np.random.default_rng(0).normal(65, 2, len(index))}, index).reset_index()


def read(nodes, edges=None, **options):
    nodes = table(nodes) if isinstance(nodes, str) else nodes
    return inspect(readings(sorted(nodes.iloc[:, 0])), edges and table(edges), nodes, **options)


def ways(data):
    roads = data.roads
    return {name: " ".join(data.nodes[m] for m in roads.along(c)) for c, name in enumerate(roads.names)}


def named(data, pairs):
    return {data.nodes[a] + data.nodes[b] for a, b in pairs}


def district():
    """Two freeways that cross, both ways, with an HOV lane and ramps, as a PeMS station list has them."""
    rows = [
        (road, way, mile + 10, lane)
        for road, both in ((5, "NS"), (22, "EW"))
        for way in both
        for mile in np.arange(12) * 0.4
        for lane in ("ML", "HV", "OR")[: 3 if road == 5 else 1]
    ]
    listed = pd.DataFrame(rows, columns=["Fwy", "Dir", "Abs_PM", "Type"]).sample(frac=1, random_state=0)
    along = (listed.Abs_PM - 12) * MILE
    listed.insert(0, "ID", 1200000 + np.arange(len(listed)))
    return listed.assign(
        Latitude=33 + along * (listed.Fwy == 5),
        Longitude=-117 + 1.19 * along * (listed.Fwy == 22),
        Length=np.where(listed.Type == "OR", np.nan, 0.4),
    )


@pytest.mark.parametrize("source", ["made up", "District 12"])
def test_a_jam_stays_on_its_carriageway(source, request):
    listed = district()
    if source == "District 12":
        listed = pd.read_csv(next(request.getfixturevalue("real_data").glob("pems-d12/*meta*")), sep="\t")
    values = readings(listed.ID, 24)
    station = listed.set_index("ID").loc[values.station].reset_index()
    reach = station.Abs_PM[(station.Fwy == 5) & (station.Type == "ML")].quantile([0.3, 0.7])
    planted = (station.Fwy == 5) & (station.Dir == "N") & (station.Type == "ML")
    planted &= station.Abs_PM.between(*reach) & values.time.dt.minute.between(15, 50)
    planted &= values.time.dt.hour == 1
    values.loc[planted, "speed"] -= 45
    values.loc[~station.Type.isin(["ML", "HV"]), "speed"] = np.nan
    values["flow"] = np.random.default_rng(1).normal(300, 5, len(values))

    def fitted(**options):
        data = inspect(values, nodes=listed, **options).dataset()
        kinds = listed.set_index(listed.ID.astype(str)).loc[data.nodes]
        way = (kinds.Fwy.astype(str) + kinds.Dir + kinds.Type).to_numpy()
        first, second = way[data.graph.edges].T
        return data, way, (first != second).mean()

    def jammed(data, **settings):
        return fnjm.suggest(data).set_params(**settings).fit(data).memberships_[:, :, -1]

    data, way, crossing = fitted()
    on_road, truth = data.roads.carriageway >= 0, data.values[:, :, 0] < 40
    assert crossing == 0
    assert data.graph.n_edges == on_road.sum() - len(data.roads.names)
    assert truth.sum() == planted.sum()
    found = jammed(data) > 0.5
    assert found[truth].all()
    assert not found[:, on_road & ~truth.any(axis=0)].any()
    smoothed = jammed(data, lambda_s=2)
    assert smoothed[truth].mean() > 0.7
    assert smoothed[:, way == "5SML"].max() < 0.05

    # Linked to the nearest stations, the jam and the free side pull each other out of shape.
    data, way, crossing = fitted(graph="coordinates")
    assert crossing > 0.4
    assert jammed(data, lambda_s=2)[truth].mean() < 0.5


def test_a_station_list_gives_directions_lengths_and_a_word_on_ramps():
    reading = read(district())
    roads = reading.data.roads
    assert roads.names == ["5 N", "5 N HOV", "5 S", "5 S HOV", "22 E", "22 W"]
    assert [roads.marker[roads.along(c)[0]] for c in range(6)] == pytest.approx(
        [10, 10, 14.4, 14.4, 10, 14.4]
    )
    assert (roads.unit, roads.directed) == ("mi", True)
    assert np.diff(roads.position[roads.links]) == pytest.approx(0.4)
    assert "24 stations on them are on no carriageway and linked to nothing" in reading.text()
    assert "HOV lanes, with 24 stations" in reading.text()
    assert reading.cautions == []
    assert len(read(district(), ramps=False).data.nodes) == 72


@pytest.mark.parametrize("options", [{"graph": "coordinates"}, {"neighbours": 2}, {"threshold": 1}])
def test_the_graph_of_the_coordinates_is_as_without_roads(options):
    reading = read(district(), **options)
    plain = read(district()[["ID", "Latitude", "Longitude"]], **options).data
    assert (reading.data.graph.weights != plain.graph.weights).nnz == 0
    assert "join different carriageways" in reading.cautions[0]


def test_probe_segments_follow_their_order_and_become_lines():
    rows = [
        (
            f"{way[0]}{k}",
            "I-80",
            way,
            k + 1,
            0.5 + k / 2,
            40 + ends[k] * MILE,
            -100,
            40 + ends[k + 1] * MILE,
            -100,
        )
        for way, ends in (("WESTBOUND", [0, 0.5, 1.5, 3]), ("EASTBOUND", [3, 2.5, 1.5, 0]))
        for k in (2, 0, 1)
    ]
    titles = "tmc road direction road_order miles start_latitude start_longitude end_latitude end_longitude"
    segments = pd.DataFrame(rows, columns=titles.split())
    for dropped in ([], ["road_order"], ["road_order", "miles"]):
        data = read(segments.drop(columns=dropped)).dataset()
        assert ways(data) == {"I-80 E": "E0 E1 E2", "I-80 W": "W0 W1 W2"}
        size = 1.609 if "miles" in dropped else 1
        assert data.roads.position[:3] / size == pytest.approx([0, 0.75, 2], abs=0.01)
        assert data.roads.length[:3] / size == pytest.approx([0.5, 1, 1.5], abs=0.01)
        assert data.shapes.parts(3)[0].ravel() == pytest.approx([-100, 40, -100, 40 + 0.5 * MILE])


@pytest.mark.parametrize(
    ("nodes", "options", "expected", "unit"),
    [
        ("id,route,dir,milepost | a,7,SB,1 | b,7,South,2 | c,7,s,R3.5", {}, {"7 S": "c b a"}, "mi"),
        (
            "id,road,km | a,I-5 N,1 | b,I-5 N,2 | c,I5SB,1 | d,I5SB,2",
            {},
            {"I-5 N": "a b", "I5 S": "d c"},
            "km",
        ),
        ("id,road,direction,position (m) | a,A1,-,100 | b,A1,-,900", {}, {"A1 -": "b a"}, "km"),
        ("id,road,direction,seq | a,A1,in,2 | b,A1,in,1", {}, {"A1 in": "b a"}, ""),
        ("id,road,direction,position | a,A1,N,2.5 | b,A1,N,1", {"road_unit": "km"}, {"A1 N": "b a"}, "km"),
        # The map overrules the custom of markers that rise to the north, and shows their unit.
        (
            "id,road,dir,position,lat,lon | a,1,N,0,50.02,8 | b,1,N,1.1,50.01,8 | c,1,N,2.2,50,8",
            {},
            {"1 N": "c b a"},
            "km",
        ),
        ("id,road,dir,lat,lon | a,1,S,50,8 | b,1,S,50.02,8 | c,1,S,50.01,8", {}, {"1 S": "b c a"}, "km"),
        (
            "id,via,lato,dove | a,A4,W,1.5 | b,A4,W,2.5",
            {"road_column": "via", "direction_column": "lato", "position_column": "dove"},
            {"A4 W": "b a"},
            "",
        ),
        (
            "id,road,dir,km | a,1,A,1 | b,1,A,2 | c,1,B,1 | d,1,B,2",
            {"reverse_roads": ["1 b"]},
            {"1 A": "a b", "1 B": "d c"},
            "km",
        ),
        ("id,fwy,direction,km | a,I5-N,N,2 | b,I5-N,N,1", {}, {"I5 N": "b a"}, "km"),
        ("id,fwy,dir,abs_pm | a,5,N,1 | b,5,N,2", {"reverse": True}, {"5 N": "b a"}, "mi"),
    ],
)
def test_any_node_file_with_such_columns(nodes, options, expected, unit):
    data = read(nodes, **options).dataset()
    assert (ways(data), data.roads.unit, data.roads.directed) == (expected, unit, True)
    assert {tuple(sorted(link)) for link in data.roads.links.tolist()} == set(map(tuple, data.graph.edges))


def test_markers_that_start_anew_give_way_to_the_map():
    miles = np.arange(8) * 5
    nodes = pd.DataFrame({"id": list("abcdefgh"), "road": 5, "dir": "N", "postmile": miles % 19})
    reading = read(nodes.assign(lat=33 + miles * MILE, lon=-117))
    assert ways(reading.data) == {"5 N": "a b c d e f g h"}
    assert "disagree with the coordinates" in reading.cautions[0]


def test_columns_beside_the_readings_serve_unless_they_change():
    values = readings(list("abc")).assign(road="A2", direction="W", km=[1.0, 3.0, 2.5] * 4)
    assert ways(fnjm.load(values)) == {"A2 W": "b c a"}
    assert fnjm.load(values.assign(km=np.arange(12.0) % 5)).roads is None


MARKERS = "node,milemarker,length | b,53.6,0.35 | a,53.3,0.3 | c,54.1,0.5"


@pytest.mark.parametrize("edges", [None, "from,to | a,b | b,c"])
def test_a_lone_marker_gives_the_order_and_the_user_the_direction(edges):
    data = read(MARKERS, edges).dataset()
    assert (ways(data), data.roads.directed, data.coordinates) == ({"The road": "a b c"}, False, None)
    assert named(data, data.graph.edges) == {"ab", "bc"}
    assert named(data, read(MARKERS, edges, directed=True).data.roads.links) == {"ab", "bc"}
    for options in ({"reverse": True}, {"directed": True, "reverse": True}):
        turned = read(MARKERS, edges, **options).dataset()
        assert (ways(turned), turned.roads.directed) == ({"The road": "c b a"}, True)
        assert named(data, turned.roads.links) == {"cb", "ba"}
        assert (turned.graph.weights != data.graph.weights).nnz == 0


def test_given_edges_keep_their_graph_and_if_directed_overrule_the_markers():
    edges = "from,to | c,b | b,a | c,a"
    data = read(MARKERS, edges, directed=True).dataset()
    assert ways(data) == {"The road": "c b a"}
    assert named(data, data.graph.edges) == {"ab", "bc", "ac"}
    assert named(data, read(MARKERS, edges, graph="roads").data.graph.edges) == {"ab", "bc"}


@pytest.mark.parametrize(
    ("nodes", "edges"),
    [
        ("id,position,order | a,1.5,1 | b,2.5,2 | c,3.5,3", None),
        ("id,road,direction,lat,lon | a,High St,N,50,8 | b,Mill Rd,N,50.1,8 | c,Park Av,S,50.2,8", None),
        ("id,milepost | a,1 | b,3 | c,2 | d,4", "from,to | a,b | b,c | a,d"),
        ("id,milepost,lat,lon | a,1,50,8 | b,2,51,8 | c,3,50,8.1 | d,4,51,8.1 | e,5,50,8.2", None),
    ],
)
def test_lookalikes_give_no_roads(nodes, edges):
    assert read(nodes, edges).dataset().roads is None


def test_directed_edges_may_branch():
    edges = "from,to,metres | a,b,500 | b,c,500 | c,d,1000 | d,e,1000 | c,x,200 | y,b,100 | e,z,5 | z,e,5"
    nodes = "id | " + " | ".join("abcdexyz")
    assert read(nodes, edges).data.roads is None
    data = read(nodes, edges, directed=True).dataset()
    assert named(data, data.roads.links) == {"ab", "bc", "cd", "de", "cx", "yb"}
    assert ways(data) == {"y to e": "y b c d e", "a": "a", "x": "x"}
    assert data.roads.position[data.roads.along(0)] == pytest.approx([0, 0.1, 0.6, 1.6, 2.6])
    assert (data.roads.unit, data.roads.length[3]) == ("km", 1)
    assert named(data, read(nodes, edges, reverse=True).data.roads.links) >= {"ed", "xc"}


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7)).filter(lambda p: p[0] != p[1]), min_size=1))
def test_every_linked_node_is_in_one_chain_of_real_links(pairs):
    links = np.array(sorted(pairs))
    roads = chains.from_links(links, np.ones(len(links)), "km", list("abcdefgh"))
    assert set(np.flatnonzero(roads.carriageway >= 0)) == set(links.ravel())
    for c in range(len(roads.names)):
        along = roads.along(c).tolist()
        assert set(pairwise(along)) <= pairs


@pytest.mark.parametrize(
    ("nodes", "edges", "options", "message"),
    [
        ("id | a | b", None, {"graph": "roads"}, "No file places the nodes along roads"),
        ("id | a | b", None, {"reverse": True}, "no direction of travel without edges"),
        ("id | a | b", "from,to | a,b | b,a", {"directed": True}, "every edge both ways"),
        (MARKERS, None, {"reverse_roads": ["5 N"]}, "no carriageway. Choose from 'The road'"),
        (MARKERS, None, {"road_column": "Fwy"}, "no column 'Fwy'"),
        ("id,side | a,left | b,right", None, {"position_column": "side"}, "one number for each node"),
    ],
)
def test_what_cannot_be_done_is_refused(nodes, edges, options, message):
    with pytest.raises(fnjm.DataError, match=message):
        read(nodes, edges, **options).dataset()


def test_a_station_missing_from_the_list_is_named():
    reading = inspect(readings(list("abcd")), nodes=table(MARKERS))
    assert reading.data.roads.carriageway.tolist() == [0, 0, 0, -1]
    assert "No place on a road for 1 node: 'd'" in reading.cautions[0]


def test_the_command_line_reverses(tmp_path, capsys):
    readings(list("abc")).to_csv(tmp_path / "values.csv", index=False)
    table(MARKERS).to_csv(tmp_path / "nodes.csv", index=False)
    main(["inspect", str(tmp_path), "--reverse"])
    assert "traffic runs from marker 54.1 to 53.3" in capsys.readouterr().out


def test_real_stations_come_in_road_order(real_data):
    data = inspect(real_data / "pems-raw").dataset()
    assert (data.roads.names, data.graph.n_edges) == (["5 N"], 95)
    assert np.corrcoef(data.coordinates[data.roads.order(), 1], np.arange(96))[0, 1] > 0.98
    assert (data.observed == 0).sum() == 36
