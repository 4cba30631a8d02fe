"""Opening an uploaded project."""

from __future__ import annotations

from typing import Any

from dash import Dash, Input, Output

from callbacks.shell import to_browser
from components import export_menu
from fnjm import load_project
from fnjm.export.results import plain_value
from fnjm.models.table import name_of
from fnjm.project import Project
from fnjm.summary import describe_regimes
from server import Job, Services
from server.settings import MB


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(export_menu.PROJECT_OPENED, "data"),
        Input(export_menu.PROJECT_UPLOAD, "data"),
        lane="read",
        error=Output(export_menu.PROJECT_ERROR, "data"),
        prevent_initial_call=True,
    )
    def open_project(job: Job, upload: dict[str, Any]) -> dict[str, Any]:
        with services.uploads.files([upload["id"]]) as (file,):
            project = load_project(file.path, max_bytes=int(services.settings.max_unpacked_mb * MB))
        shown: dict[str, Any] = {
            "settings": services.check_settings(_settings(project)),
            "names": _chosen_names(project),
        }
        shown["colours"] = project.regime_colours
        origin = {"kind": "project", "name": file.name, **shown}
        key = services.put_dataset(project.data, origin=origin, saved=(shown["settings"], project.model))
        services.uploads.discard(file.id)
        return {"id": file.id, "key": key, **shown}

    for store in (export_menu.PROJECT_OPENED, export_menu.PROJECT_ERROR):
        to_browser(app, store)


def _settings(project: Project) -> dict[str, Any]:
    settings = plain_value({name: project.model._setting(name) for name in project.model.get_params()}) | {
        "model": name_of(project.model)
    }
    if isinstance(weights := settings["feature_weights"], list):
        settings["feature_weights"] = dict(zip(project.data.features, weights, strict=False))
    return settings


def _chosen_names(project: Project) -> list[str]:
    """Default names are left empty, so that they go on following the prototypes when a slider moves."""
    defaults = describe_regimes(project.data, project.model.prototypes_)
    return [
        "" if name == usual.name else name for name, usual in zip(project.regime_names, defaults, strict=True)
    ]
