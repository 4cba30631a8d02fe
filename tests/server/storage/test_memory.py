import gc
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fnjm.examples import simulated_week
from server.storage.memory import MemoryCache


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 60)), min_size=1))
def test_memory_holds_the_newest_and_keeps_to_its_budget(puts):
    memory = MemoryCache(100)
    for key, size in puts:
        memory.put(key, size, size)
        assert memory.get(key) == size
        kept = [size for key in range(10) if (size := memory.get(key))]
        assert sum(kept) <= 100 or len(kept) <= MemoryCache.FEWEST


@pytest.mark.parametrize("model", ["paper", "calibrated"])
def test_a_scorer_is_booked_at_what_it_holds_as_it_grows(serve, model):
    services, settings = serve().services, {"model": model, "n_init": 1}
    points = [(n_regimes, 1.15, 1, 1) for n_regimes in (2, 3)]
    services.scores(services.put_dataset(simulated_week(n_nodes=20, n_times=40)), settings, points)
    data = simulated_week(n_nodes=150, n_times=96)
    key, memory = services.put_dataset(data), services.storage.memory
    before = memory.used
    tracemalloc.start()
    services.scores(key, settings, points)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    # It also keeps the data alive, which was there before.
    assert 0.9 * held < memory.used - before < 1.1 * held + 1.5 * data.values.nbytes
