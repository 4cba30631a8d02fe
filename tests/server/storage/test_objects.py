import errno
import os
import shutil
import time

import numpy as np
import pytest
import redis
from hypothesis import given
from hypothesis import strategies as st

from fnjm import DataError
from server import OverLimit, Settings, Unavailable
from server.storage import Storage
from server.storage.memory import MemoryCache
from tests.server.processes import Processes, wait_for_redis
from tests.server.visitors import wait_until

BLOCK = bytes(100_000)


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    with Processes(tmp_path_factory.mktemp("redis"), None) as processes:
        processes.redis()
        wait_for_redis(processes.settings["redis_url"])
        yield processes.settings["redis_url"]


@pytest.fixture(params=["disk", "redis"])
def open_storage(request, tmp_path):
    url = request.getfixturevalue("redis_url") if request.param == "redis" else ""
    if url:
        redis.from_url(url).flushdb()
    return lambda **settings: Storage(Settings(cache_dir=tmp_path, redis_url=url, **settings))


def held(storage, name):
    """The bytes really held, found without the backend's own count."""
    if storage._redis:
        keys = [key for key in storage._redis.keys(f"fnjm:{name}:*") if b"ledger" not in key]
        return sum(storage._redis.strlen(key) for key in keys)
    return sum(path.stat().st_size for path in storage._folder.glob(f"fnjm-{name}/*"))


def test_another_process_reads_the_same_entries_and_secret(open_storage):
    first, second = open_storage(), open_storage()
    first.results.put("../../a key", {"x": np.arange(3)})
    assert second.results.get("../../a key")["x"].tolist() == [0, 1, 2]
    assert second.uploads.get("../../a key") is None
    assert first.secret == second.secret


def test_results_stay_within_their_half_and_the_least_used_go_first(open_storage):
    storage = open_storage(max_storage_mb=2)
    storage.results.put("favourite", BLOCK)
    for number in range(40):
        time.sleep(0.005)  # file times are coarse
        assert storage.results.get("favourite") == BLOCK
        storage.results.put(str(number), BLOCK)
        assert held(storage, "results") <= 1e6
    assert storage.results.get("0") is None
    assert storage.results.get("39") == BLOCK
    with pytest.raises(OverLimit, match="larger than"):
        storage.results.put("huge", BLOCK * 11)
    assert storage.results.get("favourite") == BLOCK


def test_uploads_are_refused_and_never_dropped_when_there_is_no_room(open_storage):
    storage = open_storage(max_storage_mb=2)
    for number in range(9):
        storage.uploads.put(str(number), BLOCK)
    with pytest.raises(OverLimit, match="no room"):
        storage.uploads.put("tenth", BLOCK)
    assert all(storage.uploads.get(str(number)) == BLOCK for number in range(9))
    storage.uploads.delete("0")
    storage.uploads.put("tenth", BLOCK)


def test_an_entry_lives_while_it_is_used_and_is_then_deleted(open_storage):
    storage = open_storage(keep_hours=0.8 / 3600, max_storage_mb=0.5)
    storage.uploads.put("used", BLOCK)
    storage.uploads.put("unused", BLOCK)

    def only_one_is_left():
        assert storage.uploads.get("used") == BLOCK
        storage.sweep()
        return held(storage, "uploads") < 2 * len(BLOCK)

    wait_until(only_one_is_left)
    assert storage.uploads.get("unused") is None
    storage.uploads.put("in its place", BLOCK)


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-9], lambda b: b[:500] + b"\xff" + b[501:]],
    ids=["empty", "cut", "bit"],
)
def test_a_damaged_entry_is_computed_again(open_storage, damage):
    store = open_storage().results
    store.put("key", np.zeros(1000))
    store.backend.set("key", damage(store.backend.get("key")))
    assert store.memo("key", lambda: "again") == "again"


def test_a_full_disk_leaves_the_old_entry_and_no_half_written_one(tmp_path, monkeypatch):
    store = Storage(Settings(cache_dir=tmp_path)).results
    store.put("key", "old")

    def fill_up(handle, mode):
        os.write(handle, b"half")
        os.close(handle)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fdopen", fill_up)
    with pytest.raises(Unavailable, match="full"):
        store.put("key", "new")
    assert store.get("key") == "old"
    assert len(list(tmp_path.glob("fnjm-results/*"))) == 1


def test_a_damaged_job_database_is_replaced_at_the_start(tmp_path):
    (tmp_path / "fnjm-jobs").mkdir()
    (tmp_path / "fnjm-jobs" / "cache.db").write_bytes(b"no database" * 500)
    assert Storage(Settings(cache_dir=tmp_path)).notes.all("job") == {}


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_the_folder_is_private_and_a_shared_one_is_refused(tmp_path):
    tmp_path.chmod(0o755)
    Storage(Settings(cache_dir=tmp_path))
    assert tmp_path.stat().st_mode & 0o777 == 0o700
    tmp_path.chmod(0o1777)
    with pytest.raises(DataError, match="FNJM_CACHE_DIR"):
        Storage(Settings(cache_dir=tmp_path))


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 60)), min_size=1))
def test_memory_holds_the_newest_and_keeps_to_its_budget(puts):
    memory = MemoryCache(100)
    for key, size in puts:
        memory.put(key, size, size)
        assert memory.get(key) == size
        kept = [size for key in range(10) if (size := memory.get(key))]
        assert sum(kept) <= 100 or len(kept) <= MemoryCache.FEWEST
