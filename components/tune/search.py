"""What a search for the best settings says: before, while it runs, and after."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from components import pieces
from components.tune.scores import SYMBOLS, metrics, setting_words
from fnjm.selection.plan import PAPER_SPACE, Score, Space, edges, quick_budget


def introduction(space: Space, size: str) -> html.P:
    total = math.prod(map(len, space))
    ranges = ", ".join(
        f"{SYMBOLS[name]} {values[0]:g} to {values[-1]:g}"
        for name, values in space._asdict().items()
        if values[1:]
    )
    whole = "the paper's grid" if space.lambda_t == PAPER_SPACE.lambda_t else "the grid"
    if size == "full":
        text = f"Fits all {total:,} settings of {whole} ({ranges}). You can cancel, and resume later."
    else:
        text = f"Fits up to {quick_budget(space)} of the {total:,} settings of {whole} ({ranges})."
    return html.P(text, className="muted")


def status(search: Mapping[str, Any], running: bool) -> list[Any]:
    """`search` is the state that callbacks.tune.search reports."""
    done, total = search["done"], search["total"]
    if search["finished"]:
        return [html.P(f"Scored {done:,} settings.", className="muted")]
    text = f"{done:,} of {'at most ' if search['size'] == 'quick' else ''}{total:,} settings"
    if running:
        text = f"Scored {text} · {time_left(search['seconds_left'])}"
    else:
        text = f"Stopped after {text}. They are kept: Resume goes on from here."
    bar = pieces.progress(None, "Progress of the search")
    bar.value = f"{done / total:.4f}"  # type: ignore[attr-defined]
    return [bar, html.P(text, className="muted")]


def outdated() -> html.Div:
    text = "The model or an advanced setting has changed since this search. Using its result undoes that."
    return pieces.note(text, "warning")


def time_left(seconds: float | None) -> str:
    if seconds is None:
        return "estimating the time left…"
    if seconds < 55:
        return f"about {5 * math.ceil(seconds / 5) or 5} s left"
    return f"about {seconds / 60:.0f} min left" if seconds < 5400 else f"about {seconds / 3600:.1f} h left"


def verdict(search: Mapping[str, Any], space: Space) -> list[Any]:
    leaders, settings = search["leaders"], search["settings"]
    if not leaders:
        text = (
            "Every fit collapsed: its regimes merged or emptied, so none is recommended. "
            "Try other features or weights, under Advanced."
        )
        return [pieces.note(text, "warning")] if search["finished"] else []
    varied = [name for name, values in space._asdict().items() if values[1:]]
    score, best = metrics(settings["model"])["score"], leaders[0]

    def use(row: Score, label: str, kind: str) -> html.Button:
        # With the other options as they were searched, in case they have been changed since.
        chosen: dict[str, Any] = {
            "data-settings": json.dumps(settings | {name: row[name] for name in varied})
        }
        return pieces.button(label, kind=kind, **chosen)

    figures = [pieces.stat(SYMBOLS[name], f"{best[name]:g}") for name in varied]
    figures.append(pieces.stat(score.label, f"{best[score.column]:.3f}"))
    heading = html.H3("Best" if search["finished"] else "Best so far")
    parts: list[Any] = [
        html.Div([heading, *figures, use(best, "Use these settings", "primary")], className="stats")
    ]
    if not search["finished"]:
        return parts
    if others := leaders[1:]:
        buttons = [
            use(row, f"{setting_words(row, varied)} · {row[score.column]:.3f}", "small") for row in others
        ]
        parts.append(
            html.Div([html.Span("Best with another K:", className="muted"), *buttons], className="row")
        )
    return [*parts, *cautions(best, space, search["collapsed"])]


def edge_note(best: Score, space: Space) -> html.Div | None:
    found = edges(best, space)
    if not found:
        return None
    beyond = [edge.setting for edge in found if edge.open]
    if beyond:
        text = f"{setting_words(best, beyond)}. A value beyond may be better: try one with the sliders."
    else:
        text = f"{setting_words(best, [edge.setting for edge in found])}. The model allows nothing lower."
    return pieces.note(f"The best lies on the edge of the grid, at {text}", "warning" if beyond else "info")


def cautions(best: Score, space: Space, n_collapsed: int) -> Sequence[Any]:
    notes: list[Any] = [edge_note(best, space)]
    if best.get("recovery", 1) <= 0:
        text = "Even the best recovers no more than chance: the regimes last neither in time nor along edges."
        notes.append(pieces.note(text, "warning"))
    if not best["converged"]:
        notes.append(pieces.note("The best fit did not converge, so its score is approximate.", "warning"))
    if n_collapsed:
        text = f"Left out: {n_collapsed:,} whose regimes merged or emptied."
        notes.append(html.P(text, className="muted small"))
    return notes
