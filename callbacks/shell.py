"""Opening a dataset, and passing what the server answers to the page's scripts."""

from __future__ import annotations

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output

from components import header, layout
from components.explore.scene import scene
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from server import Expired, Job, Services

# Past this many nodes × times, eight starts would keep a user waiting for minutes for a first picture.
_MANY_CELLS = 2_000_000


def to_browser(app: Dash, store: str, property: str = "data") -> None:
    """Pass each new value of a property to the function that a script gave `fnjm.receive`."""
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
        key = request.get("key") or examples[0]["key"]
        try:
            data = services.dataset(key)
        except Expired:
            return {
                "id": request["id"],
                "key": key,
                "expired": True,
                "retention": services.settings.retention,
            }
        settings = usual = _first_settings(services, key, data)
        given, notice = request.get("settings") or {}, None
        # The two models measure smoothing on different scales, so neither takes the other's.
        kept = usual if given.get("model", usual["model"]) == usual["model"] else _without_smoothing(usual)
        try:
            settings = services.check_settings({**kept, **given})
        except DataError as error:
            notice = f"The link's settings could not be used, so these are the usual ones. {error}"
        return {
            "id": request["id"],
            "key": key,
            "examples": examples,
            "settings": settings,
            "usual": usual,
            "names": services.origin(key).get("names"),
            "notice": notice,
            "limits": {"n_regimes": services.settings.max_regimes, "n_init": services.settings.max_starts},
            "scene": services.memo("scene", [key], lambda: scene(data)),
        }

    for store in (layout.OPENED, layout.OPEN_ERROR):
        to_browser(app, store)
    to_browser(app, header.PICKER, "value")
    app.clientside_callback(ClientsideFunction("fnjm", "start"), Input("page", "id"))


def _without_smoothing(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if not name.startswith("lambda_")}


def _first_settings(services: Services, key: str, data: Dataset) -> dict[str, Any]:
    """A project's saved settings, an example's own, or the defaults."""
    settings = next((dict(it["settings"]) for it in services.examples() if it["key"] == key), {})
    if data.shape[0] * data.shape[1] > _MANY_CELLS:
        settings["n_init"] = 1
    return services.check_settings(services.origin(key).get("settings") or settings)
