"""The largest stretches of the chosen regime, and the most unusual."""

from __future__ import annotations

from typing import Any

import pandas as pd
from dash import html

from components import pieces
from components.explore.details.shown import Shown
from components.words import percent, time_labels
from fnjm import summary
from fnjm.cycles.tables import judged
from fnjm.cycles.usual import FEW
from fnjm.summary.episodes import Episodes

MOST_LARGEST, MOST_UNUSUAL = 20, 10


def cards(shown: Shown) -> list[html.Section]:
    found = Episodes(shown.data, shown.model.memberships_, shown.regime, shown.unknown)
    marks = judged(found, shown.usual)
    largest = found.table(found.largest()[:MOST_LARGEST]).join(marks)
    compared = bool(marks["kind"].notna().any())
    remedy = html.Span(" Choose another on its card at the top.", className="page-only")
    kinds = {"Kind": [_kind(kind) for kind in largest["kind"]]} if compared else {}
    card = pieces.card(
        "Episodes",
        _table(shown, largest, kinds)
        if len(largest)
        else pieces.state("empty", ["This regime is never the dominant one.", remedy]),
        question=[
            "Which were the largest?",
            html.Span(" Click a row to see it on the map.", className="page-only"),
        ],
        tools=[shown.named(shown.regime)],
        span=6 if compared else 12,
        id="episodes",
    )
    return [card, _unusual(shown, found, marks)] if compared else [card]


def _unusual(shown: Shown, found: Episodes, marks: pd.DataFrame) -> html.Section:
    assert shown.usual is not None
    turn, unusual = shown.usual.cycle.name, marks[marks["kind"] == "unusual"]
    listed = found.table(unusual.nlargest(MOST_UNUSUAL, "unusual_cells").index.to_numpy()).join(marks)
    parts = {"Unusual": [percent(share) for share in listed["unusual_cells"] / listed["cells"]]}
    share = found.sizes[unusual.index].sum() / found.sizes.sum()
    remark = (
        "An episode is unusual if most of it lies where and when the regime holds in under a quarter of the "
        f"other {turn}s. That is so for {len(unusual):,} of {len(marks):,} episodes, which make up "
        f"{percent(share)} of the regime."
    )
    if max(shown.usual.turns().values()) < FEW:
        remark += f" With so few {turn}s to compare, this is only a hint."
    elif not shown.repeats:
        remark += (
            f" It hardly follows the time of {turn} here, so “recurring” only means common at that place."
        )
    return pieces.card(
        "Unusual episodes",
        _table(shown, listed, parts) if len(listed) else pieces.state("empty", "None: every episode recurs."),
        html.P(remark, className="muted small"),
        question=f"Which came where and when other {turn}s have none?",
        tools=[shown.named(shown.regime)],
        span=6,
        id="unusual-episodes",
    )


def _kind(kind: Any) -> Any:
    return html.Strong("Unusual") if kind == "unusual" else "Recurring" if kind == "recurring" else "–"


def _table(shown: Shown, episodes: pd.DataFrame, more: dict[str, list[Any]]) -> html.Div:
    data = shown.data
    times, rows = time_labels(data.times), []
    for row, episode in enumerate(episodes.itertuples()):
        jump: dict[str, Any] = {
            "data-time": str(episode.peak),
            "data-node": str(episode.node),
            "data-members": " ".join(map(str, episode.members)),
        }
        where = pieces.button(episode.where, kind="link", title="Show it on the map, at its widest", **jump)
        lasted = summary.format_duration(data.times, episode.steps)
        extra = [column[row] for column in more.values()]
        rows.append([row + 1, where, times[episode.start], lasted, f"{episode.n_nodes:,}", *extra])
    table = pieces.table(
        ["#", "Around", "Start", "Duration", f"{summary.node_word(data).title()}s", *more], rows
    )
    return html.Div(table, className="episode-list")
