"""How much of each station's readings was measured, and how much imputed."""

from __future__ import annotations

from dash import html

from components import roads
from components.explore.details.shown import Shown


def cards(shown: Shown) -> list[html.Section]:
    return roads.observed_cards(shown.data, "measured-card")
