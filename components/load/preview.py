"""What the reader understood, as data for the browser to draw."""

from __future__ import annotations

from typing import Any

import numpy as np

from components import network
from components.load.controls import COLUMN_ROLES, FILE_ROLES, LABELS, in_labels, sections
from fnjm.dataset import Dataset
from fnjm.reading import Question, Reading
from fnjm.reading.report import FileReport

_MOST_BARS = 120
# Laying out more would hold up the preview for seconds.
_MOST_LAID_OUT = 3000
_MOST_DRAWN = 20_000


def preview(reading: Reading) -> dict[str, Any]:
    error, data = reading.error, reading.data
    seen: set[tuple[str, ...]] = set()
    files = []
    for file in reading.files:
        # A choice holds for every file with that column, so files that are alike list them once.
        signature = (file.role, *(column.name for column in file.columns))
        files.append(_file(file, with_columns=signature not in seen))
        seen.add(signature)
    return {
        "name": data.name if data else None,
        "files": files,
        "fileRoles": list(FILE_ROLES.items()),
        "sections": sections(reading.guesses),
        "labels": LABELS,
        "error": in_labels(str(error)) if error else None,
        "choices": error.choices if isinstance(error, Question) else [],
        "facts": reading.facts,
        "cautions": [in_labels(sentence) for sentence in reading.cautions],
        "notes": [in_labels(sentence) for sentence in reading.notes],
        "offers": {in_labels(sentence): choices for sentence, choices in reading.offers.items()},
        "graph": _graph(data) if data else None,
        "gaps": _gaps(data) if data else None,
    }


def _file(file: FileReport, with_columns: bool) -> dict[str, Any]:
    roles = COLUMN_ROLES.get(file.role, {})
    columns = file.columns if with_columns and roles else []
    return {
        "name": file.name,
        "role": file.role,
        "form": file.form,
        "columnRoles": [[role, label, option] for role, (label, option) in roles.items()],
        "columns": [vars(column) for column in columns],
    }


def _graph(data: Dataset) -> dict[str, Any] | None:
    """SVG paths of the edges and the nodes, in a box whose longer side is 1000."""
    n_nodes = len(data.nodes)
    if not network.has_coordinates(data) and (n_nodes > _MOST_LAID_OUT or not data.graph.n_edges):
        return None
    places = network.positions(data) * [1, -1]
    places -= np.nanmin(places, axis=0)
    places *= 1000 / (np.nanmax(places) or 1)
    lines = places[network.drawn_edges(data, places)].reshape(-1, 4)
    dots = places[:: -(-n_nodes // _MOST_DRAWN)]

    def path(rows: np.ndarray, form: str) -> str:
        return "".join(form.format(*row) for row in rows[np.isfinite(rows).all(axis=1)].round().astype(int))

    return {
        "size": np.nanmax(places, axis=0).round().tolist(),
        "edges": path(lines, "M{} {}L{} {}"),
        "nodes": path(dots, "M{} {}h0"),
        "dot": network.marker_size(n_nodes) / 2,
    }


def _gaps(data: Dataset) -> list[float] | None:
    """The share of missing readings in each stretch of time."""
    shares = np.isnan(data.values).mean(axis=(1, 2))
    stretches = np.array_split(shares, min(len(shares), _MOST_BARS))
    return [float(stretch.mean()) for stretch in stretches] if shares.any() else None
