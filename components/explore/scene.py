"""What the browser needs of a dataset to draw it. Memberships are painted on later, fit by fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from components import roads, theme
from components.map import geometry
from components.network import has_coordinates, network_figure
from components.placement import row_order
from components.words import count, node_labels, time_labels
from fnjm.dataset import Dataset
from fnjm.summary import node_word

_MINUTES = np.array([f"{hour:02}:{minute:02}" for hour in range(24) for minute in range(60)], object)


def scene(data: Dataset) -> dict[str, Any]:
    n_times, n_nodes, _ = data.shape
    noun = node_word(data)
    figure = network_figure(data)
    return {
        "name": data.name or "Your data",
        "size": f"{count(n_nodes, noun)} × {count(n_times, 'time')}",
        "noun": noun,
        "features": data.features,
        "ids": data.nodes,
        "nodes": node_labels(data),
        "times": time_labels(data.times),
        "ticks": time_ticks(data.times),
        "along_graph": row_order(data).tolist(),
        "corridors": roads.corridors(data),
        "observed": roads.observed_percentages(data),
        "network": figure,
        "remark": f"{_remark(data, noun)} {roads.unmeasured(data)}".strip(),
        "map": geometry(data, figure),
        "config": theme.GRAPH_CONFIG,
        "colours": theme.BROWSER_COLOURS,
    }


def time_ticks(times: pd.Index) -> list[dict[str, Any]]:
    """Sets of round times, from many to few, so that the browser can pick the one that fits its zoom."""
    everything = np.arange(len(times))
    if not isinstance(times, pd.DatetimeIndex):
        labels = np.array(time_labels(times))
        strides = [step * 10**power for power in range(len(str(len(times)))) for step in (1, 2, 5)]
        return [{"at": everything[::n].tolist(), "text": labels[::n].tolist()} for n in strides]

    minute = times.hour * 60 + times.minute
    day = (times.tz_localize(None).normalize() - pd.Timestamp("1970-01-05")).days
    month = times.year * 12 + times.month - 1
    # Each period is numbered, and gets a tick at its first time.
    periods = [(day * 1440 + minute) // n for n in (1, 5, 15, 60, 180, 360, 720)]
    tiers: list[tuple[Any, Callable[[pd.DatetimeIndex], Any], int]] = [
        (period, _clock, 0) for period in periods
    ]
    tiers += [(day // n, _days, 1) for n in (1, 2, 7)]
    tiers += [(month // n, lambda some: some.strftime("%b %Y"), 28) for n in (1, 3, 6)]
    tiers += [(times.year // n, lambda some: some.strftime("%Y"), 365) for n in (1, 2, 5, 10, 50, 200)]
    step = np.diff(day).min(initial=np.iinfo(np.int32).max)
    finest = max(days for *_, days in tiers if days <= step) if len(times) > 1 else 1
    ticks = [{"at": everything.tolist(), "text": time_labels(times)}] if np.any(times.second) else []
    for period, words, days in tiers:
        starts = np.diff(period, prepend=period[0] - 1) > 0
        at = everything[starts]
        if len(at) > 2 and at[1] - at[0] < 0.8 * (at[2] - at[1]):
            at = at[1:]  # the data begins in the middle of a period
        if days >= finest:
            ticks.append({"at": at.tolist(), "text": words(times[at]).tolist()})
    return ticks


def _clock(times: pd.DatetimeIndex) -> np.ndarray:
    """Midnight is named by its day."""
    minute = np.asarray(times.hour * 60 + times.minute)
    words = _MINUTES[minute]
    words[minute == 0] = _days(times[minute == 0])
    return words


def _days(times: pd.DatetimeIndex) -> pd.Index:
    return times.strftime("%a %d %b").str.replace(" 0", " ")


def _remark(data: Dataset, noun: str) -> str:
    """What a reader of the map could otherwise get wrong."""
    if data.coordinates is None or not has_coordinates(data):
        if not data.graph.n_edges:
            return "No coordinates and no links: the places mean nothing."
        return "No coordinates: laid out by the graph's links."
    outlined = data.shapes is not None and data.shapes.present
    unplaced = int((~(np.isfinite(data.coordinates).all(axis=1) | outlined)).sum())
    return f"Not drawn: {count(unplaced, noun)} without coordinates." if unplaced else ""
