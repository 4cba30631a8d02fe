"""The files of readings to times × nodes × features."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.blocks import Block
from fnjm.reading.report import ColumnReport, Context, Question, listing
from fnjm.reading.table import Array
from fnjm.reading.times.clock import Clock, read_clock
from fnjm.reading.times.timeline import make_timeline
from fnjm.reading.values import cube, joining, observed
from fnjm.reading.values.doubts import doubt_from_values, is_fixed
from fnjm.reading.values.features import Feature, list_features
from fnjm.reading.values.kinds import read_feature
from fnjm.traffic import pems


@dataclass
class Readings:
    values: np.ndarray
    times: pd.Index
    step: str
    features: list[Feature]
    observed: np.ndarray
    """For every node, kept or not, the share that was measured; or NaN."""


def align(blocks: list[Block], context: Context) -> tuple[Clock, list[str]]:
    """Bring all blocks to one clock and one list of nodes."""
    timed = [block for block in blocks if block.has_times]
    if timed and len(timed) < len(blocks):
        untimed = next(block for block in blocks if not block.has_times).part.name
        raise Question(
            f"{untimed} has no times, and {timed[0].part.name} has. "
            "Add a time column to it, or change its role.",
            [(f"Leave out {untimed}", {"roles": {**(context.options.roles or {}), untimed: "ignore"}})],
        )
    if not timed:
        joining.name_features(blocks, context)
        joining.chain_untimed(blocks, context)
    clock = read_clock(blocks, context)
    if timed:
        joining.name_features(blocks, context)
    return clock, joining.join_nodes(blocks, context)


def assemble(
    blocks: list[Block],
    clock: Clock,
    nodes: list[str],
    kept: np.ndarray,
    context: Context,
    advance: Callable[[float], None],
) -> Readings:
    """`kept` marks the nodes to use."""
    for block in blocks:
        if isinstance(block.part, Array):
            block.part.report.columns = [
                ColumnReport(s.name, ", ".join(f"{x:.4g}" for x in s.array[0, :3]))
                for s in block.series[:200]
                if s.array is not None
            ]
    candidates, left_out = list_features(blocks, context)
    for feature in left_out:
        feature.mark("ignore", feature.doubt)
    start, step = _start_and_step(blocks, context)
    node_slots = np.where(kept, np.cumsum(kept) - 1, -1)
    timeline = make_timeline(clock, start, step, int(kept.sum()) * max(len(candidates), 1), context)
    n_rows = sum(block.spread(block.time.codes).size for block in blocks) if not timeline.regular else None
    if n_rows is not None and n_rows < 0.25 * len(timeline.times) * kept.sum():
        raise Question(
            f"{blocks[0].part.name}: the nodes' times are uneven and seldom coincide, so most cells would be "
            "empty. Set `resample` to a common step.",
            [(f"Means per {span}", {"resample": span}) for span in ("5min", "1h", "1d")]
            if clock.dated
            else [],
        )
    shares = observed.from_readings(blocks, timeline.slots >= 0, len(nodes), context)
    planes = {}
    for number, feature in enumerate(candidates):
        advance(number / len(candidates))
        read_feature(feature, context)
        feature.mark("continuous" if feature.categories is None else "categorical")
        if feature.values:
            planes[feature] = cube.fill(feature, clock, timeline, nodes, node_slots, context)
            feature.doubt = doubt_from_values(feature.name, planes[feature]) or feature.doubt
            feature.values = []
    features = _choose(planes, left_out + candidates, blocks, context)
    if fixed := [f.name for f in features if not f.asked and len(features) > 1 and is_fixed(planes[f])]:
        context.note(
            f"Fixed for each node, and so a pull towards regimes that never change: "
            f"{listing(fixed, 12, quote=False)}. `ignore` leaves a feature out."
        )
    values = np.empty((len(timeline.times), int(kept.sum()), len(features)))
    for position, feature in enumerate(features):
        values[:, :, position] = planes.pop(feature)
    return Readings(values, timeline.times, timeline.step, features, shares)


def _start_and_step(blocks: list[Block], context: Context) -> tuple[str | None, str | None]:
    start, step = context.options.start, context.options.step
    part = blocks[0].part
    if blocks[0].has_times:
        return start, step
    if isinstance(part, Array) and part.is_benchmark and not step:
        step, published = pems.BENCHMARK_STEP, None if start else pems.benchmark_start(part.name)
        start = start or published
        context.guess(step=step, start=start)
        context.note(
            f"{part.name} has no times. As in the PEMS benchmark, its rows were taken to be 5 minutes apart"
            + (f", from {published}" if published else "")
            + ". `start` and `step` change that."
        )
    elif not start:
        context.note(
            "The readings have no times, so the rows count as steps from 0. `start` and `step` add dates."
        )
    return start, step


def _choose(
    planes: dict[Feature, np.ndarray], every: list[Feature], blocks: list[Block], context: Context
) -> list[Feature]:
    filled = [feature for feature in planes if feature.doubt != "empty"]
    # Arrays and wide tables hold nothing but readings, and dull readings are still better than none.
    features = [f for f in filled if f.asked or not f.doubt or f.pieces[0][0].is_grid]
    features = features or [f for f in filled if f.doubt != "constant"] or filled
    dropped = [feature for feature in every if feature not in features]
    if not features or any(feature.asked for feature in dropped):
        raise DataError(
            f"{blocks[0].part.name} has no readings to use in {_with_reasons(dropped)}. "
            "Check `features`, `missing` and the time window, or give a file with readings."
        )
    for feature in dropped:
        feature.mark("ignore", feature.doubt)
    if unasked := [feature for feature in dropped if feature.doubt != "not chosen"]:
        context.note(f"Not taken as features: {_with_reasons(unasked)}. `features` can add them.")
    return features


def _with_reasons(features: list[Feature]) -> str:
    return "; ".join(
        f"{listing((f.name for f in features if f.doubt == doubt), 12, quote=False)} ({doubt})"
        for doubt in dict.fromkeys(feature.doubt for feature in features)
    )
