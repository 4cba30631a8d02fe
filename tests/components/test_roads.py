import dataclasses

import numpy as np

from components import roads
from components.placement import row_order
from tests.fnjm.traffic.test_roads import DATA


def test_rows_have_the_traffic_running_up():
    assert row_order(DATA).tolist() == [1, 3, 0, 4, 2]


def test_a_corridor_lists_its_markers_from_upstream():
    north, south = roads.corridors(DATA)["roads"]
    assert (north["nodes"], north["at"]) == ([3, 1], [3, 7])
    assert (south["nodes"], south["at"]) == ([4, 0], [6, 2])
    assert "6.0 → 2.0" in str(roads.carriageway_cards(DATA)).replace(r"\xa0", " ")


def test_a_station_says_where_it_is_and_what_it_observed():
    assert [fact.children for fact in roads.station_facts(DATA, 3)] == ["5 N, mile 3", "50% observed"]
    assert roads.station_facts(DATA, 2) == []


def test_imputed_readings_are_warned_of_until_they_are_blanked():
    assert roads.unmeasured(DATA) == "Imputed, not measured: 1 of 5 nodes."
    assert "takes imputed readings as real" in str(roads.observed_cards(DATA))
    blanked = dataclasses.replace(DATA, values=np.where(DATA.observed[:, None] == 0, np.nan, DATA.values))
    assert roads.unmeasured(blanked) == ""
    assert "takes imputed readings as real" not in str(roads.observed_cards(blanked))
    assert roads.observed_cards(dataclasses.replace(DATA, observed=np.ones(5))) == []
