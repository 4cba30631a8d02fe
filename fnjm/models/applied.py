"""The mark of a model whose memberships come from regimes that were fitted to other data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Applied:
    fitted_to: str
    """The name and the period of the data that the regimes come from."""
    online: bool
    regime_names: list[str]
    new_nodes: list[str]
    absent_nodes: list[str]
    """Fitted nodes that the data lacks. They are kept, with no readings, and count as unknown."""
    notes: list[str]
    """What was taken from where. What needs a check is in the model's `warnings_`."""
    shares: np.ndarray
    """(K,) each regime's mean membership in the fit."""

    def told(self) -> str:
        how = "the readings up to each time alone" if self.online else "all readings, with hindsight"
        return (
            f"The regimes were fitted to {self.fitted_to}, not to this data. The memberships come from {how}."
        )

    def suits(self, n_regimes: int) -> bool:
        """Whether the parts belong together, for one that comes from a file."""
        lists = [self.fitted_to], self.regime_names, self.new_nodes, self.absent_nodes, self.notes
        return (
            all(isinstance(items, list) and all(isinstance(it, str) for it in items) for items in lists)
            and isinstance(self.online, bool)
            and isinstance(self.shares, np.ndarray)
            and self.shares.shape == (len(self.regime_names),) == (n_regimes,)
            and self.shares.dtype.kind == "f"
            and bool(((self.shares >= 0) & (self.shares <= 1)).all())
        )
