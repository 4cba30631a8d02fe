"""A load in words: the facts that the preview and `fnjm inspect` show, and the call that repeats it."""

from __future__ import annotations

import numpy as np

from fnjm.dataset import Dataset
from fnjm.reading.formats.sources import Source
from fnjm.reading.network import road_graph
from fnjm.reading.report import Context, Reading, counted, listing
from fnjm.reading.times.clock import spell_time

_SHAPES = {"polygon": "region", "line": "line"}


def summarise(data: Dataset, step: str, origin: str, weighting: str, context: Context) -> None:
    n_times, n_nodes, n_features = data.shape
    absent = np.isnan(data.values)
    n_missing = int(np.count_nonzero(absent))
    gaps = "none"
    if n_missing:
        gaps = f"{n_missing:,} of {absent.size:,} readings ({n_missing / absent.size:.2%})"
        (context.caution if 2 * n_missing > absent.size else context.note)(f"Missing: {gaps}.")
    if (silent := absent.all(axis=(0, 2))).any():
        context.note(
            f"No readings at all for {counted(silent.sum(), 'node')}: "
            f"{listing(np.array(data.nodes)[silent])}."
        )
    zone = getattr(data.times, "tz", None)
    period = " to ".join(dict.fromkeys(spell_time(data.times[k]) for k in (0, -1))) + (
        f" {zone}" if zone else ""
    )
    features = [
        f"{name} ({len(data.categories[name])} categories)" if name in data.categories else name
        for name in data.features
    ]
    graph = data.graph
    links = "none"
    if origin:
        components = counted(graph.components().max() + 1, "component")
        links = f"{counted(graph.n_edges, 'edge')}, {components}, {(graph.degrees() == 0).sum():,} isolated"
    placed = "longitude and latitude" if data.geographic else "none" if data.coordinates is None else "planar"
    facts = [
        (
            "Shape",
            f"{counted(n_times, 'time')} × {counted(n_nodes, 'node')} × {counted(n_features, 'feature')}",
        ),
        ("Times", f"{period}, {step}".replace("every 1 ", "every ") if step else period),
        ("Nodes", listing(data.nodes, 4, quote=False)),
        ("Features", listing(features, 30, quote=False)),
        ("Missing", gaps),
        ("Coordinates", placed),
        ("Outlines", counted(data.shapes.present.sum(), _SHAPES[data.shapes.kind]) if data.shapes else ""),
        ("Roads", road_graph.describe(data.roads) if data.roads else ""),
        ("Graph", links),
        ("Built from", origin),
        ("Weights", weighting),
    ]
    context.reading.facts = [(label, text) for label, text in facts if text]


def python_call(sources: list[Source], reading: Reading) -> str:
    found = {file.name: file.role for file in reading.files}
    roles = dict(reading.options.get("roles", {}))
    groups: dict[str, list[str]] = {"": [], "edges=": [], "nodes=": []}
    for source in sources:
        role = source.role or (None if source.folder else found.get(source.name))
        if role in ("edges", "nodes") or (role == "ignore" and source.name in roles):
            roles.pop(source.name, None)
            groups.get(f"{role}=", []).append(source.spelled)
        elif (path := str(source.folder or source.spelled)) not in groups[""]:
            groups[""].append(path)
    arguments = [f"{key}{paths if len(paths) > 1 else paths[0]!r}" for key, paths in groups.items() if paths]
    options = reading.options | {"roles": roles or None}
    arguments += [f"{name}={value!r}" for name, value in options.items() if value is not None]
    return f"fnjm.load({', '.join(arguments)})"
