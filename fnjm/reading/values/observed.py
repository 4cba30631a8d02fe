"""How much of each node's readings was measured, where the publisher imputes the rest."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fnjm.errors import DataError
from fnjm.reading.blocks import Block
from fnjm.reading.numbers import read_numbers
from fnjm.reading.report import Context, counted, listing
from fnjm.reading.table import Column, Table
from fnjm.traffic.columns import is_observed

_WELL_OBSERVED = 0.9


def from_readings(blocks: list[Block], in_window: np.ndarray, n_nodes: int, context: Context) -> np.ndarray:
    """Each node's share over the times `in_window`, or NaN. Readings below the user's least are blanked."""
    least = context.options.min_pct_observed
    totals, counts = np.zeros((2, n_nodes))
    n_blanked = n_readings = 0
    for block in blocks:
        if not isinstance(block.part, Table) or block.is_grid:
            continue
        column, percent = _percentages(block.part, context)
        if column is None:
            continue
        used = in_window[block.time.codes]
        known = used & ~np.isnan(percent)
        totals += np.bincount(block.node.codes[known], percent[known], n_nodes)
        counts += np.bincount(block.node.codes[known], minlength=n_nodes)
        if least:
            below = percent < least
            n_blanked, n_readings = n_blanked + int((below & used).sum()), n_readings + int(used.sum())
            for series in block.series:
                series.columns = [c if c is column else _blanked(c, below) for c in series.columns]
    if least and n_readings:
        _report_blanked(n_blanked, n_readings, "row", context)
    return totals / np.where(counts, 100 * counts, np.nan)


def settle(
    shares: np.ndarray,
    listings: dict[Table, np.ndarray],
    kept: np.ndarray,
    values: np.ndarray,
    nodes: list[str],
    context: Context,
) -> np.ndarray | None:
    """The shares of the kept nodes, from the node files if the readings gave none, with a word on them."""
    least = context.options.min_pct_observed
    by_node = np.isnan(shares).all()
    for table, of_row in listings.items() if by_node else []:
        column, percent = _percentages(table, context)
        if column:
            table.mark(column, "% observed")
            shares[of_row[of_row >= 0]] = percent[of_row >= 0] / 100
    shares = shares[kept]
    if np.isnan(shares).all():
        if least:
            raise DataError(
                "`min_pct_observed` needs a column such as PctObserved, in the readings or the node file. "
                "Add one, or leave it empty."
            )
        return None
    if least and by_node:
        values[:, shares < least / 100] = np.nan
        _report_blanked(int((shares < least / 100).sum()), len(shares), "station", context)
    elif not least and (mean := np.nanmean(shares)) < 1:
        dead = [node for node, share in zip(nodes, shares, strict=True) if share == 0]
        sentence = f"{1 - mean:.0%}" if mean < 0.995 else "Under 1%"
        sentence += " of the readings were imputed by the publisher, not measured"
        if dead:
            sentence += (
                f"; {len(dead):,} of {counted(len(nodes), 'station')} observed nothing ({listing(dead, 3)})"
            )
        context.offer(
            f"{sentence}. Set `min_pct_observed`, such as to 50, to treat imputed readings as missing.",
            ("Treat readings under 50% observed as missing", {"min_pct_observed": 50}),
            caution=bool(dead or mean < _WELL_OBSERVED),
        )
    return shares


def _percentages(table: Table, context: Context) -> tuple[Column | None, np.ndarray]:
    column = next((column for column in table.columns[:200] if is_observed(column.name)), None)
    if column is None:
        return None, np.empty(0)
    percent = read_numbers(table, column, context).values
    percent = np.where((percent >= 0) & (percent <= 100), percent, np.nan)
    # Despite the name, some files give shares from 0 to 1.
    return column, percent if (percent > 1).any() else 100 * percent


def _blanked(column: Column, below: np.ndarray) -> Column:
    return replace(column, cells=column.cells.take(pa.array(np.arange(len(below)), mask=below)))


def _report_blanked(count: int, total: int, noun: str, context: Context) -> None:
    least = context.options.min_pct_observed or 0
    if count == total:
        raise DataError(
            f"No reading is at least {least:g}% observed. Set `min_pct_observed` lower, from 1 to 100."
        )
    if least < 1:
        context.caution(
            f"`min_pct_observed` is a percentage, so {least:g} is not {100 * least:g}%. Check it."
        )
    context.note(f"Treated as missing, being under {least:g}% observed: {count:,} of {counted(total, noun)}.")
