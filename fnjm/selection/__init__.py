"""Choosing the settings: suggestions, scores and grids."""

from fnjm.selection.grid import Scorer, best_score, grid_search
from fnjm.selection.silhouette import fuzzy_silhouette
from fnjm.selection.suggestion import suggest

__all__ = ["Scorer", "best_score", "fuzzy_silhouette", "grid_search", "suggest"]
