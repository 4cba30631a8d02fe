"""What the reader understood, as data for the browser to draw."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from components import network
from components.load.controls import COLUMN_ROLES, FILE_ROLES, LABELS, in_labels, sections
from fnjm.dataset import Dataset
from fnjm.reading import Question, Reading
from fnjm.reading.formats.catalogue import find_companions
from fnjm.reading.report import FileReport
from fnjm.shapes import Shapes

_MOST_BARS = 120
# Laying out more would hold up the preview for seconds.
_MOST_LAID_OUT = 3000
_MOST_DRAWN = 20_000
_GRID = 2


def preview(reading: Reading, uploaded: Sequence[str] = ()) -> dict[str, Any]:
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
        "partOf": {
            part: whole for whole, parts in find_companions(uploaded).items() for part in parts.values()
        },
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
    """SVG paths of the shapes, the edges and the nodes, in a box whose longer side is 1000."""
    n_nodes = len(data.nodes)
    if not network.has_coordinates(data) and (n_nodes > _MOST_LAID_OUT or not data.graph.n_edges):
        return None
    places = network.positions(data)
    both = np.r_[places, _corners(data, places)] * [1, -1]
    both -= np.nanmin(both, axis=0)
    both *= 1000 / (np.nanmax(both) or 1)
    places, corners = both[:n_nodes], both[n_nodes:]
    lines = places[network.drawn_edges(data, places)].reshape(-1, 4)
    dots = places[:: -(-n_nodes // _MOST_DRAWN)]

    def path(rows: np.ndarray, form: str) -> str:
        return "".join(form.format(*row) for row in rows[np.isfinite(rows).all(axis=1)].round().astype(int))

    return {
        "size": np.nanmax(both, axis=0).round().tolist(),
        "outlines": _outlines(data.shapes, corners) if data.shapes else "",
        "edges": path(lines, "M{} {}L{} {}"),
        "nodes": path(dots, "M{} {}h0"),
        "dot": network.marker_size(n_nodes) / 2,
    }


def _corners(data: Dataset, places: np.ndarray) -> np.ndarray:
    """The points of the shapes, each as far from its node's place as it is on the ground."""
    if data.shapes is None or data.coordinates is None:
        return np.empty((0, 2))
    nodes = np.repeat(np.arange(len(places)), np.diff(data.shapes.part_starts[data.shapes.node_starts]))
    apart = data.shapes.points - data.coordinates[nodes]
    if data.geographic:
        apart[:, 0] = ((apart[:, 0] + 180) % 360 - 180) * np.cos(np.radians(np.nanmean(places[:, 1])))
    return places[nodes] + apart


def _outlines(shapes: Shapes, corners: np.ndarray) -> str:
    """On a grid as coarse as the picture's, most points repeat the one before and can go."""
    cells, starts = (corners / _GRID).round() * _GRID, np.zeros(len(corners), bool)
    starts[shapes.part_starts[:-1]] = True
    kept = (starts | np.diff(cells, axis=0, prepend=np.nan).any(axis=1)) & np.isfinite(cells).all(axis=1)
    if kept.sum() > 3 * _MOST_DRAWN:
        return ""
    steps = zip(starts[kept], cells[kept].astype(int).tolist(), strict=True)
    return "".join(f"{'M' if is_start else 'L'}{x} {y}" for is_start, (x, y) in steps)


def _gaps(data: Dataset) -> list[float] | None:
    """The share of missing readings in each stretch of time."""
    shares = np.isnan(data.values).mean(axis=(1, 2))
    stretches = np.array_split(shares, min(len(shares), _MOST_BARS))
    return [float(stretch.mean()) for stretch in stretches] if shares.any() else None
