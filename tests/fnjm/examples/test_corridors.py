import numpy as np
import pandas as pd
from scipy import ndimage

from fnjm.examples import simulated_corridors
from fnjm.examples.corridors import planted_queues

DATA = simulated_corridors()
SPEED = DATA.values[:, :, 2]
FREE_FLOW = np.nanquantile(SPEED, 0.85, axis=0)


def test_queues_are_as_rare_short_and_blurred_as_on_real_freeways():
    share = SPEED / FREE_FLOW
    assert 0.02 < (share < 0.65).mean() < 0.05
    assert 0.02 < ((share > 0.5) & (share < 0.8)).mean() < 0.08
    boxes = ndimage.find_objects(ndimage.label(share < 0.65)[0])
    hours = np.array([(times.stop - times.start) / 6 for times, _ in boxes])
    assert 1 <= np.median(hours[hours >= 0.5]) <= 2
    assert hours.max() < 6
    assert max(DATA.roads.length[nodes].sum() for _, nodes in boxes) < 10


def test_detectors_differ_and_fail():
    assert np.ptp(FREE_FLOW) > 15
    assert 0.01 < np.isnan(SPEED).mean() < 0.03
    assert np.isnan(SPEED[-288:]).all(axis=0).any()
    assert (SPEED[DATA.times.hour < 4] < 30).any()


def test_it_is_small_and_its_carriageways_are_apart():
    assert SPEED.size < 300_000
    assert "simulated" in DATA.name
    assert len(set(DATA.node_names)) == len(DATA.nodes)
    assert len(DATA.roads.names) == DATA.graph.components().max() + 1 == 8
    assert (np.diff(DATA.roads.position[DATA.roads.links]) > 0).all()
    north, south = (DATA.roads.along(DATA.roads.names.index(f"I-880 {way}")) for way in "NS")
    assert (np.diff(DATA.coordinates[north, 1]) > 0).all()
    assert (np.diff(DATA.coordinates[south, 1]) < 0).all()


def test_a_planted_queue_lies_upstream_of_its_head():
    for queue in planted_queues().query("kind == 'incident'").itertuples():
        head, margin = DATA.nodes.index(queue.node), pd.Timedelta("30min")
        during = (DATA.times > queue.start + margin) & (DATA.times < queue.end - margin)
        speeds = np.nanmedian(SPEED[during, head - 2 : head + 2], axis=0)
        assert (speeds < 35).tolist() == [True, True, True, False]


def test_the_seed_decides_the_week_and_not_the_roads():
    other = simulated_corridors(seed=1)
    np.testing.assert_array_equal(simulated_corridors().values, DATA.values)
    np.testing.assert_array_equal(other.coordinates, DATA.coordinates)
    assert (other.values != DATA.values).mean() > 0.5
