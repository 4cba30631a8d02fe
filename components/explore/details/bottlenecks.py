"""Where the queues begin, and what they cost."""

from __future__ import annotations

from typing import Any

import pandas as pd
from dash import html

from components import pieces
from components.explore.details.shown import Shown
from components.words import count, percent, time_labels
from fnjm.summary import format_number
from fnjm.traffic.features import speed_feature
from fnjm.traffic.ranking import Ranking, Worst, rank_delay

ON_PAGE, IN_REPORT = 10, 20  # rows
MOSTLY_MEASURED = 0.5


def cards(shown: Shown) -> list[html.Section]:
    if speed_feature(shown.data) is None:
        return []
    if shown.delay is None:
        remedy = html.Span(" Set Look for to Congestion, at the top of the sidebar.", className="page-only")
        return [_card([pieces.state("empty", ["No regime of this fit is congested.", remedy])])]
    ranking = rank_delay(shown.data, shown.delay)
    if ranking.table.empty:
        return [_card([pieces.state("empty", "Traffic never queued, as far as the readings tell.")])]
    listed = ranking.table.head(ON_PAGE if shown.on_page else IN_REPORT)
    columns = _columns(shown, ranking, listed)
    remarks = [_coverage(ranking.table, listed), *ranking.notes]
    if ranking.directed and not listed["head_known"].all():
        remarks.append("“Or beyond”: no station lies past this one, so the head may be further on.")
    if listed["observed"].notna().any():
        remarks.append("“Measured” is the share of the delay that rests on readings that were not imputed.")
    body = [
        pieces.table(list(columns), zip(*columns.values(), strict=True)),
        html.P(" ".join(remarks), className="muted remarks"),
    ]
    asks: dict[str, Any] = {"data-download": "bottlenecks.csv"}
    tools = [pieces.button("Download CSV", kind="small", **asks)] if shown.on_page else []
    return [_card(body, tools, directed=ranking.directed)]


def _card(body: list[Any], tools: list[Any] | None = None, directed: bool = True) -> html.Section:
    question: list[Any] = [
        "Where do queues begin, and what do they cost?" if directed else "Where do queues cost the most?"
    ]
    if tools:
        question.append(" Click a row to see it at its worst on the map and the timeline.")
    return pieces.card("Bottlenecks", *body, question=question, tools=tools or [], id="bottlenecks")


def _columns(shown: Shown, ranking: Ranking, table: pd.DataFrame) -> dict[str, list[Any]]:
    """By their titles, without those that the data leaves empty."""
    first, worst = table.iloc[0], ranking.worst[: len(table)]
    rows, times = list(table.itertuples()), time_labels(shown.data.times)
    place = [_place(row, at, ranking.directed, shown.on_page) for row, at in zip(rows, worst, strict=True)]
    columns: dict[str, list[Any]] = {
        "#": list(range(1, len(table) + 1)),
        "Head of the queue" if ranking.directed else "Place": place,
        f"Delay ({first['delay_unit']})": [_bar(delay, first["delay"]) for delay in table["delay"]],
    }
    if table["days"].notna().all():
        columns["Days"] = [f"{days} of {ranking.n_days}" for days in table["days"]]
    if table["start"].notna().all():
        columns["Usually"] = [f"{row.start}–{row.end}" for row in rows]
    columns["Lasts"] = [_duration(row.duration, row.duration_unit) for row in rows]
    for title, name in (("Usual queue", "queue"), ("Longest", "longest_queue")):
        columns[title] = [_length(length, first["length_unit"]) for length in table[name]]
    columns["Worst on"] = [times[at.peak] for at in worst]
    if table["observed"].notna().any():
        columns["Measured"] = [_measured(share) for share in table["observed"]]
    return columns


def _place(row: Any, worst: Worst, directed: bool, on_page: bool) -> html.Span:
    jump: dict[str, Any] = {
        "data-node": str(worst.node),
        "data-time": str(worst.peak),
        "data-members": " ".join(map(str, worst.members)),
        "data-from": str(worst.first),
        "data-to": str(worst.last),
    }
    name = pieces.button(row.name, kind="link", title="Show it at its worst", **jump) if on_page else row.name
    about = [row.road] if isinstance(row.road, str) and not row.name.startswith(row.road) else []
    if pd.notna(row.marker):
        about.append(f"{ {'mi': 'mile', 'km': 'km'}.get(row.length_unit, 'marker') } {row.marker:.1f}")
    if directed and not row.head_known:
        about.append("or beyond")
    return html.Span([name, html.Small(", ".join(about))], className="place")


def _bar(delay: float, most: float) -> html.Span:
    bar = html.Span(className="bar", style={"--share": f"{delay / (most or 1):.3f}"})
    amount = f"{delay:,.0f}" if most >= 100 and delay >= 1 else format_number(delay)
    return html.Span([html.Strong(amount), bar], className="cost")


def _duration(amount: float, unit: str) -> str:
    if unit == "steps":
        return count(round(amount), "step")
    hours, minutes = divmod(round(amount), 60)
    if not hours:
        return f"{format_number(amount) if amount < 1 else minutes} min"
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def _length(amount: float, unit: str) -> str:
    return f"{amount:.1f} {unit}" if unit in ("mi", "km") else count(round(amount), unit.removesuffix("s"))


def _measured(share: float) -> Any:
    if pd.isna(share):
        return "–"
    doubt = html.Span(f"only {percent(share)}", className="doubtful")
    return doubt if share < MOSTLY_MEASURED else percent(share)


def _coverage(table: pd.DataFrame, listed: pd.DataFrame) -> str:
    total = table["delay"].sum()
    whole = f"{format_number(total)} {table['delay_unit'][0]}"
    if len(listed) == len(table):
        return f"In all, {whole}."
    share = percent(listed["delay"].sum() / (total or 1))
    return f"These {len(listed)} of {len(table):,} places have {share} of all {whole}."
