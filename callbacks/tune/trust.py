"""The curve that chooses K, the features that matter, and stability."""

from __future__ import annotations

import copy
from typing import Any

from dash import Dash, Input, Output, State, html

from callbacks.shell import to_browser
from components import ids, theme
from components.tune import layout, trust
from fnjm.export.results import check_memberships
from fnjm.models.stability import Stability
from fnjm.selection import feature_separation, stability
from fnjm.selection.distinctness import curve_of
from fnjm.selection.resampling import REFITS
from fnjm.threads import Monitor
from server import Fit, Job, Services

# The settings that say what is compared. The curve depends on no other.
_COMPARED = ("baseline", "baseline_quantile", "log_scale", "ranges")


def known_stability(services: Services, fit: Fit) -> Stability | None:
    """A project's, or one that has been checked here."""
    return fit.model.stability_ or services.recall("stability", [fit.key])


def with_stability(services: Services, fit: Fit) -> Any:
    """The stored model is shared, so this is a copy."""
    model = copy.copy(fit.model)
    if found := known_stability(services, fit):
        model.stability_ = found
    return model


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.DISTINCT, "children"),
        Output(layout.FEATURES, "children"),
        Input(ids.fit_in("tune"), "data"),
        Input(layout.DISTINCT_START, "n_clicks"),
        lane="cards",
        progress=[Output(layout.DISTINCT_PROGRESS, "value")],
        progress_default=["0"],
        running=[(Output(layout.DISTINCT_BUSY, "hidden"), False, True)],
        cancel=[Input(layout.DISTINCT_CANCEL, "n_clicks")],
        error=Output(layout.DISTINCT_ERROR, "children"),
        prevent_initial_call=True,
    )
    def weigh_up(job: Job, shown: dict[str, Any] | None, _: int) -> tuple[list[Any], list[Any]]:
        if shown is None:
            return [], []
        fit = services.stored_fit(shown["key"])
        data, model = fit.data, fit.model
        compared = [(model.feature_weights_ > 0).tolist(), *(fit.settings[name] for name in _COMPARED)]
        monitor = Monitor(lambda done: job.report(f"{done:.2f}"), job.cancelled)
        curve = services.memo("gaps", [fit.dataset_key, compared], lambda: curve_of(data, model, monitor))
        table = services.memo("separation", [fit.key], lambda: feature_separation(data, model))
        return (
            trust.regimes(curve, model, services.settings.max_regimes),
            trust.features(table, model._learns_weights()),
        )

    @services.job(
        Output(layout.STABILITY_DONE, "data"),
        Input(layout.STABILITY_START, "n_clicks"),
        State(ids.FIT, "data"),
        lane="long",
        progress=[Output(layout.STABILITY_PROGRESS, "value")],
        progress_default=["0"],
        running=[(Output(layout.STABILITY_BUSY, "hidden"), False, True)],
        cancel=[Input(layout.STABILITY_CANCEL, "n_clicks")],
        error=Output(layout.STABILITY_ERROR, "children"),
        prevent_initial_call=True,
    )
    def resample(job: Job, _: int, shown: dict[str, Any] | None) -> dict[str, Any]:
        fit = services.stored_fit(shown and shown["key"])
        # One core is left to the sliders.
        model = copy.copy(fit.model).set_params(n_jobs=max(services.settings.cores - 1, 1))
        watched: dict[str, Any] = {
            "progress": lambda done: job.report(f"{done:.3f}"),
            "cancel": job.cancelled,
        }
        found = services.memo("stability", [fit.key], lambda: stability(fit.data, model, **watched))
        return {"key": fit.key, "stability": trust.on_cards(found)}

    @app.callback(
        Output(layout.STABILITY, "children"),
        Output(layout.STABILITY_START, "hidden"),
        Input(layout.STABILITY_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def show_stability(request: dict[str, Any] | None) -> tuple[Any, bool]:
        if request is None:
            return [], True
        fit = services.stored_fit(request["fit"])
        if (found := known_stability(services, fit)) is None:
            told = f"Fits the model {REFITS} times more, to blocks of time drawn at random, and compares."
            return html.P(told, className="muted"), False
        check_memberships(fit.data, fit.model.memberships_, request["names"])
        return trust.stability(fit.data, fit.model, found, theme.named(request)), True

    to_browser(app, layout.STABILITY_DONE)
