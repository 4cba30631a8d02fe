"""Default names and descriptions of regimes, from where their prototypes lie in the data."""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.summary.statistics import Sketch, sketches
from fnjm.traffic import features as traffic_features
from fnjm.traffic import regimes as traffic_regimes

# A prototype's level is decided by the share of the readings below it.
LEVELS, LEVEL_LIMITS = ("very low", "low", "typical", "high", "very high"), (0.1, 0.38, 0.62, 0.9)
LADDERS = {
    2: ("Low", "High"),
    3: ("Low", "Medium", "High"),
    4: ("Lowest", "Low", "High", "Highest"),
    5: ("Lowest", "Low", "Medium", "High", "Highest"),
}
NOTICEABLE = 0.08  # a smaller gap between two such shares is no difference worth a word


@dataclass(frozen=True)
class Regime:
    name: str
    description: str


def describe_regimes(
    data: Dataset, prototypes: pd.DataFrame, sketched: dict[str, Sketch] | None = None
) -> list[Regime]:
    """A short name, distinct from the others, and a sentence for each row of `prototypes`."""
    sketched = sketches(data) if sketched is None else sketched
    readings = {feature: it.ladder for feature, it in sketched.items()}
    ranks = _ranks(readings, prototypes)
    categories = prototypes[[f for f in data.categories if prototypes[f].nunique() > 1]]
    roles = traffic_features.roles(data)
    speed, load = roles.get("speed"), roles.get("flow") or roles.get("occupancy")
    if speed and speed in ranks and readings[speed].max() > 0:
        free_flow = np.quantile(readings[speed][readings[speed] > 0], traffic_features.FREE_FLOW_QUANTILE)
        names, sentences = traffic_regimes.describe(
            prototypes[speed].to_numpy(float) / free_flow, ranks[load].to_numpy() if load in ranks else None
        )
    elif len(data.features) == 1 and list(ranks) == data.features:
        # A lone feature is often named after its file, and repeating it would tell no regime from another.
        (feature,) = data.features
        names = [name.removesuffix(f" {feature}") for name in _general_names(ranks, categories)]
        sentences = [
            f"{_level(r).capitalize()} {feature}: above {r:.0%} of all readings." for r in ranks[feature]
        ]
    else:
        names = _general_names(ranks, categories)
        sentences = [_general_sentence(ranks.iloc[k], categories.iloc[k]) for k in range(len(prototypes))]
    return [Regime(*pair) for pair in zip(_made_distinct(names, ranks), sentences, strict=True)]


def _ranks(readings: dict[str, np.ndarray], prototypes: pd.DataFrame) -> pd.DataFrame:
    """The share of each feature's readings below each prototype, ties counting half."""
    ranks = {}
    for feature, column in readings.items():
        centres = prototypes[feature].to_numpy(float)
        if column[0] < column[-1] and np.isfinite(centres).all():
            below = column.searchsorted(centres, "left") + column.searchsorted(centres, "right")
            ranks[feature] = below / (2 * len(column))
    return pd.DataFrame(ranks, index=range(len(prototypes)), dtype=float)


def _level(rank: float) -> str:
    return LEVELS[bisect(LEVEL_LIMITS, rank)]


def _general_names(ranks: pd.DataFrame, categories: pd.DataFrame) -> list[str]:
    n_regimes = len(ranks)
    gaps = {feature: np.diff(np.sort(ranks[feature])).min(initial=1) for feature in ranks}
    if n_regimes in LADDERS and max(gaps.values(), default=0) >= NOTICEABLE:
        # Users list their main feature first, so take the first that sets the regimes apart nearly best.
        lead = next(feature for feature, gap in gaps.items() if gap >= 0.8 * max(gaps.values()))
        return [f"{LADDERS[n_regimes][place]} {lead}" for place in ranks[lead].to_numpy().argsort().argsort()]
    varied = ranks.loc[:, ranks.max() - ranks.min() >= NOTICEABLE]
    if varied.shape[1]:
        marked = (varied - 0.5).abs().idxmax(axis=1)
        return [f"{_level(varied.at[k, feature]).capitalize()} {feature}" for k, feature in marked.items()]
    if categories.shape[1]:
        lead = categories.nunique().idxmax()
        return [f"{lead}: {category}" for category in categories[lead]]
    return [f"Regime {k + 1}" for k in range(n_regimes)]


def _general_sentence(ranks: pd.Series, categories: pd.Series) -> str:
    """The four features furthest from typical, grouped by level, and the first two categories."""
    marked = (ranks - 0.5).abs().nlargest(4).index
    groups: dict[str, list[str]] = {}
    for feature in ranks.index.intersection(marked):
        groups.setdefault(_level(ranks[feature]), []).append(feature)
    parts = [f"{level} {_listed(features)}" for level, features in groups.items()]
    parts += [f"the commonest {feature} is {category}" for feature, category in categories.iloc[:2].items()]
    sentence = "; ".join(parts) or "no feature sets it apart"
    return f"{sentence[0].upper()}{sentence[1:]}."


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _made_distinct(names: list[str], ranks: pd.DataFrame) -> list[str]:
    """Tell a pair of namesakes apart by the feature in which they differ most, and number any others."""
    distinct = list(names)
    for name, count in Counter(names).items():
        if count == 1:
            continue
        sharing = [k for k, other in enumerate(names) if other == name]
        spread = ranks.iloc[sharing].max() - ranks.iloc[sharing].min()
        if count == 2 and len(spread) and spread.max() >= NOTICEABLE:
            feature = spread.idxmax()
            for k, word in zip(
                ranks[feature].iloc[sharing].sort_values().index, ("lower", "higher"), strict=True
            ):
                distinct[k] = (
                    f"{name} ({word})" if name.endswith(f" {feature}") else f"{name}, {word} {feature}"
                )
        else:
            for k in sharing:
                distinct[k] = f"{name} ({k + 1})"
    return distinct
