"""What `fnjm.stability` finds, and a fitted model then keeps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

STABLE, DISSOLVES = 0.8, 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    scores: np.ndarray
    """(K,) the Jaccard index of each regime's cells with its counterpart's, averaged over the refits."""
    low: pd.DataFrame
    high: pd.DataFrame
    """Between these lie nine in ten of the refits' prototypes, for each continuous feature."""
    agreement: np.ndarray
    """(T, M) the share of the refits that give a cell the model's regime. NaN where that is unknown."""
    n_refits: int
    block: int
    """The time steps in a block."""

    @property
    def verdicts(self) -> list[str]:
        """For each regime: stable from a score of 0.8, uncertain from 0.5, and unstable below."""
        return [
            "stable" if x >= STABLE else "uncertain" if x >= DISSOLVES else "unstable" for x in self.scores
        ]

    def table(self) -> pd.DataFrame:
        """A row for each regime, numbered from 1."""
        ends = {f"{name} {end}": getattr(self, end)[name] for name in self.low for end in ("low", "high")}
        regimes = np.arange(1, len(self.scores) + 1)
        return pd.DataFrame({"regime": regimes, "score": self.scores, "verdict": self.verdicts} | ends)

    def __repr__(self) -> str:
        rows = self.table().to_string(index=False, float_format="{:.4g}".format)
        return f"Stability over {self.n_refits} refits, in blocks of {self.block} steps\n{rows}"

    def suits(self, shape: tuple[int, ...], continuous: list[str]) -> bool:
        """Whether it can belong to memberships of this shape, for one that comes from a file."""

        def shares(array: object, *lengths: int) -> bool:
            fits = isinstance(array, np.ndarray) and array.dtype.kind == "f" and array.shape == lengths
            return fits and not np.any(np.abs(np.asarray(array) - 0.5) > 0.5)

        def interval(table: object) -> bool:
            return (
                isinstance(table, pd.DataFrame)
                and list(table.columns) == continuous
                and list(table.index) == list(range(shape[2]))
                and all(kind.kind == "f" for kind in table.dtypes)
            )

        return (
            shares(self.scores, shape[2])
            and not np.isnan(self.scores).any()
            and shares(self.agreement, *shape[:2])
            and not np.isnan(self.agreement).all()
            and interval(self.low)
            and interval(self.high)
            and all(type(count) is int and count > 0 for count in (self.n_refits, self.block))
        )
