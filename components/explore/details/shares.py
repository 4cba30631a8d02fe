"""How much of the network each regime holds."""

from __future__ import annotations

from dash import html

from components import pieces
from components.explore.details.shown import Shown
from components.explore.series import share_figure, time_axis
from fnjm import summary


def cards(shown: Shown) -> list[html.Section]:
    data, memberships, names = shown.data, shown.model.memberships_, shown.names
    by_hour = summary.shares_by_hour(data.times, memberships, shown.unknown)
    over_time = pieces.card(
        "Shares over time",
        pieces.graph(
            "shares",
            share_figure(time_axis(data), summary.shares_over_time(memberships, shown.unknown), names),
            230,
        ),
        question="How much of the network is in each regime?",
        span=12 if by_hour is None else 7,
    )
    if by_hour is None:
        return [over_time]
    figure = share_figure(
        by_hour.index.to_numpy(), by_hour.to_numpy(), names, bars=True, dtick=6, ticksuffix=":00"
    )
    graph = pieces.graph("shares-by-hour", figure, 230)
    return [
        over_time,
        pieces.card("Shares by hour", graph, question="What does a usual day look like?", span=5),
    ]
