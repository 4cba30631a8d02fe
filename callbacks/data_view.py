"""The Data view."""

from __future__ import annotations

from typing import Any

from dash import Dash, Input, Output
from dash.exceptions import PreventUpdate

from components import data_view, ids
from components.explore.scene import scene
from server import Job, Services


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(data_view.CARDS, "children"),
        Input(ids.dataset_in("data"), "data"),
        lane="cards",
        running=[(Output(data_view.CARDS, "className"), "cards dimmed", "cards")],
        error=Output(data_view.ERROR, "children"),
        prevent_initial_call=True,
    )
    def describe(job: Job, key: str | None) -> list[Any]:
        if key is None:
            raise PreventUpdate
        data = services.dataset(key)
        network = services.memo("scene", [key], lambda: scene(data))["network"]
        job.check()
        return services.memo("data-view", [key], lambda: data_view.cards(data, network))
