"""What only all the tables of readings together can settle."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from fnjm.reading import names
from fnjm.reading.names import Matcher, mentions
from fnjm.reading.network.positions import is_longitude, named_axes
from fnjm.reading.numbers import is_number
from fnjm.reading.report import Context, listing
from fnjm.reading.table import Column, Table
from fnjm.reading.times.periods import split_period
from fnjm.reading.values import keys, node_key
from fnjm.reading.values.plans import Plan, make_plan, without_key


def make_plans(tables: list[Table], known: Matcher, context: Context) -> list[Plan]:
    """`known` has the ids that the edges and the node file mention."""
    days = [found[1] for table in tables if (found := split_period(table.stem))]
    are_dated = (
        len(days) == len(tables)
        and len(set(days)) > 1
        and not (context.options.step or context.options.start)
    )
    plans = [
        make_plan(table, known, len(tables) > 1, days[k] if are_dated else None, context)
        for k, table in enumerate(tables)
    ]
    alike: dict[object, list[Plan]] = defaultdict(list)
    for plan in plans:
        titles = [c.name for c in plan.table.columns if c not in plan.periods]
        alike[tuple(titles), plan.layout, plan.time is None].append(plan)
    for group in alike.values():
        if group[0].layout is None and group[0].time and len(group) > 1:
            _find_own_ids(group, known)
        if group[0].node:
            _settle_keys(group, known, context)
    if undecided := [plan for plan in plans if plan.layout is None]:
        layout = _wide_or_per_node(undecided, known, context)
        for plan in undecided:
            plan.layout = layout
    return plans


def _find_own_ids(group: list[Plan], known: Matcher) -> None:
    """A file per node may repeat the node's id in every row, under any name."""
    by_name = known.share([node_in_name(plan.table.stem, known) for plan in group]) > 0.5
    for position, column in enumerate(group[0].free[:5]):
        cells = [plan.free[position] for plan in group if position < len(plan.free)]
        if (
            len(cells) < len(group)
            or any(len(set(c.sample)) != 1 for c in cells)
            or not keys.holds_ids(column)
        ):
            continue
        ids = [c.sample[0] for c in cells]
        in_names = all(
            re.search(r"\d", text)
            and Matcher([*names.words(plan.table.stem), *re.split("[-_ ]", plan.table.stem)]).position(text)
            >= 0
            for text, plan in zip(ids, group, strict=True)
        )
        if (
            len(set(ids)) > 1
            and (in_names or (known.share(ids) > 0.5 and len(set(ids)) == len(ids) and not by_name))
            and not node_key.names_variables(column)
        ):
            for plan in group:
                plan.node, plan.layout = plan.free.pop(position), "long"
            return


def _settle_keys(group: list[Plan], known: Matcher, context: Context) -> None:
    """Files with the same columns name their nodes in the same way, which must hold for all of them."""
    options, first = context.options, group[0]
    if first.layout == "long" and first.time is None:
        return
    nodes = [plan.node for plan in group if plan.node]
    sizes = [len(plan.table) for plan in group]
    times = keys.stacked([p.time for p in group if p.time]).codes if first.time else np.zeros(sum(sizes), int)
    rows = node_key.Rows(times, np.repeat(np.arange(len(group)), sizes))
    node = keys.Stack(nodes)
    is_agreed = len({column.name for column in nodes}) == 1
    if is_agreed and "" not in node.labels.texts and not rows.repeats(node.labels, across_files=True):
        return
    ruled_out = [*(options.ignore or []), *(options.continuous or []), *(options.categorical or [])]
    every = [plan.labels for plan in group]
    labels: list[Column] = [keys.Stack(list(alike)) for alike in zip(*every, strict=False)]
    labels = [c for c in labels if c.name not in ruled_out or c.name == node.name]
    key = [c for c in labels if c.name in (node.name, *node.name.split("+"))]
    if len(key) == 1 and not options.node_column:
        cells = rows.times
        for column in node_key.variable_columns(node.labels, labels, rows, across_files=False):
            cells = cells if column is key[0] else keys.combined(cells, column.labels)
        key = node_key.better_key(
            key[0], labels, node_key.Rows(cells, rows.files), known, strict=bool(options.duplicates)
        )
    if key and (title := "+".join(c.name for c in key)) and (title != node.name or not is_agreed):
        for plan in group:
            plan.node = keys.require_key(plan.table, title, "node_column")
            if not plan.periods:
                plan.free = without_key(
                    [c for c in plan.table.columns if c not in plan.time_columns], plan.table, plan.node
                )
            plan.node = node_key.with_codes(plan.node, plan.labels, known)
        node = keys.Stack([plan.node for plan in group if plan.node])
        context.note(
            f"It takes {listing(c.name for c in key)} to tell the nodes apart. `node_column` changes that."
        )
    others = [c for c in labels if c not in key]
    variable = [c for c in others if c.name in first.table.dimensions and len(c.labels.texts) > 1]
    variable = variable or node_key.variable_columns(
        node.labels, others, rows, across_files=not first.periods
    )
    if not (variable or options.node_column or options.duplicates) and _share_a_region(group, rows, node):
        for plan in group:
            plan.free = [c for c in plan.table.columns if c not in plan.time_columns]
            plan.node, plan.layout = None, "per_node"
        return
    dividers = node_key.dividers(node.labels, [c for c in others if c not in variable], rows)
    for plan in group:
        plan.variable = keys.key_named(plan.table, "+".join(c.name for c in variable))
        plan.dividers = [c for c in plan.labels if any(c.name == d.name for d in dividers)]


def _share_a_region(group: list[Plan], rows: node_key.Rows, node: Column) -> bool:
    """Whether each file is of one node, and the supposed id only says which region that lies in."""
    is_region = mentions(node.name, (*names.REGIONS, "zone", "area")) and not group[0].periods
    if not is_region or any(plan.node and len(plan.node.labels.texts) > 1 for plan in group):
        return False
    is_lone_value = len(group[0].free) == 1 and mentions(group[0].free[0].name, names.VALUE)
    are_periods = all(split_period(plan.table.stem) for plan in group)
    n_repeats = rows.repeats(node.labels, across_files=True)
    return not (is_lone_value or are_periods) and n_repeats >= min(len(plan.table) for plan in group) / 2


def _wide_or_per_node(plans: list[Plan], known: Matcher, context: Context) -> str:
    """Both have a row per time: are the columns nodes and the files features, or the reverse?"""
    titles = [column.name for column in plans[0].free]
    stems = [plan.table.stem for plan in plans]
    if known.share(titles) >= 0.5 or not plans[0].table.has_header or all(map(is_number, titles)):
        return "wide"
    if known.share([node_in_name(stem, known) for stem in stems]) > 0.5:
        return "per_node"
    if (axes := named_axes(plans[0].table)) and is_longitude(axes[0].name):
        return "per_node"
    measures = {tuple(w for w in names.words(stem) if w in names.MEASURES) for stem in stems}
    if len(measures) > 1 and all(measures):
        return "wide"
    if 2 * sum(mentions(title, names.MEASURES) for title in titles) >= len(titles):
        return "per_node"
    times = [set(plan.time.texts) if plan.time else {""} for plan in plans[:2]]
    if len(plans) == 1 or len(times[0] & times[1]) < len(times[0]) / 2:
        return "wide"
    layout = "wide" if len(titles) >= len(plans) else "per_node"
    nodes, features = (titles, stems) if layout == "wide" else (stems, titles)
    context.caution(
        f"{listing(nodes, 3)} were taken as the nodes and {listing(features, 3)} as the features. "
        "If it is the other way round, set `layout`."
    )
    return layout


def node_in_name(stem: str, known: Matcher) -> str:
    """The id in a file name such as `station_12_2024`."""
    undated = re.sub(r"(^|[-_ ])\d{4}[-_]\d\d([-_]\d\d)?$", "", stem)
    pieces = stem.replace("-", "_").replace(" ", "_").split("_")
    return next((piece for piece in [undated, *pieces] if known.position(piece) >= 0), undated or "node")
