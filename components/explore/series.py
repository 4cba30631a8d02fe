"""Figures over time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from components import theme
from components.words import time_labels
from fnjm.dataset import Dataset

# Tied to the plot instead, a legend that loses a row when the window widens ends up on top of the data.
_AT_THE_TOP = {"yref": "container", "y": 1, "yanchor": "top"}


def time_axis(data: Dataset) -> np.ndarray:
    """The times as Plotly takes them: it knows no time zones, so they are given as on the local clock."""
    if len(data.times) == 1:  # around a lone date Plotly would count milliseconds
        return np.array(time_labels(data.times))
    if isinstance(data.times, pd.DatetimeIndex):
        return data.times.tz_localize(None).astype(str).to_numpy(dtype=str)
    return data.times.to_numpy()


def share_figure(
    x: Any,
    shares: np.ndarray,
    names: Sequence[str],
    *,
    bars: bool = False,
    legend: bool = True,
    **x_axis: Any,
) -> theme.Figure:
    """Stacked shares that add up to 1. The last regime lies on the axis, where it is easiest to read.

    A row of NaN is drawn as unknown.
    """
    bars, unknown = bars or len(x) == 1, np.isnan(shares).any(axis=1)
    layers = list(zip(names, theme.colours_of(names), shares.T, strict=True))[::-1]
    if unknown.any():
        layers.append(("Unknown", theme.UNKNOWN, np.where(unknown, 1, np.nan)))
    traces = []
    for name, colour, share in layers:
        bar = {"type": "bar", "marker": {"color": colour, "line": {"width": 0}}}
        area = {
            "stackgroup": "shares",
            "mode": "lines",
            "line": {"width": 0, "color": colour},
            "fillcolor": colour,
        }
        traces.append(
            {
                **(bar if bars else area),
                "x": x,
                "y": share.round(4),
                "name": theme.plain(name, 32),
                "hovertemplate": "%{y:.0%}",
            }
        )
    return theme.figure(
        traces,
        barmode="stack",
        bargap=0.12,
        hovermode="x unified",
        showlegend=legend,
        legend={**_AT_THE_TOP, "traceorder": "reversed", "itemclick": False, "itemdoubleclick": False},
        xaxis={"showgrid": False, "nticks": 8 if legend else 6, **x_axis},
        yaxis={"range": [0, 1], "tickformat": ".0%", "dtick": 0.5, "fixedrange": True},
    )
