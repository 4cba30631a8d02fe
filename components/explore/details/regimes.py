"""What each regime is, and how long it lasts."""

from __future__ import annotations

from dash import html

from components import pieces
from components.explore.details.shown import Shown
from components.explore.result import shown_features, unshown_features
from components.explore.tuning import prototype_text
from components.words import feature_title
from fnjm import summary


def cards(shown: Shown) -> list[html.Section]:
    data, model, names = shown.data, shown.model, shown.names
    spells = summary.durations(model.labels_, len(names), shown.unknown, data.times)
    used, found, rows = shown_features(data, model), model.stability_, []
    for regime, described in enumerate(summary.describe_regimes(data, model.prototypes_)):
        lasts = [
            summary.format_duration(data.times, spells[length][regime]) if spells["spells"][regime] else "–"
            for length in ("median", "longest")
        ]
        prototype = [prototype_text(value) for value in model.prototypes_.iloc[regime, used]]
        checked = f" Under resampling it is {found.verdicts[regime]}." if found else ""
        words = html.Span(described.description + checked, className="description")
        rows.append([shown.named(regime), words, *lasts, *prototype])
    features = [feature_title(data, position) for position in used]
    card = pieces.card(
        "Regimes in words",
        pieces.table(["Regime", "What it is", "Typically lasts", "At most", *features], rows),
        question=[
            f"What is each regime, and how long does it last?{unshown_features(data, used)}",
            html.Span(" Rename one on its card at the top.", className="page-only"),
        ],
        id="regime-table",
    )
    return [card]
