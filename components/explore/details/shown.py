"""What a card is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from dash import html

from components import pieces, theme
from fnjm import summary
from fnjm.cycles.usual import WEAK, Usual
from fnjm.dataset import Dataset
from fnjm.traffic.delay import Delay, queue_delay


@dataclass(frozen=True, eq=False)
class Shown:
    """The fit on show. What several cards need is worked out once."""

    data: Dataset
    model: Any
    names: Sequence[str]
    regime: int
    """The one that the user has chosen."""
    network: theme.Figure
    """The dataset's `network_figure`."""
    on_page: bool = True
    """False in the report, which has no server behind it."""
    periods: tuple[slice, slice] | None = None
    """The two that the user has asked to compare."""

    @cached_property
    def unknown(self) -> np.ndarray:
        return summary.unknown_cells(self.data, self.model)

    @cached_property
    def delay(self) -> Delay | None:
        return queue_delay(self.data, self.model)

    @cached_property
    def usual(self) -> Usual | None:
        return Usual.of(self.data, self.model.memberships_, self.unknown)

    @cached_property
    def repeats(self) -> bool:
        """Whether the chosen regime follows the cycle."""
        plane = self.model.memberships_[:, :, self.regime]
        return self.usual is not None and self.usual.repetition(plane) >= WEAK

    def key(self) -> list[html.Span]:
        """The colour of what is unknown, if anything is, for a card's tools."""
        words: list[Any] = [pieces.swatch(theme.UNKNOWN), "Unknown"]
        return [html.Span(words, className="unknown-key")] if self.unknown.any() else []

    def named(self, regime: int) -> html.Span:
        colour = theme.colours_of(self.names)[regime]
        return html.Span([pieces.swatch(colour), self.names[regime]], className="named")
