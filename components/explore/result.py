"""What the browser needs of a fit to draw it."""

from __future__ import annotations

from typing import Any

import numpy as np

from components import theme
from components.explore import tuning
from components.words import percent
from fnjm import summary
from fnjm.dataset import Dataset
from fnjm.models.settings import SMOOTHINGS
from fnjm.summary.statistics import Sketch
from fnjm.summary.unknown import feature_weights

DOMINANT = "dominant"
_MAX_FEATURES = 24
_EVERYWHERE = 0.85
_AT_ONCE = 2**15  # cells, which stay in the CPU's cache


def result(data: Dataset, model: Any, sketched: dict[str, Sketch]) -> dict[str, Any]:
    memberships = model.memberships_
    n_regimes = memberships.shape[2]
    described = summary.describe_regimes(data, model.prototypes_, sketched)
    unknown = summary.unknown_cells(data, model)
    shares, colours = summary.shares(memberships, unknown), theme.regime_colours(n_regimes)
    shown = shown_features(data, model)
    regimes = [
        {
            "name": described[k].name,
            "description": described[k].description,
            "colour": colours[k],
            "scale": theme.membership_scale(k, n_regimes),
            "share": percent(shares[k]),
            "prototype": tuning.card_values(data, model, k, shown),
            **_times_to_show(memberships, k, unknown),
        }
        for k in range(n_regimes)
    ]
    return {
        "regimes": regimes,
        "unknown": bool(unknown.any()),
        "warnings": list(model.warnings_),
        "chosen": {name: model._used(name) for name in SMOOTHINGS},
        "collapsed": bool(model.collapsed_),
        "palette": theme.PALETTE,
        "sway": _sway(data, model, shown, sketched),
        "weights": _relative_weights(model),
        "pins": tuning.pins(data, model),
        "effects": tuning.effects(data, model),
    }


def _times_to_show(memberships: np.ndarray, regime: int, unknown: np.ndarray) -> dict[str, Any]:
    """The map opens on the regime's largest share, unless that would be a map of one colour."""
    times = [int(time) for time in summary.snapshot_times(memberships, regime, unknown)]
    everywhere = memberships[times[-1], :, regime].mean() > _EVERYWHERE
    return {"snapshots": times, "opening": times[len(times) // 2 if everywhere else -1]}


def _sway(
    data: Dataset, model: Any, shown: list[int], sketched: dict[str, Sketch]
) -> list[tuple[str, float, float]]:
    """Each feature's weight and standard deviation, by which the browser matches regimes between fits."""
    # A category is the same or not, so its spread is not looked at.
    spreads = dict.fromkeys(data.categories, 1.0) | {name: it.deviation for name, it in sketched.items()}
    return [
        (data.features[p], float(model.feature_weights_[p]), spread)
        for p in shown
        if 0 < (spread := spreads.get(data.features[p], 0)) < np.inf
    ]


def _relative_weights(model: Any) -> list[tuple[str, float]]:
    """As the sidebar has them: the heaviest feature weighs 1."""
    heaviest = model.feature_weights_.max()
    return [(name, float(f"{weight / heaviest:.2g}")) for name, weight in feature_weights(model).items()]


def shown_features(data: Dataset, model: Any) -> list[int]:
    """The positions of the features that the fit used; of very many, the first."""
    weights = feature_weights(model)
    return [p for p, feature in enumerate(data.features) if weights.get(feature) != 0][:_MAX_FEATURES]


def unshown_features(data: Dataset, shown: list[int]) -> str:
    if len(shown) == len(data.features):
        return ""
    which = "first" if len(shown) == _MAX_FEATURES else "chosen"
    return f" Shown: the {which} {len(shown)} of {len(data.features):,} features."


def plane(model: Any, shown: int | str) -> bytes:
    """A byte for each time and node: one regime's membership in 255ths, or the dominant regime."""
    if shown == DOMINANT:
        return model.labels_.astype(np.uint8).tobytes()
    own = model.memberships_[:, :, shown]
    parts = np.array_split(own, own.size // _AT_ONCE + 1)
    return b"".join(np.rint(part * 255).astype(np.uint8).tobytes() for part in parts)
