"""A feature's cells to their places in a (T, M) array: duplicates, means and modes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fnjm.reading.report import Context, Question, counted, listing, shown
from fnjm.reading.times.clock import Clock, is_clock_change
from fnjm.reading.times.timeline import Timeline
from fnjm.reading.values.doubts import doubt_from_name
from fnjm.reading.values.features import Feature
from fnjm.reading.values.keys import count_repeats


def fill(
    feature: Feature,
    clock: Clock,
    timeline: Timeline,
    nodes: list[str],
    node_slots: np.ndarray,
    context: Context,
) -> np.ndarray:
    """`node_slots` has each node's position in the result, or -1 if it is left out."""
    n_nodes = int(node_slots.max()) + 1
    blocks = [block for block, _ in feature.pieces]
    times = _joined([block.spread(block.time.codes) for block in blocks])
    places = _joined([block.spread(node_slots.astype(np.int32)[block.node.codes]) for block in blocks])
    values = _joined(feature.values)
    used = ~np.isnan(values) & (timeline.slots >= 0)[times] & (places >= 0)
    if not used.all():
        times, places, values = times[used], places[used], values[used]
    keys = times.astype(np.int64) * n_nodes + places
    if count_repeats(keys):
        keys, values = _settle(
            feature, keys, values, used, clock, [nodes[k] for k in np.flatnonzero(node_slots >= 0)], context
        )
        times, places = np.divmod(keys, n_nodes)
    del keys  # With a year of rows, each of these takes hundreds of megabytes.
    cells = (timeline.slots * n_nodes)[times]
    cells += places
    del times, places
    result = np.full(len(timeline.times) * n_nodes, np.nan)
    if context.options.resample:
        cells, values = _average(cells, values, feature.categories is not None)
    result[cells] = values
    return result.reshape(-1, n_nodes)


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _average(keys: np.ndarray, values: np.ndarray, categorical: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each key's mean, or its commonest category, the first in order on a tie."""
    if not categorical or not len(keys):
        codes, distinct = pd.factorize(keys)
        return distinct, np.bincount(codes, values) / np.bincount(codes)
    base = int(values.max()) + 1
    pairs, counts = np.unique(keys * base + values.astype(np.int64), return_counts=True)
    ranked = pairs[np.lexsort((-counts, pairs // base))]
    distinct, first = np.unique(ranked // base, return_index=True)
    return distinct, (ranked[first] % base).astype(float)


def _settle(
    feature: Feature,
    keys: np.ndarray,
    values: np.ndarray,
    used: np.ndarray,
    clock: Clock,
    nodes: list[str],
    context: Context,
) -> tuple[np.ndarray, np.ndarray]:
    """One value for each key."""
    how = context.options.duplicates
    codes, distinct = pd.factorize(keys)
    first = np.unique(codes, return_index=True)[1]
    differing = np.flatnonzero(values != values[first[codes]])
    if not len(differing):
        context.note("Some readings are listed more than once with the same value, and count once.")
        return distinct, values[first]
    time, node = divmod(int(keys[differing[0]]), len(nodes))
    if how:
        context.note(f"Where a node has several readings for one time, the {how} was taken.")
    elif is_clock_change(clock, np.unique(keys[differing] // len(nodes))):
        context.caution(
            f"The hour of {clock.spell(time)} comes twice, as when the clocks go back, and was averaged. "
            "Set `timezone` to keep both hours."
        )
    else:
        earlier, later = (
            _place(feature, int(np.flatnonzero(used)[k])) for k in (first[codes[differing[0]]], differing[0])
        )
        remedy, choices = _remedy(feature, len(differing) > 0.2 * len(keys), context)
        raise Question(
            f"{later}: a duplicate reading for node {shown(nodes[node])} at {clock.spell(time)}, which "
            f"differs from that in {earlier} ({counted(len(differing), 'such reading')} in all). {remedy}",
            choices,
        )
    if how == "first":
        return distinct, values[first]
    if how == "last":
        return distinct, values[::-1][np.unique(codes[::-1], return_index=True)[1]]
    return _average(keys, values, feature.categories is not None)


def _remedy(
    feature: Feature, are_many: bool, context: Context
) -> tuple[str, list[tuple[str, dict[str, Any]]]]:
    """Rows that differ in a column of their own are no duplicates, and their mean is seldom what is meant."""
    merges: list[tuple[str, dict[str, Any]]] = [
        (f"Take the {choice}", {"duplicates": choice}) for choice in ("mean", "first", "last")
    ]
    block = feature.pieces[0][0]
    if not block.dividers:
        merge, check = "set `duplicates` to 'mean', 'first' or 'last'", "`time_column` and `node_column`"
        if are_many:
            return f"Check {check}: they may need more columns. If the rows do repeat, {merge}.", merges
        return f"Remove one, {merge}, or check {check}.", merges
    titles = [column.name for column in block.dividers]
    key, apart = "+".join([block.node.title, *titles]), "+".join(titles)
    first = {column.name: [column.labels[0]] for column in block.dividers}
    kept = ", ".join(f"{name}={labels[0]}" for name, labels in first.items())
    choices: list[tuple[str, dict[str, Any]]] = [(f"A node for each {key}", {"node_column": key})]
    remedy = f"The rows differ in {listing(titles)}. Set `node_column` to {key!r} to make them nodes, "
    others = [s for s in block.series if not (s.doubt or doubt_from_name(block, s))]
    n_measured = sum(len(set(series.columns[0].sample)) > 1 for series in others)
    if n_measured == 1 and not context.options.feature_column:
        choices.append((f"A feature for each {apart}", {"feature_column": apart}))
        remedy += f"`feature_column` to {apart!r} to make them features, "
    choices.append((f"Keep only {kept}", {"where": (context.options.where or {}) | first}))
    return (
        f"{remedy}`where` to keep one kind, or `duplicates` if they measure the same thing.",
        choices + merges,
    )


def _place(feature: Feature, cell: int) -> str:
    ends = np.cumsum([len(values) for values in feature.values])
    piece = int(np.searchsorted(ends, cell, side="right"))
    block, series = feature.pieces[piece]
    return block.place(cell - int(ends[piece]) + len(feature.values[piece]), series)
