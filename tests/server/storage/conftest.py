import shutil

import pytest
import redis
from flask import Flask

from server import Settings
from server.storage import Storage
from tests.server.processes import Processes, wait_for_redis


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
    return lambda **settings: Storage(Flask("test"), Settings(cache_dir=tmp_path, redis_url=url, **settings))
