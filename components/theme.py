"""The one Plotly template and the colours of every figure."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from plotly.colors import hex_to_rgb

from fnjm import checks

Figure = dict[str, Any]

# assets/figures.css finds these three in the drawn SVG and swaps them, so no figure is redrawn for a theme.
INK = "#1b2230"
MUTED = "#5b6577"
SURFACE = "#fffffe"

ACCENT = "#5b5bd6"
NEUTRAL = "#e6e1d8"
RULE = "rgba(128,138,157,0.18)"
EDGE = "rgba(128,138,157,0.55)"
FAINT = "#8d96a5"
UNKNOWN = "#737a87"  # what no reading supports, on either ground
# For what the scripts draw, which reach them as `scene.colours`.
BROWSER_COLOURS = {
    "ink": INK,
    "muted": MUTED,
    "surface": SURFACE,
    "faint": FAINT,
    "casing": "#c6cbd6",
    "halo": "#ffd54a",
    "unknown": UNKNOWN,
}
FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'

# From the colour-blind-safe palettes of Okabe and Ito and of Paul Tol.
_FIRST, _LAST = "#69a8db", "#d55e00"
_BETWEEN = [
    *("#e9b22b", "#009e73", "#22609e", "#cc79a7", "#7a5fc0"),
    *("#999933", "#a23b72", "#66c2b0", "#8c6d52", "#8d96a5"),
]
PALETTE = [_FIRST, _LAST, *_BETWEEN]
"""Of the regimes. An address or a project names a colour by its position here."""
SERIES = [ACCENT, "#009e73", "#e9b22b", "#cc79a7", "#56b4e9", "#8d96a5"]
SEQUENTIAL = [[0, "#eeeefb"], [0.35, "#bcbdf0"], [0.7, "#7473dc"], [1, "#37319a"]]
DIVERGING = [[0, "#1b7f79"], [0.5, "#eceef2"], [1, "#6a3fb5"]]

_AXIS = {
    "gridcolor": RULE,
    "linecolor": RULE,
    "zeroline": False,
    "automargin": True,
    "ticks": "",
    "ticklabelstandoff": 4,
    "title": {"standoff": 8, "font": {"size": 12}},
}
_COLOUR_BAR = {
    "thickness": 10,
    "outlinewidth": 0,
    "ticks": "",
    "title": {"side": "right", "font": {"size": 11}},
}
TEMPLATE: dict[str, Any] = {
    "layout": {
        "font": {"family": FONT, "size": 11, "color": MUTED},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": SERIES,
        "colorscale": {"sequential": SEQUENTIAL, "diverging": DIVERGING},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hoverlabel": {
            "bgcolor": SURFACE,
            "bordercolor": EDGE,
            "align": "left",
            "namelength": -1,
            "font": {"family": FONT, "size": 12, "color": INK},
        },
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": FAINT, "activecolor": ACCENT},
    },
    "data": {"heatmap": [{"colorbar": _COLOUR_BAR}], "scatter": [{"marker": {"colorbar": _COLOUR_BAR}}]},
}

GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
}


def figure(traces: Iterable[Any] = (), **layout: Any) -> Figure:
    """A figure as a plain dict, which skips Plotly's slow validation. Nest options: no `xaxis_title`."""
    data = [trace if isinstance(trace, dict) else trace.to_plotly_json() for trace in traces]
    return {"data": data, "layout": {"template": TEMPLATE, **layout}}


def category_axis(names: Iterable[object], most: int) -> dict[str, Any]:
    """An axis with a tick for each name, short enough to leave room for the plot."""
    ticks = [plain(name, most) for name in names]
    return {"type": "category", "tickvals": list(range(len(ticks))), "ticktext": ticks, "fixedrange": True}


def regime_colours(n_regimes: int) -> list[str]:
    """The first and the last regime keep their colours whatever the number of regimes."""
    return [_FIRST, *reversed(_BETWEEN[: n_regimes - 2]), _LAST]


class _Coloured(list[str]):
    colours: list[str]


def named(request: Mapping[str, Any]) -> Sequence[str]:
    """The regimes' names from a request of the page. They carry the colours that it gives those regimes."""
    names = _Coloured(request["names"])
    positions = checks.colours(request.get("colours"), len(names), len(PALETTE))
    names.colours = [PALETTE[it] for it in positions] if positions else regime_colours(len(names))
    return names


def colours_of(names: Sequence[str]) -> list[str]:
    """The colours that the names carry, or the usual ones."""
    return names.colours if isinstance(names, _Coloured) else regime_colours(len(names))


def membership_scale(regime: int, regimes: int | Sequence[str]) -> list[list[Any]]:
    """Colours for a membership from 0 to 1. Of two regimes, 0 in one is 1 in the other, and looks it.

    `regimes` is their names, or their number.
    """
    colours = regime_colours(regimes) if isinstance(regimes, int) else colours_of(regimes)
    if len(colours) == 2:
        return [[0, colours[1 - regime]], [0.5, NEUTRAL], [1, colours[regime]]]
    return [[0, translucent("#9aa3b2", 0.3)], [1, translucent(colours[regime], 1)]]


def translucent(colour: str, alpha: float) -> str:
    red, green, blue = hex_to_rgb(colour)
    return f"rgba({red},{green},{blue},{alpha})"


def plain(text: object, most: int | None = None) -> str:
    """Make text show as typed in a Plotly label, where tags and %{fields} would be interpreted.

    Past `most` characters it is shortened. A number at its end stays, since that tells names apart.
    """
    text = str(text)
    if most and len(text) > most:
        end = "".join(re.findall(r" ?\d{1,6}$", text))
        text = f"{text[: most - 1 - len(end)].rstrip()}…{end}"
    return html.escape(text, quote=False).replace("%{", "%&#123;")
