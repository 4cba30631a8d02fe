"""The cards below Explore's first screen, which the report holds too.

A card is a module and a line in `CARDS`. Its `cards(shown)` gives none where the data does not support it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from components.explore.details import (
    bottlenecks,
    episodes,
    measured,
    periods,
    regimes,
    shares,
    transitions,
    typical,
    uncertainty,
)
from components.explore.details.shown import Shown
from components.explore.layout import DETAILS, FINDINGS

__all__ = ["CARDS", "Shown", "cards"]

# In the order of the page. Between its two places lie One node and Snapshots, which follow the map.
CARDS: list[tuple[str, Callable[[Shown], list[Any]]]] = [
    (FINDINGS, bottlenecks.cards),
    (FINDINGS, episodes.cards),
    (FINDINGS, typical.cards),
    (FINDINGS, periods.cards),
    (DETAILS, shares.cards),
    (DETAILS, regimes.cards),
    (DETAILS, transitions.cards),
    (DETAILS, uncertainty.cards),
    (DETAILS, measured.cards),
]


def cards(shown: Shown, check: Callable[[], object] = lambda: None) -> dict[str, list[Any]]:
    """The cards of each place. `check` is called before each, and raises if nobody waits any more."""
    made: dict[str, list[Any]] = {FINDINGS: [], DETAILS: []}
    for place, make in CARDS:
        check()
        made[place] += make(shown)
    return made
