"""A feature's cells, as numbers or as categories."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fnjm.errors import DataError
from fnjm.reading.limits import check_limit
from fnjm.reading.names import tidy
from fnjm.reading.numbers import (
    is_missing,
    is_whole,
    read_numbers,
    to_number,
    unflagged,
)
from fnjm.reading.report import Context, Question, counted, listing, shown
from fnjm.reading.table import Table
from fnjm.reading.values.features import Feature


def read_feature(feature: Feature, context: Context) -> None:
    """Fill in the feature's values, or its doubt."""
    missing = [tidy(text) for text in context.options.missing or []]
    if feature.kind != "categorical" and _read_continuous(feature, missing, context):
        codes = [number for text in missing if (number := to_number(text)) is not None]
        codes += [-np.inf] * (np.inf in codes) + [0] * context.options.zeros_missing
        feature.values = (
            [np.where(np.isin(v, codes), np.nan, v) for v in feature.values] if codes else feature.values
        )
        _check_numbers(feature, context)
    else:
        _read_categorical(feature, {text.lower() for text in missing}, context)


def _read_continuous(feature: Feature, missing: list[str], context: Context) -> bool:
    words = _parse(feature, missing, context, flags=False)
    if words.count and any(map(unflagged, words.texts)):
        # Among a few whole numbers, 5A is a category like 5.
        are_set_off = not any(text.isalnum() and unflagged(text) for text in words.texts)
        are_few = 2 * words.count < sum(map(len, feature.values)) and all(map(str.islower, words.texts))
        if are_set_off or are_few or feature.kind == "continuous" or _are_measured(feature):
            words = _parse(feature, missing, context, flags=True)
    if not words.count:
        return True
    n_words, example = words.count, words.example
    n_numbers = sum(int(np.count_nonzero(~np.isnan(values))) for values in feature.values)
    if feature.kind == "continuous" and not n_numbers:
        raise DataError(f"{example}, nor is any other cell. Take {shown(feature.name)} out of `continuous`.")
    word = next(iter(words.texts))
    is_measured = _are_measured(feature)
    is_gap = len(words.texts) == 1 and n_numbers > 0 and not any(map(str.isdigit, word))
    is_gap &= is_measured or word in feature.gap_words or (len(word) < 3 and n_numbers >= n_words)
    if feature.kind == "continuous" or (n_numbers > n_words and n_words <= max(2, n_numbers // 20)):
        context.caution(
            f"{example}. {counted(n_words, 'such cell')} became missing; correct them, add them to "
            f"`missing`, or name {shown(feature.name)} in `categorical`."
        )
        return True
    if is_gap:
        context.caution(
            f"{shown(word)} stands among numbers, and was read as no reading. Add it to `missing` to confirm "
            "that, or name its columns in `categorical`."
        )
        return True
    has_units = n_numbers > 0 and any(re.fullmatch(r"\d+\.\d+ ?[^\W\d]+", text) for text in words.texts)
    if n_numbers >= n_words or is_measured or has_units:
        options, is_few = context.options, len(words.texts) <= 5
        remedy = f"Add {listing(words.texts)} to `missing`" if is_few else "Name it in `continuous`"
        as_missing = (
            {"missing": [*(options.missing or []), *words.texts]}
            if is_few
            else {"continuous": [*(options.continuous or []), feature.name]}
        )
        raise Question(
            f"{example}. {shown(feature.name)} has {counted(n_numbers, 'number')} and "
            f"{counted(n_words, 'word')}. {remedy} if the words mean no reading, "
            "or name it in `categorical`.",
            [
                ("Numbers: treat the words as missing", as_missing),
                ("Categories", {"categorical": [*(options.categorical or []), feature.name]}),
                ("Leave it out", {"ignore": [*(options.ignore or []), feature.name]}),
            ],
        )
    return False


@dataclass
class _Words:
    """The cells of a feature that are no numbers."""

    count: int = 0
    texts: dict[str, None] = field(default_factory=dict)
    example: str = ""


def _parse(feature: Feature, missing: list[str], context: Context, flags: bool) -> _Words:
    words, units, n_flagged, flagged = _Words(), set(), 0, ""
    feature.values = []
    for block, series in feature.pieces:
        if series.array is not None:
            feature.values.append(series.array.ravel())
            continue
        assert isinstance(block.part, Table)
        parsed = [read_numbers(block.part, column, context, missing, flags) for column in series.columns]
        for column, numbers in zip(series.columns, parsed, strict=True):
            units.add(numbers.unit)
            n_flagged += numbers.n_flagged
            if numbers.n_flagged and not flagged:
                flagged = (
                    f"{block.part.at(numbers.flag_row, column)}: {shown(column.labels[numbers.flag_row])}"
                )
            if len(rows := numbers.word_rows):
                words.count += len(rows)
                codes = pd.unique(column.labels.codes[rows])[:50]
                words.texts |= dict.fromkeys(column.labels.texts[code] for code in codes)
                words.example = words.example or (
                    f"{block.part.at(rows[0], column)}: {shown(column.labels[rows[0]])} is not a number"
                )
        feature.values.append(
            np.concatenate([n.values for n in parsed]) if len(parsed) > 1 else parsed[0].values
        )
    # A letter after every number of the latest year alone is a flag, and no unit.
    named = sorted(
        unit for unit in units if unit and not ("" in units and unflagged(f"1 {unit}") and len(unit) < 3)
    )
    feature.unit = feature.unit or next(iter(named), "")
    if len(named) > 1 and not all(unflagged(f"1 {unit}") for unit in named):
        context.caution(f"{shown(feature.name)} is given in {listing(named)}, which were not converted.")
    if n_flagged:
        context.caution(
            f"{flagged} was read as a number with a flag, as were {counted(n_flagged, 'cell')} of "
            f"{shown(feature.name)} in all. If the marks are units, convert those cells."
        )
    return words


def _are_measured(feature: Feature) -> bool:
    """Whether the numbers are too many or too fine to be codes of categories."""
    distinct = np.unique(np.concatenate([values[~np.isnan(values)][:10_000] for values in feature.values]))
    return len(distinct) > 12 or bool((distinct != distinct.round()).any())


def _check_numbers(feature: Feature, context: Context) -> None:
    for (block, series), values in zip(feature.pieces, feature.values, strict=True):
        if (huge := np.abs(values) > 1e150).any():
            cell = int(np.argmax(huge))
            raise Question(
                f"{block.place(cell, series)}: the reading is "
                f"{'infinite' if np.isinf(values[cell]) else 'too large'}. "
                f"Correct it, or add '{abs(values[cell]) if np.isinf(values[cell]) else values[cell]}' to "
                "`missing`.",
                [("Treat it as missing", {"missing": [*(context.options.missing or []), str(values[cell])]})],
            )
    lowest = min(np.fmin.reduce(values) for values in feature.values)
    if lowest in (-99, -999, -9999, -99999, -99.9, -999.9) and not any(
        ((v > lowest) & (v < lowest / 2)).any() for v in feature.values
    ):
        context.caution(
            f"{shown(feature.name)} has readings of {lowest:g}. If that means none, add it to `missing`."
        )
    highest = max(np.fmax.reduce(values) for values in feature.values)
    if highest in (99.99, 999.9, 9999, 9999.9, 99999, 999999) and not any(
        ((v < highest) & (v > highest / 4)).any() for v in feature.values
    ):
        context.caution(
            f"{shown(feature.name)} has readings of {highest:g}. If that means none, add it to `missing`."
        )
    if len(feature.pieces[0][1].columns) == 1 and all(
        len(v) > 9 and v[0] in (0, 1) and (np.diff(v) == 1).all() for v in feature.values
    ):
        feature.doubt = "numbers the rows"


def _read_categorical(feature: Feature, missing: set[str], context: Context) -> None:
    coded: list[list[tuple[np.ndarray, list[str]]]] = []
    for _, series in feature.pieces:
        if series.array is not None:
            distinct, codes = np.unique(series.array, return_inverse=True)
            _check_categories(feature, len(distinct) - 1, context)
            coded.append([(codes.ravel(), [f"{number:.15g}" for number in distinct])])
        else:
            coded.append([(column.labels.codes, column.labels.texts) for column in series.columns])
    counts: Counter[str] = Counter()
    for codes, texts in (entry for piece in coded for entry in piece):
        counts.update(dict(zip(texts, np.bincount(codes, minlength=len(texts)).tolist(), strict=True)))
    spelling: dict[str, str] = {}
    for text, _ in counts.most_common():
        if not is_missing(text) and text.lower() not in missing:
            usual = spelling.setdefault(text.casefold(), text)
            if usual != text:
                context.note(f"In {shown(feature.name)}, {shown(text)} counts as {shown(usual)}.")
    is_free_text = len(spelling) > context.limits.max_categories or len(spelling) == counts.total() > 12
    if is_free_text and not feature.asked:
        feature.doubt, feature.values = f"{len(spelling):,} different texts", []
        return
    _check_categories(feature, len(spelling), context)
    whole = all(map(is_whole, spelling))
    feature.categories = sorted(spelling.values(), key=lambda text: (int(text) if whole else 0, text))
    number = {text.casefold(): float(code) for code, text in enumerate(feature.categories)}
    feature.values = [
        np.concatenate(
            [np.array([number.get(t.casefold(), np.nan) for t in texts])[codes] for codes, texts in piece]
        )
        for piece in coded
    ]


def _check_categories(feature: Feature, count: int, context: Context) -> None:
    check_limit(
        count,
        context.limits.max_categories,
        f"{feature.pieces[0][0].part.name}: {shown(feature.name)} has {{}} categories",
        "Group them, read it as `continuous`, or leave it out.",
    )
