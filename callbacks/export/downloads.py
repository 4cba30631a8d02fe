"""The files of a fit. Each is written whole before it is sent, so a failure is a message, not half a file."""

from __future__ import annotations

import tempfile
from itertools import product
from pathlib import Path
from typing import IO, Any

import pandas as pd
from dash import Dash
from flask import Response, abort, request, send_file

from callbacks.grids import search_space
from callbacks.tune.trust import with_stability
from components import theme
from components.explore.scene import scene
from components.python_code import python_code
from components.report import report
from fnjm import checks, export, save_project
from fnjm.errors import DataError
from fnjm.export.results import check_memberships
from fnjm.selection.grid import as_table
from fnjm.selection.plan import point_of
from fnjm.summary import unknown_cells
from fnjm.traffic.ranking import rank
from server import Fit, Job, OverLimit, Services

_TYPES = {".csv": "text/csv", ".geojson": "application/geo+json"}
_REPORT_STYLES = (
    "_tokens",
    "base",
    "cards",
    "controls",
    "figures",
    "data",
    "explore/below",
    "explore/bottlenecks",
)
# kepler.gl opens files of up to 250 MB, and a point takes some 270 bytes.
MOST_POINTS = 900_000
_CORNERS_A_POINT = 11


class _JobFile(tempfile.SpooledTemporaryFile[bytes]):
    """Stops whatever writes to it once the job is no longer wanted."""

    def __init__(self, job: Job, folder: Path) -> None:
        super().__init__(max_size=2**20, dir=str(folder))
        self._job = job

    def write(self, content: Any) -> int:
        self._job.check()
        return super().write(content)


def register(app: Dash, services: Services) -> None:
    def write(name: str, fit: Fit, asked: dict[str, Any], file: IO[bytes]) -> None:
        data, model, names = fit.data, fit.model, asked.get("names")
        check_memberships(data, model.memberships_, names if isinstance(names, list) else [])
        match name:
            case "memberships.csv" | "memberships.parquet":
                export.write_memberships(
                    data,
                    model.memberships_,
                    file,
                    format=name.partition(".")[2],
                    unknown=unknown_cells(data, model),
                )
            case "prototypes.csv":
                export.write_csv(export.prototypes_table(data, model, regime_names=names), file)
            case "bottlenecks.csv":
                export.write_csv(_bottlenecks(fit), file)
            case "grid.csv":
                export.write_csv(_scores(services, fit, asked.get("points", []), asked.get("around")), file)
            case "memberships.geojson":
                _check_points(model.labels_.size)
                # Every time repeats the shapes. Where that is too much to play, their centres stand in.
                corners = len(data.shapes.points) * len(data.times) if data.shapes else 0
                export.write_geojson(
                    data,
                    model.memberships_,
                    file,
                    regime_names=names,
                    unknown=unknown_cells(data, model),
                    shapes=model.labels_.size + corners / _CORNERS_A_POINT <= MOST_POINTS,
                )
            case "project.fnjm":
                colours = asked.get("colours")
                save_project(
                    file, data, with_stability(services, fit), regime_names=names, regime_colours=colours
                )
            case "report.html":
                regime = checks.whole_number("The regime", asked.get("regime"), 0, model.n_regimes - 1)
                network = services.memo("scene", [fit.dataset_key], lambda: scene(data))["network"]
                styles = "".join(
                    Path(app.config.assets_folder, f"{sheet}.css").read_text("utf-8")
                    for sheet in _REPORT_STYLES
                )
                file.write(
                    report(
                        data, with_stability(services, fit), theme.named(asked), regime, network, styles
                    ).encode()
                )
            case "fit.py":
                origin = services.origin(fit.dataset_key)
                file.write(python_code(origin, model, stored=origin.get("settings") == fit.settings).encode())
            case _:
                abort(404)

    @app.server.post("/export/<fit_key>/<name>")
    def download(fit_key: str, name: str) -> Response:
        fit = services.stored_fit(fit_key)
        if not isinstance(request.json, dict):
            abort(400)
        with services.export_job() as job:
            file = _JobFile(job, services.settings.cache_dir)
            write(name, fit, request.json, file)
        file.seek(0)
        kind = _TYPES.get(Path(name).suffix, "application/octet-stream")
        return send_file(file, kind, as_attachment=True, download_name=name)


def _check_points(n_points: int) -> None:
    if n_points > MOST_POINTS:
        raise OverLimit(
            f"The GeoJSON would have {n_points:,} points; more than {MOST_POINTS:,} are too many to play. "
            "Load a shorter window or longer time steps, or use fnjm.export.write_geojson in Python."
        )


def _bottlenecks(fit: Fit) -> pd.DataFrame:
    if (ranking := rank(fit.data, fit.model)) is None:
        raise DataError("No regime of this fit is congested. Set Look for to Congestion, and export again.")
    return ranking.for_file()


def _scores(services: Services, fit: Fit, shown: Any, around: Any) -> pd.DataFrame:
    """The points of the grids on the page and of the search, as far as they have been scored."""
    scores = services.known_scores(fit.dataset_key, fit.settings, shown)
    searched = list(product(*search_space(services, fit.settings, around)))
    for start in range(0, len(searched), most := services.settings.max_grid):
        scores += services.known_scores(fit.dataset_key, fit.settings, searched[start : start + most])
    if not scores:
        raise DataError(
            "No settings are scored yet. Compute the λ grid, or search in Tune, and export again."
        )
    distinct = {point_of(score): score for score in scores}
    return as_table([distinct[point] for point in sorted(distinct)], fit.model)
