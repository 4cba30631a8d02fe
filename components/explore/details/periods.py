"""Two periods compared: the change in the chosen regime's share by place, and in delay."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from dash import html

from components import pieces, theme
from components.explore.details.places import place_figure
from components.explore.details.shown import Shown
from components.words import node_labels, time_labels
from fnjm import summary
from fnjm.cycles.periods import UNLIKE, Periods, alike_periods, comparison, mismatch
from fnjm.summary.times import wall_clock

MOST_CHOICES, MOST_LISTED = 600, 8


def cards(shown: Shown) -> list[html.Section]:
    data, cycle = shown.data, shown.usual.cycle if shown.usual else None
    if not shown.on_page or len(data.times) < 2:
        return []
    bounds, firsts, lasts = _choices(data.times)
    periods = shown.periods or alike_periods(bounds, cycle)
    table = comparison(data, shown.model, shown.regime, shown.unknown, periods, shown.delay)
    starts, stops = (
        dict(zip(bounds[:-1].tolist(), firsts, strict=True)),
        dict(zip(bounds[1:].tolist(), lasts, strict=True)),
    )
    controls = [
        html.Div(
            [
                pieces.field(f"{name}: from", _choice(f"{name}-start", starts, at.start)),
                pieces.field(f"{name}: to", _choice(f"{name}-stop", stops, at.stop)),
            ],
            className="period",
        )
        for name, at in zip(("Before", "After"), periods, strict=True)
    ]
    card = pieces.card(
        "Before and after",
        html.Div([*controls, pieces.button("Compare", "periods-compare", "primary")], className="periods"),
        html.Div(id="periods-error", className="note error", role="alert"),
        *_cautions(shown, periods),
        *_result(shown, table.reset_index(drop=True).dropna(subset="change"), table["change"].to_numpy()),
        question="Where did this regime grow or shrink between two periods?",
        tools=[shown.named(shown.regime)],
        id="periods",
    )
    return [card]


def _choice(name: str, options: dict[int, str], value: int) -> Any:
    return pieces.select(f"period-{name.lower()}", options, int(value), searchable=True)


def _choices(times: pd.Index) -> tuple[np.ndarray, list[str], list[str]]:
    """Where a period may begin or end, and the first and last label between those. Days stay whole."""
    bounds = np.arange(len(times))
    if isinstance(times, pd.DatetimeIndex) and (days := wall_clock(times).normalize()).nunique() > 1:
        times, bounds = days, np.unique(days, return_index=True)[1]
        if len(bounds) > MOST_CHOICES:
            bounds = np.unique(12 * days.year + days.month, return_index=True)[1]
    bounds = np.append(bounds[:: -(-len(bounds) // MOST_CHOICES)], len(times))
    return bounds, time_labels(times[bounds[:-1]]), time_labels(times[bounds[1:] - 1])


def _cautions(shown: Shown, periods: Periods) -> list[html.Div]:
    before, after = periods
    cautions = []
    if max(before.start, after.start) < min(before.stop, after.stop):
        cautions.append("The periods overlap, which makes them look more alike.")
    if shown.usual is not None and shown.repeats and mismatch(shown.usual.cycle, periods) > UNLIKE:
        unlike = "seasons" if shown.usual.cycle.name == "year" else "parts of the week or the day"
        cautions.append(f"The periods cover different {unlike}, which alone can explain a change.")
    return [pieces.note(caution, "warning") for caution in cautions]


def _result(shown: Shown, table: pd.DataFrame, changes: np.ndarray) -> list[Any]:
    """`table` has the nodes that are known in both periods, by position."""
    noun = summary.node_word(shown.data)
    if table.empty:
        return [pieces.state("empty", f"No {noun} has readings in both periods. Choose others.")]
    before, after = table["before"].mean(), table["after"].mean()
    stats = [pieces.stat(f"share of the time, {_points(after - before)}", f"{before:.1%} → {after:.1%}")]
    header, order = [noun.title(), "Before", "After", "Change"], table["change"]
    labels, rows = node_labels(shown.data), []
    if delayed := "delay_change" in table:
        before, after = table["delay_before"].sum(), table["delay_after"].sum()
        relative = f", {_sign(after - before)}{abs(after / before - 1):.1%}" if before else ""
        amounts = " → ".join(map(summary.format_number, (before, after)))
        stats.append(pieces.stat(f"delay in {table.attrs['delay_unit']}{relative}", amounts))
        header.append("Delay change")
    for node in order.abs().nlargest(MOST_LISTED).index:
        opens: dict[str, Any] = {"data-node": str(node)}
        row = table.loc[node]
        cells = [f"{row['before']:.1%}", f"{row['after']:.1%}", _points(row["change"])]
        if delayed:
            change = row["delay_change"]
            cells.append(_sign(change) + summary.format_number(abs(change)))
        rows.append([pieces.button(labels[node], kind="link", **opens), *cells])
    most = max(100 * order.abs().max(), 1)
    figure = place_figure(
        shown.network,
        100 * changes,
        lambda change: f"<b>{_points(change / 100)}</b>",
        colorscale=theme.DIVERGING,
        cmin=-most,
        cmax=most,
        colorbar={"title": {"text": "Change, in points"}},
        line={"color": theme.EDGE, "width": 0.5},
    )
    places = [pieces.graph("changed-places", figure, 300), pieces.table(header, rows)]
    return [html.Div(stats, className="stats"), html.Div(places, className="node-charts")]


def _points(change: float) -> str:
    return f"{_sign(round(change, 3))}{abs(100 * change):.1f} points"


def _sign(change: float) -> str:
    return "+" if change > 0 else "−" if change < 0 else ""
