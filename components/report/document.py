"""What the report holds, and the file around it."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from dash import html
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from components import pieces, scripts, theme
from components.explore import details
from components.load.controls import in_labels
from components.map import geometry
from components.report.markup import markup
from components.timeline import timeline_figure
from components.tune.scores import SYMBOLS
from components.words import UNKNOWN, count, node_labels, percent, time_labels
from fnjm import summary
from fnjm.dataset import Dataset
from fnjm.models.kinds import Choice
from fnjm.models.table import MODELS, name_of

MOST_BYTES = 24_000_000  # of the animation; past that it skips times, to stay a file that can be sent
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data: blob:"
)


def report(
    data: Dataset, model: Any, names: Sequence[str], regime: int, network: theme.Figure, styles: str
) -> str:
    """`regime` is shown first, `network` is the dataset's `network_figure`, and `styles` the page's CSS."""
    memberships = model.memberships_
    stride = math.ceil(memberships.size / MOST_BYTES)
    frames = np.rint(255 * memberships[::stride]).astype(np.uint8).transpose(2, 0, 1)
    shown = details.Shown(data, model, names, regime, network, on_page=False)
    cards = [_map(stride), _timeline(shown)]
    cards += [card for place in details.cards(shown).values() for card in place]
    cards.sort(key=lambda card: getattr(card, "id", "") != "regime-table")  # what the regimes are comes first
    figures: list[theme.Figure] = []
    body = markup([_heading(data, model, shown.unknown), pieces.view(*cards)], figures)
    content = {
        "figures": figures,
        "config": theme.GRAPH_CONFIG,
        "colours": theme.BROWSER_COLOURS,
        "map": geometry(data, network),
        "labels": node_labels(data),
        "names": list(names),
        "scales": [theme.membership_scale(k, names) for k in range(len(names))],
        "times": time_labels(data.times)[::stride],
        "stride": stride,
        "regime": regime,
        "time": summary.snapshot_times(memberships, regime, shown.unknown)[-1],
        "unknown": {
            "bits": base64.b64encode(
                np.packbits(shown.unknown[::stride], bitorder="little").tobytes()
            ).decode(),
            "words": UNKNOWN,
        },
        "frames": base64.b64encode(frames.tobytes()).decode(),
    }
    # With no "<" in it, no name can end the script element.
    embedded = to_json_plotly(content).replace("<", "\\u003c")
    here = Path(__file__).parent
    own = "".join(
        path.read_text("utf-8") for path in (scripts.ASSETS / "map" / "map.css", here / "report.css")
    )
    return f"""<!doctype html>
<html lang="en" data-status="fitted">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(data.name or "Regimes")} · FNJM</title>
<link rel="icon" href="data:,">
<style>{styles}{own}</style>
</head>
<body>
<main>{body}</main>
<script type="application/json" id="content">{embedded}</script>
<script>{get_plotlyjs()}</script>
{scripts.inlined(here / "report.js")}
</body>
</html>
"""


def _other_settings(model: Any) -> list[str]:
    """Those that are not at their defaults, beside the ones that the heading has in any case."""
    said = []
    for name, setting in MODELS[name_of(model)].settings.items():
        value = model._setting(name)
        if setting.slider or not setting.key or name in ("feature_weights", "n_init"):
            continue
        if value is not None and value != setting.default:
            shown = setting.kind.labels[value].lower() if isinstance(setting.kind, Choice) else _words(value)
            said.append(f"{setting.label}: {shown}.")
    return said


def _words(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name} {_words(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_words, value))
    return "learned" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _heading(data: Dataset, model: Any, unknown: np.ndarray) -> html.Header:
    times, settings = time_labels(data.times, with_year=True), model.get_params()
    size = f"{count(len(data.nodes), summary.node_word(data))}, {count(data.graph.n_edges, 'edge')}"
    used = {name: model._used(name) for name in SYMBOLS if name in settings}
    stats = [pieces.stat(SYMBOLS[name], f"{value:.4g}") for name, value in used.items()]
    notes, applied = [in_labels(note) for note in data.notes], model.applied_
    if applied:
        notes = applied.notes + notes
    else:
        objective = f"{model.objective_:,.2f}"
        stats += [pieces.stat("starts", settings["n_init"]), pieces.stat("objective", objective)]
    if unknown.any():
        notes.append(
            f"No reading supports {percent(unknown.mean())} of the cells. They are unknown, drawn grey or "
            "hollow, and count in no share, episode or duration."
        )
    if (weights := model.feature_weights) is not None:
        weights = model.feature_weights_.round(2) if model._learns_weights() else weights
        pairs = weights.items() if hasattr(weights, "items") else zip(data.features, weights, strict=True)
        notes.append(f"Feature weights: {', '.join(f'{name} {weight:g}' for name, weight in pairs)}.")
    notes += _other_settings(model)
    return html.Header(
        [
            html.H1(data.name or "Regimes"),
            html.P(f"{MODELS[name_of(model)].title} of {size}, from {times[0]} to {times[-1]}."),
            *([pieces.note(f"A saved model, applied. {applied.told()}")] if applied else []),
            html.Div(stats, className="stats"),
            *(pieces.note(warning, "warning") for warning in model.warnings_),
            html.Ul([html.Li(note) for note in notes], className="data-notes"),
        ],
        className="stack",
    )


def _map(stride: int) -> html.Section:
    skipping = f" It shows one time in {stride}." if stride > 1 else ""
    return pieces.card(
        "Map",
        html.Div(id="report-map", className="map"),
        html.Div(id="report-player"),
        question=f"Where is each regime at this time?{skipping} Drag to move; Ctrl and the wheel zoom.",
        tools=[html.Label("Colour by", id="report-regime", className="field inline")],
    )


def _timeline(shown: details.Shown) -> html.Section:
    data, names, regime = shown.data, shown.names, shown.regime
    plane = np.where(shown.unknown, np.nan, shown.model.memberships_[:, :, regime])
    scale = theme.membership_scale(regime, names)
    figure = timeline_figure(data, plane, "Membership", colorscale=scale)
    question = f"When is each {summary.node_word(data)} in “{names[regime]}”? Membership, from 0 to 1."
    return pieces.card(
        "Timeline", pieces.graph("report-timeline", figure, 320), question=question, tools=shown.key()
    )
