"""What the page says of roads: the carriageways, and how much of the readings was measured."""

from __future__ import annotations

from typing import Any

import numpy as np
from dash import html

from components import pieces, theme
from components.load.controls import LABELS
from components.placement import row_order
from components.words import count, node_labels, percent
from fnjm import summary
from fnjm.dataset import Dataset
from fnjm.traffic.roads import KM_PER, REACH_KM, Roads

MOST_LISTED, MOST_OFFERED = 60, 300


def corridors(data: Dataset) -> dict[str, Any] | None:
    """The carriageways that the timeline can show alone, each with its nodes from upstream to downstream."""
    roads = data.roads
    if roads is None:
        return None
    listed = []
    for number, nodes in _largest(roads, MOST_OFFERED):
        if len(nodes) < 2:
            continue
        markers, positions = roads.marker[nodes], roads.position[nodes]
        is_posted = np.isfinite(markers).all() and markers[0] != markers[-1]
        listed.append(
            {
                "name": roads.names[number],
                "nodes": nodes.tolist(),
                "at": (markers if is_posted else positions).round(4).tolist(),
                "lengths": np.nan_to_num(roads.length[nodes]).round(4).tolist(),
            }
        )
    reach = REACH_KM / KM_PER[roads.unit] if roads.unit else None
    aside = int((roads.carriageway < 0).sum())
    about = {"unit": roads.unit, "directed": roads.directed, "reach": reach, "aside": aside}
    return about | {"roads": listed} if listed else None


def observed_percentages(data: Dataset) -> list[int | None] | None:
    if data.observed is None:
        return None
    return [None if np.isnan(share) else round(100 * share) for share in data.observed.tolist()]


def _largest(roads: Roads, most: int) -> list[tuple[int, np.ndarray]]:
    """The number and the nodes of the carriageways with the most nodes, in their own order."""
    sizes = np.bincount(roads.carriageway + 1, minlength=len(roads.names) + 1)[1:]
    return [(k, roads.along(k)) for k in sorted(np.argsort(-sizes, kind="stable")[:most]) if sizes[k]]


def carriageway_cards(data: Dataset) -> list[html.Section]:
    roads = data.roads
    if roads is None:
        return []
    noun, mark = summary.node_word(data), "→" if roads.directed else "–"
    rows, aside = [], int((roads.carriageway < 0).sum())
    for number, nodes in _largest(roads, MOST_LISTED):
        first, last = roads.marker[nodes[[0, -1]]]
        length = np.nansum(roads.length[nodes])
        rows.append(
            {
                "Carriageway": roads.names[number],
                f"{noun.capitalize()}s": f"{len(nodes):,}",
                "Markers": f"{first:.1f}\N{NO-BREAK SPACE}{mark}\N{NO-BREAK SPACE}{last:.1f}"
                if np.isfinite(first + last)
                else "",
                f"Length ({roads.unit})": f"{length:,.1f}" if roads.unit and length else "",
                "Observed": "" if data.observed is None else _mean(data.observed[nodes]),
            }
        )
    header = [title for title in rows[0] if any(row[title] for row in rows)] if rows else []
    remarks = [
        f"The {MOST_LISTED} largest of {len(roads.names):,} are listed." * (len(roads.names) > MOST_LISTED),
        f"On none, as ramps are: {count(aside, noun)}." * bool(aside),
        "If traffic runs the other way, load the files again and reverse it under Roads."
        if roads.directed
        else "The direction of travel is unknown. To give it, load the files again and look under Roads.",
    ]
    return [
        pieces.card(
            "Roads",
            pieces.table(header, [[row[title] or "–" for title in header] for row in rows]),
            html.P(" ".join(filter(None, remarks)), className="muted"),
            question=f"Which {noun}s lie along which road, and which way does its traffic run?",
            id="roads-card",
        )
    ]


def _mean(shares: np.ndarray) -> str:
    return "" if np.isnan(shares).all() else percent(float(np.nanmean(shares)))


def station_facts(data: Dataset, node: int) -> list[html.Span]:
    """Where a node lies on its road, and how much it observed."""
    facts, roads = [], data.roads
    if roads and roads.carriageway[node] >= 0:
        marker = {"mi": "mile", "km": "km"}.get(roads.unit, "marker")
        at = f", {marker} {round(roads.marker[node], 2):g}" if np.isfinite(roads.marker[node]) else ""
        facts.append(roads.names[roads.carriageway[node]] + at)
    if data.observed is not None and not np.isnan(share := data.observed[node]):
        facts.append(
            f"{percent(share)} observed" if share else "Observed nothing: all its readings were imputed"
        )
    return [html.Span(fact, className="muted") for fact in facts]


def unmeasured(data: Dataset) -> str:
    """A warning, if the data holds readings of stations that measured none."""
    if data.observed is None:
        return ""
    nodes = np.flatnonzero(data.observed == 0)
    shown = int((~np.isnan(data.values[:, nodes]).all(axis=(0, 2))).sum())
    noun = summary.node_word(data)
    return f"Imputed, not measured: {shown:,} of {count(len(data.nodes), noun)}." if shown else ""


def observed_cards(data: Dataset, id: str | None = None) -> list[html.Section]:
    if data.observed is None or not (data.observed < 1).any():
        return []
    noun, order = summary.node_word(data), row_order(data)
    labels, shares = node_labels(data), data.observed[order]
    names = [theme.plain(labels[node]) for node in order]
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": list(range(len(order))),
            "y": part.round(4).tolist(),
            "hovertext": names,
            "customdata": shares.round(4).tolist(),
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": "%{hovertext}<br><b>%{customdata:.0%}</b> observed<extra></extra>",
        }
        for name, part, colour in (
            ("Observed", shares, theme.ACCENT),
            ("Imputed", 1 - shares, theme.EDGE),
        )
    ]
    ticks = np.unique(np.linspace(0, len(order) - 1, 9)[1::2].round().astype(int)).tolist()
    figure = theme.figure(
        bars,
        barmode="stack",
        bargap=0.15 if len(order) <= 150 else 0,
        showlegend=True,
        legend={"traceorder": "normal"},
        xaxis={
            "showgrid": False,
            "tickvals": ticks,
            "ticktext": [theme.plain(data.nodes[order[at]], 10) for at in ticks],
            "title": {"text": f"{noun.capitalize()}s, in the timeline's order"},
        },
        yaxis={"tickformat": ".0%", "range": [0, 1], "fixedrange": True},
    )
    dead = int((shares == 0).sum())
    text = f"{_mean(shares)} of the files' readings were measured, and the publisher imputed the rest."
    if dead:
        text += f" {dead:,} of {count(len(order), noun)} observed nothing."
    if unmeasured(data) or not np.isnan(data.values).any():
        text += (
            " The fit takes imputed readings as real. To leave them out, load the files again and set "
            f"“{LABELS['min_pct_observed']}” under Roads."
        )
    return [
        pieces.card(
            "What was measured",
            pieces.graph(None, figure, 220),
            pieces.note(text, "warning") if unmeasured(data) else html.P(text, className="muted"),
            question=f"How much did each {noun} really observe?",
            id=id,
        )
    ]
