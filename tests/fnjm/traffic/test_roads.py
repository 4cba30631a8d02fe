import dataclasses

import numpy as np
import pytest

import fnjm
from fnjm.traffic.roads import Roads

ROADS = Roads(
    names=["5 N", "5 S"],
    carriageway=[1, 0, -1, 0, 1],
    position=[-2, 7, np.nan, 3, -6],
    marker=[2, 7, np.nan, 3, 6],
    length=[4, 4, np.nan, 4, 4],
    unit="mi",
    links=[[3, 1], [4, 0]],
)
DATA = dataclasses.replace(
    fnjm.Dataset.from_array(np.random.default_rng(0).random((6, 5, 1))),
    roads=ROADS,
    observed=np.array([0, 1, np.nan, 0.5, 1]),
)


def test_order_follows_the_traffic():
    assert ROADS.order().tolist() == [3, 1, 4, 0, 2]
    assert ROADS.along(1).tolist() == [4, 0]
    assert ROADS.reversed().along(1).tolist() == [0, 4]
    assert ROADS.reversed().links.tolist() == [[1, 3], [0, 4]]


def test_a_project_keeps_the_roads_and_what_was_observed(tmp_path):
    fnjm.save_project(tmp_path / "a.fnjm", DATA, fnjm.FNJM(n_init=1).fit(DATA))
    data = fnjm.load_project(tmp_path / "a.fnjm").data
    np.testing.assert_equal(vars(data.roads), vars(ROADS))
    np.testing.assert_equal(data.observed, DATA.observed)


def test_replacing_the_nodes_drops_what_described_the_old_ones():
    fewer = dataclasses.replace(DATA, values=DATA.values[:, :2], nodes=["a", "b"], graph=fnjm.Graph.empty(2))
    assert fewer.roads is None
    assert fewer.observed is None


@pytest.mark.parametrize(
    "change",
    [{"links": [[0, 5]]}, {"unit": "yd"}, {"carriageway": [2, 0, 0, 0, 0]}, {"length": [1]}, {"marker": "x"}],
)
def test_unsound_roads_are_refused(change):
    with pytest.raises(fnjm.DataError, match="roads"):
        dataclasses.replace(ROADS, **change)
