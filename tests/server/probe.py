"""A bare page on the real server, with a job for each thing that a panel can do.

Run as a module, it is a web server; `celery` is the application of its workers.
"""

import os
import sys
import time

from dash import Dash, Input, Output, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate
from werkzeug.serving import make_server

import app as dashboard
from components import scripts
from fnjm import DataError
from fnjm.examples import simulated_week
from fnjm.selection import Scorer
from server import Services, Settings, web

JOBS = {"fit": "fit", "grid": "long", "wait": "fit", "wait-long": "long", "read": "read", "act": "fit"}
JOBS["wait-cards"] = "cards"


def create_probe(settings):
    app = Dash(
        "probe",
        assets_folder=str(dashboard.ASSETS),
        requests_pathname_prefix=settings.path_prefix,
        routes_pathname_prefix="/",
        on_error=web.report_callback_error,
    )
    scripts.load_module(app, "runtime.js")
    services = Services(app, settings)
    web.serve(app, services)

    def fit(job, request):
        fit = services.fit(request["data"], request["settings"], job, progress=job.report)
        first = fit.model.memberships_[:, 0, 0].tolist()
        return {"key": fit.key, "settings": fit.settings, "objective": fit.model.objective_, "first": first}

    def grid(job, request):
        arguments = request["data"], request.get("settings", {}), request["points"]
        return services.scores(*arguments, job, report=lambda scores: job.report(len(scores)))

    def wait(job, request):
        until = time.monotonic() + request["seconds"]
        while time.monotonic() < until:
            job.check()
            job.report(os.getpid())
            time.sleep(0.005)
        return request

    def read(job, ids):
        with services.uploads.files(ids) as files:
            return [[file.name, file.path.name, file.path.read_bytes()[-20:].decode()] for file in files]

    def act(job, request):
        if request == "refuse":
            raise DataError("Too <b>few</b> nodes.")
        if request == "crash":
            raise KeyError("a secret detail")
        if request == "prevent":
            raise PreventUpdate
        if request == "side":
            set_props("busy", {"title": "set"})
            time.sleep(0.4)
            return ctx.triggered_id
        return services.put_dataset(simulated_week(**request))

    for name, function in zip(JOBS, (fit, grid, wait, wait, read, act, wait), strict=True):
        function.__name__ = name
        services.job(
            Output(f"{name}-out", "data"),
            Input(name, "data"),
            lane=JOBS[name],
            progress=Output("progress", "data"),
            running=[(Output("busy", "children"), "busy", "idle")],
            cancel=[Input("cancel", "n_clicks")],
            error=Output("error", "children") if name == "act" else None,
            prevent_initial_call=True,
        )(function)

    @app.callback(Output("plain-out", "data"), Input("plain", "data"), prevent_initial_call=True)
    def plain(key):
        return services.stored_fit(key).model.objective_ if key else 1 / 0

    @app.server.get("/export/<float:seconds>")
    def export(seconds):
        with services.export_job() as job:
            return wait(job, {"seconds": seconds})

    app.clientside_callback(
        "value => JSON.stringify(value)", Output("shown", "children"), Input("wait-out", "data")
    )
    stores = [dcc.Store(id=name + end) for name in (*JOBS, "plain") for end in ("", "-out")]
    visible = [
        html.Div("idle", id="busy"),
        html.Div(id="error"),
        html.Div(id="shown"),
        html.Button(id="cancel"),
    ]
    app.layout = [*stores, dcc.Store(id="progress"), *visible, *services.job.retry_stores()]
    return app


def ask(tab, name, request, **query):
    return tab.start(f"{name}-out.data", {f"{name}.data": request}, **query)


def __getattr__(name):
    if name == "celery":
        score = Scorer.score
        Scorer.score = lambda *args, **options: score(*args, **options) | {"process": os.getpid()}
        return create_probe(Settings.from_env()).server.extensions["fnjm"].manager.handle
    raise AttributeError(name)


if __name__ == "__main__":
    make_server("127.0.0.1", int(sys.argv[1]), create_probe(Settings.from_env()).server, True).serve_forever()
