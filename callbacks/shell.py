"""Opening a dataset, choosing what to look for, and passing what the server answers to the page's scripts."""

from __future__ import annotations

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output

from callbacks import presets
from components import apply, header, layout, sidebar
from components.explore.scene import scene
from fnjm.errors import DataError
from fnjm.models.settings import SMOOTHINGS
from server import Expired, Job, Services
from server.fitting.options import caps


def to_browser(app: Dash, store: str, property: str = "data") -> None:
    """Pass each new value of a property to the function that a script gave `receive`."""
    app.clientside_callback(
        ClientsideFunction("fnjm", store), Input(store, property), prevent_initial_call=True
    )


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.OPENED, "data"),
        Input(layout.OPENING, "data"),
        lane="fit",
        error=Output(layout.OPEN_ERROR, "data"),
        prevent_initial_call=True,
    )
    def open_(job: Job, request: dict[str, Any]) -> dict[str, Any]:
        examples = services.examples()
        key = request.get("key") or _unnamed(request, examples)
        try:
            data = services.dataset(key)
        except Expired:
            return {
                "id": request["id"],
                "key": key,
                "expired": True,
                "retention": services.settings.retention,
            }
        looks = presets.offered(services, key)
        applied = services.applied_model(key)
        # A saved model has its settings, whatever a link asks for.
        start, settings, notice = _beginning(services, job, key, list(looks), {} if applied else request)
        return {
            "id": request["id"],
            "key": key,
            "examples": [it for it in examples if it["offered"] or it["key"] == key],
            "settings": settings,
            "preset": start,
            "looks": list(looks.items()),
            "names": services.origin(key).get("names"),
            "colours": services.origin(key).get("colours"),
            "applied": applied and apply.report(applied),
            "notice": notice,
            "limits": caps(services.settings),
            "scene": services.memo("scene", [key], lambda: scene(data)),
        }

    @services.job(
        Output(sidebar.PRESET, "data"),
        Input(sidebar.PRESET_REQUEST, "data"),
        lane="fit",
        cancel=[Input(sidebar.CANCEL, "n_clicks")],
        error=Output(sidebar.PRESET_ERROR, "data"),
        prevent_initial_call=True,
    )
    def look_for(job: Job, request: dict[str, Any]) -> dict[str, Any]:
        asked = request["dataset"], request["look_for"], request.get("n_regimes")
        return {"id": request["id"], "preset": presets.preset(services, job, *asked)}

    for store in (layout.OPENED, layout.OPEN_ERROR, sidebar.PRESET, sidebar.PRESET_ERROR):
        to_browser(app, store)
    to_browser(app, header.PICKER, "value")
    app.clientside_callback(ClientsideFunction("fnjm", "start"), Input("page", "id"))


def _unnamed(request: dict[str, Any], examples: list[dict[str, Any]]) -> str:
    """An address with settings alone has always meant the hourly week, and keeps giving the same fit."""
    return (
        "example-freeways" if request.get("settings") and not request.get("look_for") else examples[0]["key"]
    )


def _beginning(
    services: Services, job: Job, key: str, looks: list[str], request: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any], str | None]:
    """The preset, the settings, and what to say if they are not those asked for."""
    given = request.get("settings") or {}
    plain = presets.OWN if presets.OWN in looks else presets.PAPER
    # A link with settings and no `look` means those settings, whatever is suggested now.
    look_for = request.get("look_for") or (plain if given else looks[0])
    try:
        start = presets.preset(services, job, key, look_for, given.get("n_regimes"))
        usual = start["settings"]
        # One model's smoothing means nothing to another.
        if given.get("model", usual["model"]) != usual["model"]:
            usual = {name: value for name, value in usual.items() if name not in SMOOTHINGS}
        return start, services.check_settings(usual | given), None
    except DataError as error:
        start = presets.preset(services, job, key, plain)
        what = "The link's settings could not be used" if given else "No settings could be suggested"
        return start, start["settings"], f"{what}, so these are the usual ones. {error}"
