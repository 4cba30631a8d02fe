"""A real Redis and two real workers, and what a visitor meets when one of them fails."""

import shutil
from typing import NamedTuple

import pytest
import redis

from fnjm.solvers import warm_up
from server.errors import Unavailable
from server.storage.notes import RedisNotes
from tests.server.probe import ask
from tests.server.processes import Processes, wait_for_server
from tests.server.visitors import Tab, wait_until

pytestmark = pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")

LONG = {"seconds": 600}
SMALL = {"n_nodes": 40, "n_times": 48}


class Cluster(NamedTuple):
    processes: Processes
    url: str
    client: redis.Redis

    def workers(self):
        try:
            return RedisNotes(self.client).all("worker")
        except Unavailable:
            return {}

    def wait_for_workers(self):
        wait_until(lambda: len(self.workers()) == 2, 120)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    warm_up()  # once here, not in both workers
    folder = tmp_path_factory.mktemp("cluster")
    with Processes(folder, "tests.server.probe", lost_seconds=4) as processes:
        processes.redis()
        processes.worker("first", "fit,long", 1)
        processes.worker("second", "long,read", 1)
        cluster = Cluster(processes, processes.web("web"), redis.from_url(processes.settings["redis_url"]))
        wait_for_server(cluster.url)
        cluster.wait_for_workers()
        yield cluster


def results(tab):
    data = ask(tab, "act", SMALL).finish().value
    fit = ask(tab, "fit", {"data": data, "settings": {"n_regimes": 3, "lambda_t": 0.4}}).finish().value
    points = [[2, 1.15, t / 4, s / 4] for t in range(5) for s in range(5)]
    upload = tab.upload("a/b.csv", b"x" * 5_000_000 + b"the end").json()["id"]
    scores = ask(tab, "grid", {"data": data, "points": points}).finish().value
    return {
        "fit": fit | {"key": None},
        "stored": ask(tab, "plain", fit["key"]).value,
        "grid": [score | {"process": None} for score in scores],
        "read": ask(tab, "read", [upload]).finish().value,
        "side": [(call := ask(tab, "act", "side").finish()).value, call.side],
        "refusal": ask(tab, "act", "refuse").finish().side,
        "cards": ask(tab, "wait-cards", {"seconds": 0}).finish().value,
        "prevented": ask(tab, "act", "prevent").finish().outputs,
    }


def test_workers_give_the_results_of_the_embedded_mode(cluster, serve):
    assert results(Tab(cluster.url)) == results(serve().tab())
    for name in ("web", "first", "second"):
        assert not [path for path in (cluster.processes.folder / name).rglob("*") if path.is_file()]


def test_a_grid_is_split_over_the_workers(cluster):
    points = [[2, 1.15, t / 10, s / 10] for t in range(8) for s in range(8)]
    scores = ask(Tab(cluster.url), "grid", {"data": "example-freeways", "points": points}).finish().value
    assert [
        [score[axis] for axis in ("n_regimes", "phi", "lambda_t", "lambda_s")] for score in scores
    ] == points
    assert len({score["process"] for score in scores}) == 2


def test_two_workers_asked_for_one_point_compute_it_once(cluster):
    request = {"data": "example-freeways", "points": [[5, 1.3, 0.11, 0.12]]}
    calls = [ask(tab, "grid", request) for tab in [Tab(cluster.url), Tab(cluster.url)]]
    assert len({call.finish().value[0]["process"] for call in calls}) == 1


def test_a_newer_request_frees_the_worker(cluster):
    tab = Tab(cluster.url)
    old = ask(tab, "wait", LONG).until_progress()
    assert ask(tab, "wait", {"seconds": 0}).finish().value == {"seconds": 0}
    assert (old.finish().outputs, old.notice) == ({}, {})


def test_a_job_outlives_a_restart_of_the_web_server(cluster):
    call = ask(Tab(cluster.url), "wait", {"seconds": 1}).until_progress()
    cluster.processes.kill("web")
    cluster.processes.start("web")
    wait_for_server(cluster.url)
    assert call.finish().value == {"seconds": 1}


def test_a_killed_worker_ends_in_a_message_and_a_retry_works(cluster):
    tab = Tab(cluster.url)
    call = ask(tab, "wait", LONG).until_progress()
    cluster.processes.kill("first")
    assert "interrupted" in call.finish().notice["message"]
    assert call.notice["retry"]
    assert "No worker" in ask(tab, "wait", LONG).finish().notice["message"]
    cluster.processes.start("first")
    cluster.wait_for_workers()
    assert ask(tab, "wait", {"seconds": 0}).finish().value


def test_redis_away_and_back(cluster):
    tab = Tab(cluster.url)
    data = ask(tab, "act", SMALL).finish().value
    call = ask(tab, "wait", LONG).until_progress()
    cluster.processes.kill("redis")
    for failed in (call.finish(), ask(tab, "wait", LONG).finish(), ask(tab, "plain", "0" * 32)):
        assert "cannot be reached" in failed.notice["message"]
        assert failed.notice["retry"]
    assert tab.upload("a.csv", b"1").status_code == tab.get("health").status_code == 503

    cluster.processes.start("redis")
    cluster.wait_for_workers()
    assert "expired" in ask(tab, "fit", {"data": data, "settings": {}}).finish().notice["message"]
    assert ask(tab, "act", SMALL).finish().value == data
    assert ask(tab, "fit", {"data": data, "settings": {}}).finish().value["objective"] > 0
