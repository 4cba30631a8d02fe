"""Real servers on loopback, each a process that can be killed: Redis, web servers and Celery workers."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import redis
import requests

from tests.server.visitors import wait_until

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Processes:
    """`module` is the application. Each process gets a cache folder of its own, so they share no disk."""

    def __init__(self, folder, module, **settings):
        self.folder, self.module, self.settings = Path(folder), module, settings
        self.running, self._commands = {}, {}
        self.environment = dict(os.environ)

    def start(self, name, command=None):
        """Without a command, start it again."""
        command = self._commands.setdefault(name, command)
        settings = self.settings | {"cache_dir": self.folder / name}
        environment = self.environment | {
            f"FNJM_{key.upper()}": str(value) for key, value in settings.items()
        }
        with (self.folder / f"{name}.log").open("ab") as log:
            self.running[name] = subprocess.Popen(
                command, cwd=ROOT, env=environment, stdout=log, stderr=log, start_new_session=True
            )

    def redis(self):
        port = free_port()
        self.settings["redis_url"] = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(self.folder)]
        self.start("redis", ["redis-server", *options])

    def worker(self, name, queues, threads, *, before=()):
        options = ["-Q", queues, "--concurrency", str(threads), "--hostname", name]
        self.start(
            name, [*before, sys.executable, "-m", "celery", "-A", f"{self.module}:celery", "worker", *options]
        )

    def web(self, name, command=None):
        port = free_port()
        self.start(name, command(port) if command else [sys.executable, "-m", self.module, str(port)])
        return f"http://127.0.0.1:{port}/"

    def kill(self, name):
        process = self.running.pop(name)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name in list(self.running):
            self.kill(name)


def wait_for_redis(url):
    def answers():
        with suppress(redis.ConnectionError):
            return redis.from_url(url).ping()

    wait_until(answers)


def wait_for_server(url):
    def healthy():
        with suppress(requests.ConnectionError), requests.Session() as session:
            session.trust_env = False
            return session.get(url + "health", timeout=30).ok

    wait_until(healthy, 120)
