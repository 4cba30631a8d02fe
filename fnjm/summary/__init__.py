"""The numbers and words that describe a dataset and a fit. Regimes, times and nodes are positions from 0."""

from fnjm.summary.episodes import episodes
from fnjm.summary.naming import Regime, describe_regimes
from fnjm.summary.regimes import (
    durations,
    shares,
    shares_by_hour,
    shares_over_time,
    snapshot_times,
    transitions,
    uncertainty,
)
from fnjm.summary.statistics import correlations, feature_statistics, graph_statistics, mean_series
from fnjm.summary.unknown import unknown_cells
from fnjm.summary.words import format_duration, format_number, node_word
from fnjm.traffic.features import is_traffic

__all__ = [
    "Regime",
    "correlations",
    "describe_regimes",
    "durations",
    "episodes",
    "feature_statistics",
    "format_duration",
    "format_number",
    "graph_statistics",
    "is_traffic",
    "mean_series",
    "node_word",
    "shares",
    "shares_by_hour",
    "shares_over_time",
    "snapshot_times",
    "transitions",
    "uncertainty",
    "unknown_cells",
]
