"""What lies below Explore's first screen. The browser asks for each part only when it is needed."""

from __future__ import annotations

from typing import Any

from dash import Dash, Input, Output

from callbacks.shell import to_browser
from components import theme
from components.explore import details, layout, node
from components.explore.scene import scene
from fnjm.errors import DataError
from server import Job, Services

_PLACES = layout.FINDINGS, layout.DETAILS


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output(layout.NODE_PANEL, "children"), Input(layout.NODE_REQUEST, "data"), prevent_initial_call=True
    )
    def show_node(request: dict[str, Any] | None) -> list[Any]:
        if request is None:
            return []
        fit = services.stored_fit(request["fit"])
        position = _position(request["node"], len(fit.data.nodes), "node")
        return node.panel(fit.data, fit.model, position, theme.named(request))

    @services.job(
        *(Output(place, "children") for place in _PLACES),
        Input(layout.DETAILS_REQUEST, "data"),
        lane="cards",
        running=[(Output(place, "className"), "cards dimmed", "cards") for place in _PLACES],
        error=Output(layout.DETAILS_ERROR, "data"),
        prevent_initial_call=True,
    )
    def show_details(job: Job, request: dict[str, Any]) -> list[Any]:
        fit = services.stored_fit(request["fit"])
        regime = _position(request["regime"], fit.settings["n_regimes"], "regime")
        network = services.memo("scene", [fit.dataset_key], lambda: scene(fit.data))["network"]
        periods = _periods(request.get("periods"), len(fit.data.times))
        shown = details.Shown(fit.data, fit.model, theme.named(request), regime, network, periods=periods)
        made = details.cards(shown, job.check)
        return [made[place] for place in _PLACES]

    to_browser(app, layout.NODE_SEARCH, "value")
    to_browser(app, layout.DETAILS_ERROR)


def _periods(bounds: Any, n_times: int) -> tuple[slice, slice] | None:
    """From the start and the stop of each."""
    if bounds is None:
        return None
    if not isinstance(bounds, list) or len(bounds) != 4:
        raise DataError("These are not two periods. Reload the page.")
    a, b, c, d = (_position(bound, n_times + 1, "time") for bound in bounds)
    if a >= b or c >= d:
        raise DataError("A period ends before it begins. Reload the page.")
    return slice(a, b), slice(c, d)


def _position(value: Any, length: int, what: str) -> int:
    if not isinstance(value, int) or not 0 <= value < length:
        raise DataError(f"This fit has no such {what}. Reload the page.")
    return value
