"""Which columns are features."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fnjm.errors import DataError
from fnjm.reading.blocks import Block, Series
from fnjm.reading.names import Matcher, id_key, tidy
from fnjm.reading.numbers import (
    is_no_number,
    is_number,
    is_whole,
)
from fnjm.reading.report import Context, listing, shown
from fnjm.reading.table import Table
from fnjm.reading.values.doubts import doubt_from_name


@dataclass(eq=False)
class Feature:
    name: str
    pieces: list[tuple[Block, Series]] = field(default_factory=list)
    values: list[np.ndarray] = field(default_factory=list)
    """For each piece, a number per cell."""
    categories: list[str] | None = None
    unit: str = ""
    kind: str | None = None
    """'continuous' or 'categorical' if the user said so."""
    asked: bool = False
    doubt: str = ""
    gap_words: set[str] = field(default_factory=set)
    """Words that mean no reading in other features."""

    def mark(self, role: str, reason: str = "") -> None:
        for block, series in self.pieces:
            if not block.is_grid or series.array is not None:
                block.part.report.mark(
                    series.columns[0].name if series.columns else series.name, role, reason
                )


def list_features(blocks: list[Block], context: Context) -> tuple[list[Feature], list[Feature]]:
    """The candidates for features, and the columns that their names or the options rule out."""
    by_key: dict[str, Feature] = {}
    for block in blocks:
        titles = Counter(series.name for series in block.series)
        alike = Counter(id_key(title) for title in titles)
        for series in block.series:
            if titles[series.name] > 1 and series.name not in (context.options.ignore or []):
                raise DataError(f"{block.part.name} has two columns named {shown(series.name)}. Rename one.")
            key = id_key(series.name) if alike[id_key(series.name)] == 1 else series.name
            feature = by_key.setdefault(key, Feature(series.name or "index", unit=series.unit))
            feature.pieces.append((block, series))
            feature.doubt = series.doubt or doubt_from_name(block, series)
    every = list(by_key.values())
    options = context.options
    for kind in ("continuous", "categorical"):
        for feature in _named(every, getattr(options, kind), kind):
            if feature.kind not in (None, kind):
                raise DataError(
                    f"{shown(feature.name)} is in both `continuous` and `categorical`. Choose one."
                )
            feature.kind, feature.asked = kind, True
    chosen = _named(every, options.features, "features")
    columns = [name for b in blocks if isinstance(b.part, Table) for name in b.part.names]
    ignored = _named(every, options.ignore, "ignore", also=Matcher(columns))
    for feature in every:
        feature.asked |= feature in chosen
        if feature in ignored or (chosen and feature not in chosen):
            feature.doubt, feature.asked = "not chosen", False
    candidates = [f for f in chosen or every if f.asked or not f.doubt]
    gap_words = _find_gap_words(candidates[:100])
    for feature in candidates:
        feature.gap_words = gap_words
    return candidates, [feature for feature in every if feature not in candidates]


def _named(
    features: list[Feature], wanted: list[str] | None, option: str, also: Matcher | None = None
) -> list[Feature]:
    by_name = Matcher(feature.name for feature in features)
    by_column = Matcher(
        s.columns[0].name if len(s.columns) == 1 else f.name for f in features for _, s in f.pieces[:1]
    )
    found = []
    for name in map(tidy, wanted or []):
        position = by_name.position(name) if by_name.position(name) >= 0 else by_column.position(name)
        if position >= 0:
            found.append(features[position])
        elif not also or also.position(name) < 0:
            raise DataError(
                f"`{option}` names {shown(name)}, which is not among the readings. "
                f"Choose from {listing((f.name for f in features), 20)}."
            )
    return list(dict.fromkeys(found))


def _find_gap_words(features: list[Feature]) -> set[str]:
    """The words that stand alone among fractions. A publisher uses the same in every column."""
    found = set()
    for feature in features:
        columns = [
            column for _, series in feature.pieces[:30] for column in series.columns[:3] if column.is_text
        ]
        texts = {text for column in columns for text in column.sample if not is_no_number(text)}
        words = {text for text in texts if not is_number(text)}
        if len(words) == 1 and not all(map(is_whole, texts - words)):
            found |= words
    return found
