"""The public demo, and input past each of its limits, sent to the real page's callbacks."""

import gzip
import io
import re
import resource
import sys
import zipfile
from contextlib import contextmanager
from functools import partial

import numpy as np
import psutil

import fnjm
from components import export_menu
from components.explore import layout as explore
from components.load import layout as load
from components.tune import layout as tune
from fnjm.examples import simulated_week
from tests.server.processes import ROOT, Processes, wait_for_server
from tests.server.visitors import Tab, wait_until

DATASET = "example-freeways"
WORKERS = {"fit": 3, "long": 4, "read": 2}  # as in compose.yaml


@contextmanager
def demo(folder, *, celery=False):
    """The dashboard as the Docker image serves it: under gunicorn, with the image's settings."""
    gunicorn = [sys.executable, "-m", "gunicorn", "--config", "scripts/image/serving.py", "app:server"]
    with Processes(folder, "app") as processes:
        variables = r"\b((?:FNJM|MALLOC|OPENBLAS)_\w+)=(\S+)"
        processes.environment |= dict(re.findall(variables, (ROOT / "Dockerfile").read_text()))
        if celery:
            processes.redis()
            for lane, threads in WORKERS.items():
                processes.worker(lane, lane, threads, before=["nice"] if lane == "long" else [])
        url = processes.web("web", lambda port: [*gunicorn, "--bind", f"127.0.0.1:{port}"])
        wait_for_server(url)
        tab = Tab(url)
        wait_until(lambda: fit(tab, {}).finish().outputs, 300)
        yield url, processes


def cap_memory(processes, headroom):
    """From now on the server's address space may grow by this many bytes and no more."""
    for process in psutil.Process(processes.running["web"].pid).children():
        cap = process.memory_info().data + headroom
        process.rlimit(resource.RLIMIT_DATA, (cap, cap))


def fit(tab, settings, dataset=DATASET):
    request = {"id": 0, "dataset": dataset, "settings": settings}
    return tab.start(f"{explore.FIT_RESULT}.data", {f"{explore.FIT_REQUEST}.data": request})


def read(tab, name, content, **options):
    request = {"turn": 0, "ids": [tab.upload(name, content).json()["id"]], "options": options, "use": True}
    return tab.start(f"{load.ANSWER}.data", {f"{load.REQUEST}.data": request})


def _open_project(tab, content):
    upload = tab.upload("big.fnjm", content).json()
    return tab.start(f"{export_menu.PROJECT_OPENED}.data", {f"{export_menu.PROJECT_UPLOAD}.data": upload})


def _search(tab):
    values = {f"{tune.SEARCH_START}.n_clicks": 1, f"{tune.SEARCH_SIZE}.value": "full"}
    return tab.start(f"{tune.SEARCH_DONE}.data", values | {"dataset.data": DATASET, "settings.data": {}})


def _draw_grid(tab):
    axis, current = list(range(100_000)), {"n_regimes": 2, "phi": 1, "lambda_t": 0, "lambda_s": 0}
    state = {"settings": {"model": "paper"}, "rows": [], "current": current, "space": [[2], [1], axis, axis]}
    return tab.start(f"{tune.GRID}.figure", {f"{tune.SCORES}.data": state})


def _array(shape):
    buffer = io.BytesIO()
    np.savez_compressed(buffer, data=np.zeros(shape, np.int8))
    return buffer.getvalue()


def _swollen_project():
    data, buffer = simulated_week(n_nodes=12, n_times=6), io.BytesIO()
    fnjm.save_project(buffer, data, fnjm.FNJM(lambda_t=0, lambda_s=0).fit(data))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("more.npy", bytes(110_000_000))
    return buffer.getvalue()


def _long_table(rows):
    return "\n".join(["time,node,x", *(",".join(map(str, row)) for row in rows)]).encode()


def refusals():
    """By name: what the message must hold, and a function from a tab to all that the server said."""
    bomb = gzip.compress(b"time,node,x\n") + gzip.compress(b"1,a,1\n" * 2_000_000) * 400
    scattered = _long_table((n, f"n{n}", n % 7 + 0.5) for n in range(50_000))
    mistyped = _long_table(
        (f"{year}-01-01 00:{n:02}", "a", n + 0.5) for year in (2024, 2204) for n in range(60)
    )
    labels = _long_table((n, "a", f"kind {n % 200}") for n in range(2_000))
    calls = {
        "unpacked size": ("100,000,000", partial(read, name="a.csv.gz", content=bomb)),
        "unpacked project": ("and the limit is", partial(_open_project, content=_swollen_project())),
        "cells of an array": ("1,000,000", partial(read, name="a.npz", content=_array((10, 1000, 1000)))),
        "cells of a table": ("1,000,000", partial(read, name="a.csv", content=scattered)),
        "a mistyped year": ("2204", partial(read, name="a.csv", content=mistyped)),
        "categories": ("100", partial(read, name="a.csv", content=labels, categorical=["x"])),
        "regimes": ("6 regimes", partial(fit, settings={"n_regimes": 10**6})),
        "starts": ("16 starts", partial(fit, settings={"n_init": 10**9})),
        "grid size": ("takes 1,000", _search),
        "grid to draw": ("not from this page", _draw_grid),
    }

    def said(start, tab):
        call = start(tab).finish()
        preview = call.outputs and call.value.get("preview", {})
        return str([call.notice, call.side, preview and preview.get("error")])

    return {
        "upload size": ("takes 30 MB", lambda tab: tab.post("upload/check", {"size": 10**12}).text),
        **{name: (words, partial(said, start)) for name, (words, start) in calls.items()},
    }
