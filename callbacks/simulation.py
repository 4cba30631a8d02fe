"""The Simulation view: three background jobs, each of which starts the next and shows what it has so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import count, product
from typing import Any, NamedTuple

import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, State, set_props

from components import ids
from components.simulation import layout, results
from components.simulation.layout import STAGES, part
from fnjm.errors import DataError
from fnjm.simulation import GRAPHS
from fnjm.simulation.methods import LAMBDAS, METHODS, PHIS
from fnjm.simulation.study import Protocol, run_study, summarise
from fnjm.simulation.trials import Design, Remember, Trials
from server import Job, Services

COMPARISON = Protocol(tuning_seeds=range(3), reporting_seeds=range(100, 110))
_ONE_DATASET = Protocol(range(1), range(1))


class Request(NamedTuple):
    design: Design
    seed: int
    method: str
    remember: Remember
    show: Callable[[list[Any]], None] = lambda body: None
    """Puts a draft in the card."""

    def trials(self, job: Job, expected_fits: int) -> Trials:
        done = count(1)

        def on_fit() -> None:
            job.report(f"{min(next(done) / expected_fits, 1):.3f}")

        # One thread, so that a simulation leaves the other cores to the sliders.
        return Trials(self.design, self.remember, n_jobs=1, cancel=job.cancelled, on_fit=on_fit)


def register(app: Dash, services: Services) -> None:
    source = layout.REQUEST
    for stage, compute in zip(STAGES, (estimate, sensitivity, comparison), strict=True):
        _register_stage(services, stage, compute, source)
        source = part(stage, "done")
    app.clientside_callback(
        ClientsideFunction("simulation", "request"),
        Output(layout.REQUEST, "data"),
        Input(ids.dataset_in("simulation"), "data"),
        Input(layout.RESUME, "n_clicks"),
        *(Input(control, "value") for control in layout.CONTROLS.values()),
        State(layout.REQUEST, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("simulation", "status"),
        Output(layout.STATUS, "children"),
        Output(layout.ERROR, "children"),
        Output(layout.CANCEL, "hidden"),
        Output(layout.RESUME, "hidden"),
        [Output(part(stage, "body"), "className") for stage in STAGES],
        [Output(part(stage, "progress"), "className") for stage in STAGES],
        Input(layout.REQUEST, "data"),
        [Input(part(stage, name), "data") for name in layout.STATES for stage in STAGES],
        prevent_initial_call=True,
    )


def _register_stage(
    services: Services, stage: str, compute: Callable[[Job, Request, Services], list[Any]], source: str
) -> None:
    def run(job: Job, request: Any) -> Any:
        # No Outputs: a draft could then land after the result, and the status would wait for every stage.
        def show(body: list[Any]) -> None:
            set_props(part(stage, "body"), {"children": body})
            set_props(part(stage, "drafted"), {"data": request.get("id")})

        show(compute(job, checked(request, services)._replace(show=show), services))
        set_props(part(stage, "shown"), {"data": request.get("id")})
        return request

    run.__name__ = stage  # A job is known by its function's name.
    superseded = [] if source == layout.REQUEST else [Input(layout.REQUEST, "data")]
    services.job(
        Output(part(stage, "done"), "data"),
        Input(source, "data"),
        lane="long",
        progress=[Output(part(stage, "progress"), "value")],
        progress_default=["0"],
        running=[(Output(part(stage, "running"), "data"), True, False)],
        cancel=[Input(layout.CANCEL, "n_clicks"), *superseded],
        error=Output(part(stage, "failure"), "data"),
        prevent_initial_call=True,
    )(run)


def checked(request: Any, services: Services) -> Request:
    """Only what the controls offer, whatever the browser sent."""
    offered: dict[str, Iterable[Any]] = {
        "scenario": layout.SCENARIOS,
        "graph": GRAPHS,
        "size": layout.SIZES,
        "seed": layout.SEEDS,
        "method": METHODS,
    }
    for name, values in offered.items():
        if not isinstance(request, dict) or request.get(name) not in list(values):
            raise DataError(f"That {name} is not on offer. Reload the page and choose again.")
    design = Design(request["scenario"], request["graph"], *layout.SIZES[request["size"]])
    services.settings.check_cells(design.n_times, design.n_nodes, 3)
    return Request(design, int(request["seed"]), request["method"], partial(services.memo, "simulation"))


def estimate(job: Job, request: Request, services: Services) -> list[Any]:
    seed, method = request.seed, request.method
    expected = _ONE_DATASET.expected_fits(method)
    services.settings.check_grid(expected)
    trials = request.trials(job, expected)

    def draw() -> list[Any]:
        request.show(results.truth_alone(trials.replicate(seed), method))
        setting = trials.tune(method, [seed])
        return results.estimate(
            trials.replicate(seed), trials.estimate(method, setting, seed), method, setting
        )

    return services.memo("simulation-estimate", [*request.design, seed, method], draw)


def sensitivity(job: Job, request: Request, services: Services) -> list[Any]:
    method = "converged" if request.method == "converged" else "paper"
    expected = len(LAMBDAS) ** 2 + _ONE_DATASET.expected_fits(method)
    services.settings.check_grid(expected)
    trials = request.trials(job, expected)

    def scored(settings: list[dict[str, float]]) -> list[dict[str, float]]:
        runs = trials.run(method, settings, [request.seed])
        return [setting | metrics for setting, (metrics,) in zip(settings, runs, strict=True)]

    tuned = trials.tune(method, [request.seed])
    scores = scored([tuned | {"lambda_t": t, "lambda_s": s} for t, s in product(LAMBDAS, LAMBDAS)])
    best = min(scores, key=lambda row: row["rmse"])
    return results.sensitivity(
        method, scores, scored([{name: best[name] for name in tuned} | {"phi": x} for x in PHIS])
    )


def comparison(job: Job, request: Request, services: Services) -> list[Any]:
    expected = {method: COMPARISON.expected_fits(method) for method in METHODS}
    services.settings.check_grid(max(expected.values()))
    done: dict[str, pd.DataFrame] = {}

    def report(method: str, fraction: float) -> None:
        fits = sum(map(expected.__getitem__, done)) + fraction * expected[method]
        job.report(f"{fits / sum(expected.values()):.3f}")

    def drawn() -> list[Any]:
        summary = summarise(pd.concat(done[method] for method in METHODS if method in done))
        return results.comparison(summary, len(COMPARISON.tuning_seeds))

    def draw() -> list[Any]:
        for method in sorted(METHODS, key=expected.__getitem__):  # the quickest first
            if done:
                request.show(drawn())
            done[method] = run_study(
                [request.design],
                [method],
                COMPARISON,
                request.remember,
                n_jobs=1,
                progress=partial(report, method),
                cancel=job.cancelled,
            )
        return drawn()

    return services.memo("simulation-comparison", list(request.design), draw)
