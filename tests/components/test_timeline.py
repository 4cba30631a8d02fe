import numpy as np

from components.placement import row_order
from components.timeline import timeline_figure
from components.words import percent
from fnjm.examples import simulated_corridors, simulated_week


def test_each_carriageway_is_named_beside_its_own_rows():
    data = simulated_corridors()
    layout = timeline_figure(data, np.zeros(data.shape[:2]), "Share")["layout"]
    ways = data.roads.carriageway[row_order(data)]
    named = [data.roads.names[ways[round(row)]] for row in layout["yaxis"]["tickvals"]]
    assert named == layout["yaxis"]["ticktext"]
    assert sorted(named) == sorted(data.roads.names)
    assert [shape["y0"] for shape in layout["shapes"]] == list(np.flatnonzero(np.diff(ways)) + 0.5)


def test_without_roads_the_nodes_are_named():
    data = simulated_week(n_nodes=12, n_times=6)
    layout = timeline_figure(data, np.zeros(data.shape[:2]), "Share")["layout"]
    assert (layout["yaxis"]["tickvals"], layout["shapes"]) == (list(range(12)), [])


def test_a_share_is_not_rounded_to_none_or_all():
    assert [percent(x) for x in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]
