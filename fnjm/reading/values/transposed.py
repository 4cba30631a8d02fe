"""Tables with a column per time."""

from __future__ import annotations

import re

from fnjm.reading import names
from fnjm.reading.names import Matcher, find
from fnjm.reading.network.positions import named_axes
from fnjm.reading.numbers import is_number, mostly_numbers
from fnjm.reading.report import Context, shown
from fnjm.reading.table import Column, Labels, Table
from fnjm.reading.times.dates import is_date
from fnjm.reading.times.periods import dated_titles
from fnjm.reading.values import keys
from fnjm.reading.values.node_key import names_places, names_variables

Periods = dict[Column, tuple[str, str]]
"""For each column of readings, what it measures (or '') and its time."""


def split_dimensions(table: Table, known: Matcher, context: Context) -> None:
    """Eurostat packs its keys into a first column named like `unit,sex,geo\\time`."""
    packed = table.columns[0]
    titles = packed.name.partition("\\")[0].split(",")
    if "\\" not in packed.name or len(titles) < 2:
        return
    parts = [text.split(",") for text in packed.labels.texts]
    if any(len(cells) != len(titles) for cells in parts):
        return
    sides = [Labels.of(list(side)) for side in zip(*parts, strict=True)]
    options = context.options
    asked = [*(options.where or {}), *f"{options.node_column}+{options.feature_column}".split("+")]
    is_needed = sum(len(side.texts) > 1 for side in sides) > 1 or known.share(sides[-1].texts)
    if is_needed or not set(asked).isdisjoint(titles):
        table.columns[:1] = [
            keys.from_labels(title, Labels(side.codes[packed.labels.codes], side.texts))
            for title, side in zip(titles, sides, strict=True)
        ]
        table.dimensions = titles


def find_periods(
    table: Table, columns: list[Column], known: Matcher, asked: bool, context: Context
) -> Periods:
    """The columns of readings, if the header holds times."""
    titles = [column.name for column in columns]
    if not table.has_header or (known.share(titles) >= 0.5 and not asked and not any(map(is_date, titles))):
        titles = [title if title.isdecimal() else "" for title in titles]
    sure = dated_titles(titles)
    periods = {columns[k]: found for k, found in (sure or dated_titles(titles, short_years=True)).items()}
    rest = [c for c in columns if c not in periods]
    labels = [c for c in rest if find([c.name], names.NODE) or names_places(c) or not mostly_numbers(c)]
    # Codes under any name show by their leading zeros, or in the other files.
    labels += [
        c for c in rest[:1] if any(re.match(r"0\d", text) for text in c.sample) or known.share(c.sample) > 0.9
    ]
    is_plain = all(column.name == time for column, (_, time) in periods.items())
    if not asked and periods:
        if is_plain and not (labels or is_date(next(iter(periods)).name)):
            return {}
        # Nodes may be called S2001 and S2002, but then nothing names each row.
        names_rows = any(
            (2 * len(c.labels.texts) > len(table) and not keys.holds_dates(c)) or names_places(c)
            for c in labels
        )
        if not is_plain and not names_rows:
            return {}
    # A column of flags may stand beside each year's.
    numeric: set[str] = set()
    for column, (name, _) in periods.items():
        if name not in numeric and mostly_numbers(column):
            numeric.add(name)
    periods = {column: found for column, found in periods.items() if found[0] in numeric or not numeric}
    if periods and not sure:
        column, (_, year) = next(iter(periods.items()))
        context.caution(
            f"{table.name}: {shown(column.name)} was read as the year {year}. If it is none, set `layout`."
        )
    if asked and not periods:
        chosen = [c for c in columns[1:] if is_number(c.name)] or columns[1:]
        return {column: ("", column.name) for column in chosen}
    return periods


def row_node(table: Table, rest: list[Column], known: Matcher) -> Column:
    """The likeliest column of ids. Coordinates and sizes differ from row to row too, but name nothing."""
    axes = named_axes(table) or ()

    def merit(column: Column) -> tuple[float, ...]:
        is_label = bool(find([column.name], names.NODE)) or not mostly_numbers(column)
        is_id = is_label or names_places(column) or names.is_identifier(column.name) or column is rest[0]
        return (
            column not in axes and keys.holds_ids(column) and not keys.holds_dates(column),
            round(known.share(column.labels.texts), 2),
            is_id and not (names_variables(column) and any(map(names_places, rest))),
            len(column.labels.texts),
            is_label,
        )

    return max(rest, key=merit)
