"""Long, wide, transposed and per-node tables, and arrays, to blocks."""

from __future__ import annotations

from fnjm.errors import DataError
from fnjm.reading.blocks import Block
from fnjm.reading.formats.arrays import array_block
from fnjm.reading.names import Matcher
from fnjm.reading.numbers import mostly_numbers
from fnjm.reading.report import Context, listing
from fnjm.reading.table import Array, Column, Table
from fnjm.reading.values import keys
from fnjm.reading.values.grids import from_months, from_transposed, from_wide
from fnjm.reading.values.lists import from_list
from fnjm.reading.values.together import make_plans

_FORMS = {
    "long": "a row per time and node",
    "wide": "a column per node",
    "transposed": "a column per time",
    "per_node": "the readings of one node",
}


def make_blocks(parts: list[Table | Array], known: Matcher, context: Context) -> list[Block]:
    parts = [p.as_table() if isinstance(p, Array) and p.values.dtype.kind == "U" else p for p in parts]
    tables = [part for part in parts if isinstance(part, Table)]
    plans = dict(zip(tables, make_plans(tables, known, context), strict=True))
    blocks = []
    for part in parts:
        if isinstance(part, Array):
            blocks.append(array_block(part, context))
            continue
        plan = plans[part]
        context.guess(layout=plan.layout)
        part.describe(_FORMS[str(plan.layout)])
        for column in plan.time_columns:
            part.mark(column, "time")
        for column in [plan.node, *keys.key_parts(part, plan.node.name)] if plan.node else []:
            part.mark(column, "node")
        if not plan.free:
            raise DataError(f"{part.name} has no column of readings, only {listing(part.names)}. Add one.")
        if len(part.columns) == 1 and _is_prose(part.columns[0]):
            raise DataError(f"{part.name} has lines of text, and no table. Give one, or set `separator`.")
        make = {"wide": from_wide, "transposed": from_transposed}.get(str(plan.layout), from_list)
        blocks += from_months(plan, known, context) or make(plan, known, context)
    return blocks


def _is_prose(column: Column) -> bool:
    lines = column.sample
    return " " in "".join(lines) and len(set(lines)) == len(lines) and not mostly_numbers(column)
