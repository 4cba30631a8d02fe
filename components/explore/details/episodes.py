"""The largest stretches of the chosen regime."""

from __future__ import annotations

from typing import Any

from dash import html

from components import pieces
from components.explore.details.shown import Shown
from components.words import time_labels
from fnjm import summary


def cards(shown: Shown) -> list[html.Section]:
    data, regime = shown.data, shown.regime
    found = summary.episodes(data, shown.model.memberships_, regime, shown.unknown)
    times, rows = time_labels(data.times), []
    for rank, episode in enumerate(found.itertuples(), 1):
        jump: dict[str, Any] = {
            "data-time": str(episode.peak),
            "data-node": str(episode.node),
            "data-members": " ".join(map(str, episode.members)),
        }
        where = pieces.button(episode.where, kind="link", title="Show it on the map, at its widest", **jump)
        lasted = summary.format_duration(data.times, episode.steps)
        rows.append([rank, where, times[episode.start], lasted, f"{episode.n_nodes:,}"])
    header = ["#", "Around", "Start", "Duration", f"Connected {summary.node_word(data)}s"]
    remedy = html.Span(" Choose another on its card at the top.", className="page-only")
    none = pieces.state("empty", ["This regime is never the dominant one.", remedy])
    card = pieces.card(
        "Episodes",
        pieces.table(header, rows) if rows else none,
        question=[
            "Where and when was this regime widest and longest?",
            html.Span(" Click a row to see it on the map.", className="page-only"),
        ],
        tools=[shown.named(regime)],
        id="episodes",
    )
    return [card]
