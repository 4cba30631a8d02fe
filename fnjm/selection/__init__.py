"""Choosing the settings: suggestions, scores and grids; and judging a fit."""

from fnjm.selection.distinctness import regime_gaps
from fnjm.selection.features import feature_separation
from fnjm.selection.grid import Scorer, best_score, grid_search
from fnjm.selection.resampling import stability
from fnjm.selection.silhouette import fuzzy_silhouette
from fnjm.selection.suggestion import suggest

__all__ = [
    "Scorer",
    "best_score",
    "feature_separation",
    "fuzzy_silhouette",
    "grid_search",
    "regime_gaps",
    "stability",
    "suggest",
]
