import errno
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import diskcache
import numpy as np
import pytest
from flask import Flask

from fnjm import DataError
from server import OverLimit, Settings, Unavailable
from server.storage import Storage
from tests.server.visitors import wait_until

BLOCK = bytes(100_000)


def on_disk(folder):
    return Storage(Flask("test"), Settings(cache_dir=folder))


def held(storage, name):
    """The bytes really held, found without the backend's own count."""
    if storage._redis:
        keys = [key for key in storage._redis.keys(f"fnjm:{name}:*") if b"ledger" not in key]
        return sum(storage._redis.strlen(key) for key in keys)
    return sum(path.stat().st_size for path in storage._folder.glob(f"fnjm-{name}/*.val"))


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


@pytest.mark.parametrize("name", ["uploads", "results"])
def test_the_budget_holds_when_many_write_at_once(open_storage, name):
    processes, together = [open_storage(max_storage_mb=20) for _ in range(2)], threading.Barrier(8)

    def write(number):
        together.wait()
        with suppress(OverLimit):
            getattr(processes[number % 2], name).put(str(number), bytes(2_000_000))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(write, range(8)))
    assert 6e6 < held(processes[0], name) <= 10e6


def test_of_many_who_ask_at_once_one_computes_and_the_next_takes_over_if_it_fails(open_storage):
    processes, together, calls = [open_storage() for _ in range(2)], threading.Barrier(6), []

    def compute():
        calls.append(None)
        time.sleep(0.1)
        return 1 / (len(calls) - 1)

    def ask(number):
        together.wait()
        with suppress(ZeroDivisionError):
            return processes[number % 2].results.memo("key", compute)

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(ask, range(6)), key=bool) == [None, 1, 1, 1, 1, 1]
    assert len(calls) == 2


def test_the_lock_of_a_process_that_died_comes_free(open_storage):
    dead, living = open_storage(lost_seconds=0.2), open_storage()
    with dead.locks.hold("key"):
        assert living.results.memo("key", lambda: "computed") == "computed"


def test_each_visitor_has_a_share_and_gets_back_what_is_deleted(open_storage):
    storage = open_storage(max_storage_mb=2, visitor_share=0.25)
    for key in "ab":
        storage.shares.put("greedy", key, BLOCK)
    with pytest.raises(OverLimit, match=r"0\.25 MB for each visitor"):
        open_storage(max_storage_mb=2, visitor_share=0.25).shares.put("greedy", "c", BLOCK)
    assert storage.uploads.get("c") is None
    storage.shares.put("other", "d", BLOCK)
    storage.uploads.delete("a")
    storage.shares.put("greedy", "c", BLOCK)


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
    store.cache.set("key", damage(store.cache.get("key")))
    assert store.memo("key", lambda: "again") == "again"


def test_a_full_disk_leaves_the_old_entry_and_no_half_written_one(tmp_path, monkeypatch):
    store = on_disk(tmp_path).results
    store.put("key", "old")

    write = diskcache.Disk._write

    def fill_up(disk, path, pieces, *mode):
        write(disk, path, [next(pieces)], *mode)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(diskcache.Disk, "_write", fill_up)
    with pytest.raises(Unavailable, match="full"):
        store.put("key", BLOCK)
    assert store.get("key") == "old"
    assert list(tmp_path.glob("fnjm-results/*.val")) == []


def test_what_a_killed_process_was_writing_is_deleted_at_the_next_start(tmp_path):
    on_disk(tmp_path).uploads.put("whole", BLOCK)
    (half := tmp_path / "fnjm-uploads" / "half.val").write_bytes(BLOCK)
    assert on_disk(tmp_path).uploads.get("whole") == BLOCK
    assert not half.exists()


def test_a_damaged_job_database_is_replaced_at_the_start(tmp_path):
    (tmp_path / "fnjm-jobs").mkdir()
    (tmp_path / "fnjm-jobs" / "cache.db").write_bytes(b"no database" * 500)
    assert on_disk(tmp_path).notes.all("job") == {}


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_the_folder_is_private_and_a_shared_one_is_refused(tmp_path):
    tmp_path.chmod(0o755)
    on_disk(tmp_path)
    assert tmp_path.stat().st_mode & 0o777 == 0o700
    tmp_path.chmod(0o1777)
    with pytest.raises(DataError, match="FNJM_CACHE_DIR"):
        on_disk(tmp_path)


@pytest.mark.parametrize("rows", [0, 3, 40_000])
def test_arrays_of_any_layout_come_back_from_the_storage(open_storage, rows):
    table = np.random.default_rng(0).random((rows, 3))
    arrays = [table, table.T, table[::2, 1:], table > 0.5]
    open_storage().results.put("key", arrays)
    for found, given in zip(open_storage().results.get("key"), arrays, strict=True):
        np.testing.assert_array_equal(found, given)
