import errno
import gzip
import mimetypes
import os
import re
import socket
import sqlite3
import tracemalloc
from urllib.parse import urlsplit

import pytest

from server import Expired, OverLimit
from server.storage.uploads import PIECE
from tests.server.probe import ask
from tests.server.visitors import wait_until


def stored(site):
    return list(site.services.settings.cache_dir.glob("fnjm-uploads/*.val"))


def begin_upload(site, size):
    address = urlsplit(site.url)
    connection = socket.create_connection((address.hostname, address.port), timeout=30)
    head = f"POST /upload HTTP/1.1\r\nHost: x\r\nX-File-Name: a.csv\r\nContent-Length: {size}\r\n\r\n"
    connection.sendall(head.encode())
    return connection


@pytest.mark.parametrize(
    ("name", "on_disk"),
    [("été 1.csv", "été 1.csv"), ("../../x.csv", "_.._x.csv"), ("..", "upload"), ("NUL.csv", "_NUL.csv")],
)
def test_an_upload_comes_back_whole_under_a_safe_name(serve, name, on_disk):
    site, content = serve(), os.urandom(PIECE + 5)
    upload = site.tab().upload(name, content).json()
    with site.services.uploads.files([upload["id"]]) as (file,):
        assert (file.name, file.path.name, file.path.read_bytes()) == (name, on_disk, content)
    assert not file.path.exists()
    site.services.uploads.discard(upload["id"])
    assert stored(site) == []
    with pytest.raises(Expired), site.services.uploads.files([upload["id"]]):
        pass


def test_an_upload_is_streamed(serve):
    site, block = serve(), bytes(1_000_000)
    tracemalloc.start()
    with begin_upload(site, 80 * len(block)) as connection:
        for _ in range(80):
            connection.sendall(block)
        assert b" 200 " in connection.recv(100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6


def test_an_upload_past_a_limit_is_refused_before_it_is_read(serve):
    site = serve(max_upload_mb=1, max_storage_mb=3)
    with begin_upload(site, 10**12) as connection:
        assert b" 413 " in connection.recv(100)
    tab = site.tab()
    assert "takes 1 MB" in tab.post("upload/check", {"size": 1_000_001}).json()["refusal"]
    ids = [tab.upload("a.csv", bytes(600_000)).json()["id"] for _ in range(2)]
    assert "no room" in tab.upload("a.csv", bytes(600_000)).text
    with pytest.raises(OverLimit, match="takes 1 MB"), site.services.uploads.files(ids):
        pass


def test_files_and_datasets_count_toward_their_visitors_share_alone(serve):
    site = serve(max_storage_mb=10, visitor_share=0.2)
    tab, data = site.tab(), {"n_nodes": 200, "n_times": 96}
    assert tab.upload("a.csv", bytes(700_000)).ok
    assert "for each visitor" in tab.post("upload/check", {"size": 700_000}).json()["refusal"]
    assert site.tab(tab.session).upload("b.csv", bytes(700_000)).status_code == 413
    assert "for each visitor" in ask(tab, "act", data).finish().side["error"]["children"]
    assert ask(site.tab(), "act", data).finish().value


def test_an_upload_that_breaks_off_leaves_nothing(serve):
    site = serve()
    with begin_upload(site, 3 * PIECE) as connection:
        connection.sendall(bytes(PIECE + 100))
        wait_until(lambda: stored(site))
    wait_until(lambda: not stored(site))


def test_a_form_cannot_upload(serve):
    assert serve().tab().post("upload", data={"a": "b"}).status_code == 400


def test_a_full_disk_ends_in_a_message_and_a_retry_works(serve, monkeypatch):
    site = serve()
    tab, request = site.tab(), {"data": "example-gapminder", "settings": {}}

    def refuse(error):
        def write(*args, **options):
            raise error

        return write

    with monkeypatch.context() as disk:
        disk.setattr("server.storage.on_disk.DiskCache.set", refuse(OSError(errno.ENOSPC, "No space left")))
        assert tab.get("health").status_code == 503
        assert "storage is full" in tab.upload("a.csv", b"1").text
        failures = [ask(tab, "fit", request).finish()]
        failures.append(ask(tab, "wait", {"seconds": 0.3}))
        disk.setattr("diskcache.Cache.set", refuse(sqlite3.OperationalError("database or disk is full")))
        failures.append(ask(site.tab(), "fit", request))
        assert all(call.finish().notice["retry"] for call in failures)
    assert ask(tab, "fit", request).finish().value["objective"] > 0
    assert tab.get("health").json()["status"] == "ok"


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"data": "{", "headers": {"Content-Type": "application/json"}}, 400),
        ({"json": []}, 400),
        ({"json": {"output": "none.data"}}, 400),
        ({"json": {"output": "plain-out.data", "inputs": 3}}, 400),
        ({"json": {"output": "x" * 9_000_000}}, 413),
        ({"data": gzip.compress(b"{}"), "headers": {"Content-Encoding": "gzip"}}, 415),
    ],
)
def test_a_malformed_callback_is_refused(serve, options, status):
    assert serve().tab().post("_dash-update-component", **options).status_code == status


def test_answers_are_compressed_and_carry_security_headers(serve):
    tab = serve(basemap_url="https://tiles.example/style.json", basemap_dark_url="").tab()
    for path in ("", "_dash-dependencies", "assets/runtime.js"):
        headers = tab.get(path, headers={"Accept-Encoding": "gzip"}).headers
        assert headers["Content-Encoding"] == "gzip"
        assert headers["X-Content-Type-Options"] == "nosniff"
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert "unsafe" not in policy["script-src"]
    assert policy["connect-src"] == "'self' data: blob: https://tiles.example"
    assert tab.get("").headers["Cache-Control"] == "no-store"
    assert not tab.config["ui"]


def test_scripts_are_served_as_scripts_whatever_the_system_says(serve):
    mimetypes.add_type("text/plain", ".js")
    tab = serve().tab()
    scripts = re.findall(r'<script[^>]* src="/([^"]+)', tab.get("").text)
    assert {tab.get(path).headers["Content-Type"].split(";")[0] for path in scripts} == {"text/javascript"}


def test_under_a_prefix_whether_or_not_the_proxy_strips_it(serve):
    site = serve(path_prefix="/tools/fnjm")
    tab = site.tab()
    assert ask(tab, "wait", {"seconds": 0}).finish().value
    assert tab.session.get(site.url[:-1] + "?k=3").url == site.url + "?k=3"
    stripped = tab.session.get(site.url.replace("/tools/fnjm", "")).text
    assert 'src="/tools/fnjm/assets/runtime.js' in stripped
