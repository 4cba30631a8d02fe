import os
import subprocess
import sys

import pytest

import app
from tests.server.processes import ROOT


def test_importing_starts_nothing_and_the_server_is_made_on_first_use(tmp_path):
    script = """
import os, sys, threading, app
assert not os.path.exists(sys.argv[1]) and threading.active_count() == 1
from app import server
assert server is app.server and not server.debug
assert server.test_client().get("/health").json["status"] == "ok"
os._exit(0)
"""
    environment = os.environ | {"FNJM_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", script, tmp_path / "cache"], cwd=ROOT, env=environment, check=True)


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        (["--examples", "nowhere"], {}, "nowhere does not exist"),
        ([], {"FNJM_MAX_GRID": "many"}, "FNJM_MAX_GRID"),
    ],
)
def test_a_wrong_setting_is_one_line_and_status_2(arguments, variables, cause, monkeypatch, capsys):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert app.main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
