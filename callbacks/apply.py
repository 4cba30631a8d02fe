"""Applying a fit to other data, and letting go of it again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output

from callbacks.shell import to_browser
from components import apply as layout
from components.python_code import project_lines
from fnjm import checks
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.results import check_memberships
from fnjm.models.settings import MAX_REGIMES
from fnjm.project import Project
from server import Job, Services


def put_applied(services: Services, job: Job, later: Dataset, call: str, asked: Any) -> str:
    """The key of a dataset that opens on the fit that `asked` names. `call` reads `later` in Python."""
    if not isinstance(asked, Mapping):
        raise DataError("There is no fit to apply. Reload the page.")
    fit, online = services.stored_fit(asked.get("fit")), bool(asked.get("online"))
    names = asked["names"] if isinstance(asked.get("names"), list) else []
    check_memberships(fit.data, fit.model.memberships_, names)
    colours = checks.colours(asked.get("colours"), len(names), MAX_REGIMES)
    # The absent nodes and features count too.
    n_nodes = len({*fit.data.nodes, *later.nodes})
    services.settings.check_cells(len(later.times), n_nodes, len(fit.data.features))
    applied = Project(fit.data, fit.model, names).apply(
        later, online=online, progress=job.report, cancel=job.cancelled
    )
    source = services.origin(fit.dataset_key)
    lines = project_lines(source, fit.model, names, stored=source.get("settings") == fit.settings)
    origin = {"kind": "applied", "project": lines, "call": call, "online": online}
    origin |= {"settings": fit.settings, "names": names, "colours": colours}
    return services.put_dataset(applied.data, origin=origin, saved=(fit.settings, applied.model))


def register(app: Dash, services: Services) -> None:
    @services.job(
        Output(layout.REFIT_ANSWER, "data"),
        Input(layout.REFIT_REQUEST, "data"),
        lane="read",
        error=Output(layout.REFIT_ERROR, "data"),
        prevent_initial_call=True,
    )
    def release(job: Job, request: dict[str, Any]) -> dict[str, Any]:
        """The same data and settings under a key of their own, with no saved result."""
        key = request["dataset"]
        origin = services.origin(key) | {"names": None, "colours": None, "afresh": True}
        return {"id": request["id"], "key": services.put_dataset(services.dataset(key), origin=origin)}

    for store in (layout.REFIT_ANSWER, layout.REFIT_ERROR):
        to_browser(app, store)
