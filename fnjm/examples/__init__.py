"""Datasets that need no files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fnjm.dataset import Dataset
from fnjm.examples.corridors import NAME, simulated_corridors
from fnjm.examples.countries import gapminder
from fnjm.examples.traffic import simulated_week

__all__ = ["EXAMPLES", "Example", "gapminder", "simulated_corridors", "simulated_week"]


@dataclass(frozen=True)
class Example:
    title: str
    load: Callable[[], Dataset]
    settings: dict[str, Any]
    """Keyword arguments of `fnjm.FNJM`. With none, it opens on the suggestion, as an upload does."""
    offered: bool = True
    """If False, only a link opens it."""


# The first is the one that the dashboard opens on.
EXAMPLES = {
    "corridors": Example(NAME, simulated_corridors, {}),
    "freeways": Example(
        "Bay Area freeways (simulated)",
        simulated_week,
        {"n_regimes": 2, "phi": 1.15, "lambda_t": 1.0, "lambda_s": 0.9},
        offered=False,
    ),
    # A step is five years, so little smoothing is needed. At full weight the continent, which never
    # changes, would decide the regimes alone.
    "gapminder": Example(
        "Gapminder countries",
        gapminder,
        {
            "n_regimes": 3,
            "phi": 1.15,
            "lambda_t": 0.1,
            "lambda_s": 0.1,
            "feature_weights": {"life expectancy": 1.0, "log10 GDP per head": 1.0, "continent": 0.1},
        },
    ),
}
