"""`app:server`, `app:celery`, the FNJM_* settings, and the routes."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import app
import fnjm
from tests.released.setting_up import site

ROOT = Path(__file__).parents[2]
NUMBERS = [
    *(f"MAX_{it}" for it in ("UPLOAD_MB", "UNPACKED_MB", "STORAGE_MB", "CELLS", "CATEGORIES", "REGIMES")),
    *(f"MAX_{it}" for it in ("STARTS", "GRID", "QUEUE", "VISITOR_JOBS")),
    *(f"{it}_SECONDS" for it in ("FIT", "JOB", "ABANDON", "LOST")),
    *("KEEP_HOURS", "CORES", "MEMORY_CACHE_MB"),
]


@pytest.mark.parametrize("name", [*NUMBERS, "EXAMPLES", "PATH_PREFIX"])
def test_a_setting_is_read(name, monkeypatch):
    monkeypatch.setenv(f"FNJM_{name}", "<nonsense>")
    with pytest.raises(fnjm.DataError, match="<nonsense>" if name == "EXAMPLES" else f"FNJM_{name}"):
        app.create_app()


def test_the_settings_of_a_site_and_its_routes(tmp_path):
    with site(
        CACHE_DIR=tmp_path / "cache",
        PATH_PREFIX="/tools/",
        SECRET_KEY="not random",
        MAX_UPLOAD_MB=1,
        BASEMAP_URL="https://light.example/style",
        BASEMAP_DARK_URL="https://dark.example/style",
        BASEMAP_ORIGINS="https://fonts.example",
    ) as server:
        client = server.test_client()
        assert client.get("/health").json["status"] == client.get("/tools/health").json["status"] == "ok"
        policy = client.get("/tools/").headers["Content-Security-Policy"]
        assert set(re.findall(r"https://(\w+)\.example", policy)) == {"light", "dark", "fonts"}
        assert server.secret_key == "not random"
        assert client.post("/upload/check?size=900000").json == {}
        assert "1 MB" in client.post("/upload/check?size=2000000").json["refusal"]
        assert client.post("/upload", data=b"a,b\n", headers={"X-File-Name": "a.csv"}).json["id"]
        assert client.get("/samples/values.csv").mimetype == "text/csv"
        assert client.post("/leave").status_code == 204
        assert client.get(f"/memberships/{'0' * 32}/0").status_code == 410
        assert any((tmp_path / "cache").iterdir())


def test_a_wsgi_server_and_a_worker_find_their_objects(tmp_path):
    script = """
import os, app, celery, flask
assert isinstance(app.server, flask.Flask) and isinstance(app.celery, celery.Celery)
assert app.celery.conf.broker_url == os.environ["FNJM_REDIS_URL"]
os._exit(0)
"""
    with socket.socket() as held:  # a port of our own, at which nothing answers: a worker may start first
        held.bind(("127.0.0.1", 0))
        url = f"redis://127.0.0.1:{held.getsockname()[1]}/0"
        variables = os.environ | {"FNJM_CACHE_DIR": str(tmp_path / "cache"), "FNJM_REDIS_URL": url}
        subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=variables, check=True)
