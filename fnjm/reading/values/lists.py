"""Tables with a row per time and node, to blocks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fnjm.reading import names
from fnjm.reading.blocks import Axis, Block, Series
from fnjm.reading.limits import check_limit
from fnjm.reading.names import Matcher, find, mentions, word
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import mostly_numbers
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.values import keys
from fnjm.reading.values.doubts import is_code
from fnjm.reading.values.plans import Plan
from fnjm.reading.values.together import node_in_name
from fnjm.traffic import pems


def from_list(plan: Plan, known: Matcher, context: Context) -> list[Block]:
    table, node = plan.table, row_nodes(plan, known)
    nodes = Labels(node.codes, node.texts)
    if plan.time:
        time = Axis(plan.time.codes, plan.time.texts, plan.time_columns[0].name if plan.time_columns else "")
    else:
        time = counted_rows(pd.Series(nodes.codes).groupby(nodes.codes).cumcount().to_numpy())
    titles = [column.name for column in plan.free]
    values = [plan.free[k] for k in find(titles, names.VALUE)]
    variables = [
        plan.free[k] for k in find(titles, names.VARIABLE) if values and not mostly_numbers(plan.free[k])
    ]
    if variables and word(variables[0].name) in ("feature", "indicator") and plan.time:
        # With a single row for each time and node, such a column is a category.
        is_category = len(variables[0].labels.texts) > 1 and not keys.repeats(time.codes, nodes)
        variables = [] if is_category else variables
    if context.options.feature_column:
        variables = [keys.require_key(table, context.options.feature_column, "feature_column")]
        values = values or _measured(plan.free, variables[0])
    elif (
        plan.variable and not variables and len(values := values or _measured(plan.free, plan.variable)) == 1
    ):
        variables = [plan.variable]
    if variables and values and variables[0].name not in (context.options.ignore or []):
        table.mark(values[0], "readings")
        readings = replace(table, columns=[values[0], *(named_axes(table) or ())])
        blocks = []
        for name, rows, piece in by_variable(readings, table, variables[0], context):
            axes = [replace(axis, codes=axis.codes[rows]) for axis in (time, node)]
            series = [Series(name, piece.columns[:1])]
            blocks.append(Block(piece, axes[0], axes[1], series, bool(plan.time), dividers=plan.dividers))
        return blocks
    values = [plan.free[k] for k in find(titles, names.VALUE)]
    series = [
        Series(c.name, [c], unnamed=len(plan.free) == 1 and bool(values), unit=c.unit) for c in plan.free
    ]
    if pems.is_station_table(table.names):
        table.report.form = "a PeMS station file"
        for one in series:
            one.doubt = "" if word(one.name) in pems.FEATURES else "about the station"
            one.name = pems.FEATURES.get(word(one.name), one.name)
            one.unit = pems.UNITS.get(one.name, "")
    return [Block(table, time, node, series, bool(plan.time), dividers=plan.dividers)]


def _measured(columns: list[Column], variable: Column) -> list[Column]:
    """The columns of numbers that are neither codes nor coordinates."""
    numeric = [c for c in columns if c.name not in variable.name.split("+") and mostly_numbers(c)]
    numeric = [c for c in numeric if len(set(c.sample)) > 1] or numeric
    return [
        c for c in numeric if not is_code(c) and not mentions(c.name, names.LATITUDE + names.LONGITUDE)
    ] or numeric


def counted_rows(codes: np.ndarray) -> Axis:
    return Axis(codes, [str(k) for k in range(codes.max() + 1)])


def row_nodes(plan: Plan, known: Matcher) -> Axis:
    if not plan.node:
        return Axis(np.zeros(len(plan.table), np.int32), [node_in_name(plan.table.stem, known)])
    nodes = keys.id_labels(plan.table, plan.node)
    return Axis(nodes.codes, nodes.texts, plan.node.name)


def by_variable(
    readings: Table, table: Table, variable: Column, context: Context
) -> list[tuple[str, np.ndarray, Table]]:
    """For each thing measured: its name, its rows in `table`, and those rows of `readings`."""
    for column in keys.key_parts(table, variable.name):
        table.mark(column, "feature names")
    check_limit(
        len(variable.labels.texts),
        context.limits.max_files,
        f"{table.name}: {shown(variable.name)} names {{}} features",
        "Keep some with `where`, or change `feature_column`.",
    )
    readings.report = table.report
    return [(name or "value", rows, piece) for name, rows, piece in readings.groups(variable.labels)]
