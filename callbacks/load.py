"""The "Load your data" dialog: reading the uploads, and the sample files."""

from __future__ import annotations

import io
from dataclasses import fields, replace
from functools import cache
from typing import Any

import pandas as pd
from dash import Dash, Input, Output
from flask import Response, abort

from callbacks.apply import put_applied
from callbacks.shell import to_browser
from components.load import layout
from components.load.preview import preview
from fnjm.dataset import Dataset
from fnjm.examples import simulated_week
from fnjm.export import write_csv
from fnjm.proximity import Points
from fnjm.reading import File, Limits, Options, inspect
from fnjm.reading.names import tidy
from server import Job, OverLimit, Services, Settings
from server.settings import MB

_LONGEST_NAME = 80
_Outcome = tuple[dict[str, Any], Dataset | None, dict[str, Any]]
"""The preview, the dataset if there is one, and its origin."""


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.ANSWER, "data"),
        Input(layout.REQUEST, "data"),
        lane="read",
        progress=[Output(layout.PROGRESS, "data")],
        progress_default=[None],
        cancel=[Input(layout.STOP, "n_clicks")],
        error=Output(layout.FAILURE, "data"),
        prevent_initial_call=True,
    )
    def read(job: Job, request: dict[str, Any]) -> dict[str, Any]:
        """Preview the uploads; with `use`, store the dataset and give its key; with `rename`, a new key.

        With `apply` beside `use`, the dataset opens on that fit's regimes.
        """
        answer, name = {"turn": request["turn"]}, tidy(str(request.get("name") or ""))[:_LONGEST_NAME]
        if "rename" in request:
            return answer | {"renamed": services.rename_dataset(request["rename"], name)}
        for upload_id in request.get("discard", []):
            services.uploads.discard(upload_id)
        if not request["ids"]:
            return answer
        # Only options pass: the browser must not reach `limits`, or give a path as `edges`.
        options = {f.name: request["options"].get(f.name) for f in fields(Options)}
        shown, data, origin = _read_once(services, job, request["ids"], options)
        if not (request.get("use") and data):
            return answer | {"preview": shown}
        data = replace(data, name=name or data.name)
        if request.get("apply"):
            return answer | {"key": put_applied(services, job, data, origin["call"], request["apply"])}
        return answer | {"key": services.put_dataset(data, origin=origin)}

    for store in (layout.ANSWER, layout.FAILURE, layout.PROGRESS):
        to_browser(app, store)

    @app.callback(Output(layout.RETENTION, "children"), Input("load-drop", "id"))
    def state_retention(_: str) -> str:
        return services.settings.retention

    @app.server.route("/samples/<name>.csv")
    def sample(name: str) -> Response:
        return Response(_samples().get(name) or abort(404), mimetype="text/csv")


def _read_once(services: Services, job: Job, ids: list[str], options: dict[str, Any]) -> _Outcome:
    """What the preview read is kept with the results, so that using it does not read the files again."""
    limits, outcomes = _limits(services.settings), []

    def read() -> _Outcome:
        with services.uploads.files(ids) as uploads:
            files = [File(upload.path, upload.name) for upload in uploads]
            reading = inspect(files, limits=limits, progress=job.report, cancel=job.cancelled, **options)
        names = [file.name for file in files]
        origin = {"kind": "upload", "values": names, "options": reading.options, "call": reading.call}
        outcomes.append((preview(reading, names), reading.data, origin))
        return outcomes[0]

    try:
        return services.memo("reading", [ids, options, vars(limits)], read)
    except OverLimit:
        if not outcomes:
            raise
        return outcomes[0]  # Too large to keep, and the preview is where to make it smaller.


def _limits(settings: Settings) -> Limits:
    return Limits(
        max_bytes=int(settings.max_upload_mb * MB),
        max_unpacked_bytes=int(settings.max_unpacked_mb * MB),
        max_cells=settings.max_cells,
        max_categories=settings.max_categories,
        # An edge takes the memory of several cells.
        max_edges=max(settings.max_cells // 10, 1000),
    )


@cache
def _samples() -> dict[str, bytes]:
    data = simulated_week(n_nodes=40, n_times=48)
    assert data.coordinates is not None
    cells = pd.MultiIndex.from_product([data.times, data.nodes], names=["time", "node"])
    edges = pd.DataFrame(data.graph.edges, columns=["from", "to"]).map(data.nodes.__getitem__)
    edges["distance_km"] = Points(data.coordinates, geographic=True).distances(data.graph.edges).round(3)
    longitude, latitude = data.coordinates.round(5).T
    tables = {
        "values": pd.DataFrame(
            data.values.reshape(len(cells), -1).round(4), cells, data.features
        ).reset_index(),
        "edges": edges,
        "nodes": pd.DataFrame({"node": data.nodes, "latitude": latitude, "longitude": longitude}),
    }
    streams = {name: io.BytesIO() for name in tables}
    for name, table in tables.items():
        write_csv(table, streams[name])
    return {name: stream.getvalue() for name, stream in streams.items()}
