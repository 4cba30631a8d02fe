"""The order and the names of the regimes of traffic."""

from __future__ import annotations

import re
from bisect import bisect

import numpy as np

from fnjm.dataset import Dataset

CONGESTED, SLOWED = 0.65, 0.88
"""Speed as a share of the free-flow speed."""

_LOADS, _LOAD_LIMITS = (("Quiet", "Light"), ("Moderate", "Moderate"), ("Busy", "Heavy")), (0.38, 0.62)

# Saved links and programs rely on the regimes' order, so these words stay as they are, whatever else
# `features` comes to recognise.
_ORDERED_BY = (({"occupancy", "occ", "occupy"}, 1), ({"speed", "speeds"}, -1))
_NOT_ORDERED_BY = {
    *("wind", "gust", "air", "water", "river", "bed", "hotel", "download", "upload", "fan", "rotor")
}


def order_keys(data: Dataset, prototypes: np.ndarray) -> list[np.ndarray]:
    """Sort keys that put the most congested regime last: the occupancy, then the speed negated."""
    named = [
        {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)} for name in data.features
    ]
    keys = []
    for spellings, sign in _ORDERED_BY:
        found = [p for p, words in enumerate(named) if words & spellings and not words & _NOT_ORDERED_BY]
        if found and data.features[found[0]] not in data.categories:
            keys.append(sign * prototypes[:, found[0]])
    return keys


def describe(speeds: np.ndarray, loads: np.ndarray | None) -> tuple[list[str], list[str]]:
    """A name and a sentence for each regime. Only speed makes one congested: a full, fast road is busy.

    `speeds` are shares of the free-flow speed, and `loads` the shares of the flows below each regime's.
    """
    names, sentences = [], []
    for k, speed in enumerate(speeds):
        if speed < SLOWED:
            name, lead = ("Congested", "Queues") if speed < CONGESTED else ("Slowed", "Dense traffic")
            sentence = f"{lead}, at {speed:.0%} of the free-flow speed."
        elif loads is None or (speeds >= SLOWED).sum() == 1:
            name, sentence = "Free-flowing", "Traffic at or near the free-flow speed."
        else:
            name, amount = _LOADS[bisect(_LOAD_LIMITS, loads[k])]
            sentence = f"{amount} traffic at or near the free-flow speed."
        names.append(name)
        sentences.append(sentence)
    return names, sentences
