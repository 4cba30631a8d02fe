"""Settings that suit a dataset, from what a user is looking for."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError, FitWarning
from fnjm.models.comparison import quantiles, tame_bounds
from fnjm.models.paper import FNJM
from fnjm.models.prepared import Prepared
from fnjm.models.settings import MAX_REGIMES
from fnjm.models.weighting import noise
from fnjm.selection import smoothing
from fnjm.selection.distinctness import Curve, distinctness
from fnjm.selection.smoothing import rounded
from fnjm.summary.statistics import continuous_features, sample_cells
from fnjm.threads import Monitor
from fnjm.traffic import suggesting
from fnjm.traffic.features import speed_feature
from fnjm.traffic.regimes import CONGESTED

EXTREME = 0.15
"""The share of the cells whose medians stand for "unusually high", or low."""
_RELATED = 0.3
_PILOT_CELLS = 100_000
_STRETCHES = 8


class Suggestion(NamedTuple):
    look_for: str
    model: FNJM
    reason: str
    """One sentence on what was chosen, and why."""
    found: bool = True
    """False if the data has nothing of what was looked for."""
    curve: Curve | None = None
    """What K was chosen by, if it was."""

    def grid(self) -> dict[str, list[float]]:
        return {name: smoothing.ladder(getattr(self.model, name)) for name in ("lambda_t", "lambda_s")}


def suggest(
    data: Any,
    look_for: str | None = None,
    n_regimes: int | None = None,
    *,
    progress: Callable[[float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> FNJM:
    """An unfitted model whose settings suit the data. What was looked for is its last regime.

    Args:
        data: A Dataset, or a (T, M, P) array.
        look_for: "congestion", the default for road traffic; "high:NAME" or "low:NAME", for unusual values
            of a feature; or "regimes", the default otherwise.
        n_regimes: K. Above 2, congestion and unusual values come in grades. For "regimes" it is chosen
            unless given: the most that are distinct, or 2 with a warning if none are.
        progress, cancel: As for `fit`.

    Example:
        >>> import fnjm, fnjm.examples
        >>> data = fnjm.examples.gapminder()
        >>> model = fnjm.suggest(data, look_for="low:life expectancy").fit(data)
        >>> bool(model.prototypes_["life expectancy"].is_monotonic_decreasing)
        True
    """
    suggestion = make_suggestion(as_dataset(data), look_for, n_regimes, Monitor(progress, cancel))
    if progress:
        progress(1.0)
    if not suggestion.found:
        warnings.warn(suggestion.reason, FitWarning, stacklevel=2)
    return suggestion.model


def choices(data: Dataset) -> dict[str, str]:
    """What can be looked for in this data, in words. The first is the default."""
    found = {"congestion": "Congestion"} if speed_feature(data) else {}
    found["regimes"] = "Any regimes"
    for feature in continuous_features(data):
        found |= {f"{way}:{feature}": f"{way.capitalize()} {feature}" for way in ("high", "low")}
    return found


def make_suggestion(
    data: Dataset,
    look_for: str | None = None,
    n_regimes: int | None = None,
    monitor: Monitor = Monitor(),  # noqa: B008 (a tuple)
    most: int = MAX_REGIMES,
) -> Suggestion:
    """`most` limits a K that is chosen."""
    look_for = next(iter(choices(data))) if look_for is None else look_for
    model = FNJM(2 if n_regimes is None else n_regimes)
    model._setting("n_regimes")
    if look_for == "congestion":
        return _congestion(data, model)
    if look_for == "regimes":
        return _regimes(data, model, None if n_regimes else most, monitor)
    if not isinstance(look_for, str) or look_for not in choices(data):
        raise DataError(
            f"look_for is {look_for!r}. Give 'congestion', 'regimes', 'high:NAME' or 'low:NAME', "
            f"where NAME is one of {list(continuous_features(data))}."
        )
    return _extremes(data, model, look_for, monitor)


def _congestion(data: Dataset, model: FNJM) -> Suggestion:
    speed = suggesting.speed_of(data)
    p, model = data.features.index(speed), model.set_params(**suggesting.comparison(data))
    restated, comparison = model._with(ranges="full")._restate(data)
    assert comparison is not None
    free_flow, speeds = comparison.typical[p], restated.values[:, :, p]
    pins = [rounded(free_flow * grade, 3) for grade in suggesting.grades(model.n_regimes)]
    low, high = np.clip([np.nanmin(speeds), np.nanmax(speeds)], *tame_bounds(speeds, np.array(pins)))
    separation = (pins[0] - pins[1]) / (float(high - low) or free_flow)
    slow = speeds < CONGESTED * free_flow
    in_time = smoothing.over_time(np.where(np.isnan(speeds), np.int8(-1), slow.view(np.int8)))
    # A queue is a few stations long, and its head must stay where it is.
    _smooth(model.set_params(pins={speed: pins}), data, separation * in_time, separation * smoothing.LEAST)
    jammed = suggesting.has_jam(slow, data)
    return Suggestion("congestion", model, suggesting.reason(speed, jammed), jammed)


def _extremes(data: Dataset, model: FNJM, look_for: str, monitor: Monitor) -> Suggestion:
    way, _, feature = look_for.partition(":")
    p, sign = data.features.index(feature), 1 if way == "high" else -1
    readings = data.values[:, :, p]
    if not np.fmin.reduce(readings, axis=None) < np.fmax.reduce(readings, axis=None):
        raise DataError(f"'{feature}' never varies, so it is never unusually {way}. Look for something else.")
    weights = _support(data, feature)
    logged = [name for name in _counts(data) if weights[name]]
    by_node = _differs_by_node(np.log1p(readings) if feature in logged else readings)
    model.set_params(
        feature_weights={name: weight for name, weight in weights.items() if weight != 1} or None,
        baseline="node" if by_node else "all",
        log_scale=logged or None,
        ranges="robust",
    )
    problem = model._prepare(data)
    values = sign * problem.values[:, :, p]
    limit = np.nanquantile(values, 1 - EXTREME)
    # Where most readings are the same, as rain is 0, those beyond it are the unusual ones.
    extreme = values > limit if limit == np.nanmedian(values) < np.nanmax(values) else values >= limit
    ends = [quantiles(problem.values[cells], 0.5) for cells in (~extreme, extreme)]
    # Left to be learned, a grade could pass the last one, and a regime could follow another feature instead.
    pins = np.linspace(ends[0], ends[1], model.n_regimes)
    if model.n_regimes == 2 or np.isnan(pins[0, p]):
        pins[:-1, p] = np.nan
    pins[-1] = ends[1]
    model.pins = {
        name: _short(column, problem, name)
        for name, column in zip(data.features, problem.to_units(pins).T, strict=True)
        if weights[name] and np.isfinite(column).any()
    }
    _smooth_by_pilot(model, problem, monitor)
    reason = f"The last regime is held at the {EXTREME:.0%} of readings with the {way}est {feature}" + (
        " for their place, as places differ widely." if by_node else "."
    )
    return Suggestion(look_for, model, reason)


def _regimes(data: Dataset, model: FNJM, most: int | None, monitor: Monitor) -> Suggestion:
    """K is chosen, up to `most`, unless that is None."""
    logged = _counts(data)
    problem = model.set_params(log_scale=logged or None, ranges="robust")._prepare(data)
    counted = "All features count alike" + (", with counts on a log scale" if logged else "")
    if left_out := noise(problem):
        problem = model.set_params(feature_weights=dict.fromkeys(left_out, 0.0))._prepare(data)
        which = repr(left_out[0]) if len(left_out) == 1 else f"{len(left_out)} features"
        counted = (
            f"The fit leaves out {which} as noise, unrelated to earlier readings, neighbours and the rest"
        )
    if most is None:
        _smooth_by_pilot(model, problem, monitor)
        return Suggestion("regimes", model, f"{counted}. The smoothing follows how long regimes last.")
    curve = distinctness(problem, monitor.part(0, 0.5))
    model.n_regimes = curve.choice(most)
    _smooth_by_pilot(model, problem, monitor.part(0.5, 1))
    found = bool(curve.distinct()) or not curve.n_regimes
    more = f"{counted}." if found else "It may say more to look for high or low values."
    return Suggestion("regimes", model, f"{curve.finding(most)} {more}", found, curve)


def _smooth_by_pilot(model: FNJM, problem: Prepared, monitor: Monitor) -> None:
    """Measure s and the spells on a fit without smoothing. Halve both λ while they would merge regimes."""
    problem, trial = pilot(problem), model._with(lambda_t=0.0, lambda_s=0.0)
    trial._fit(problem, monitor.part(0, 0.5))
    unseen = np.isnan(problem.values[:, :, problem.gower.weights > 0]).all(axis=2)
    labels, distinct = np.where(unseen, -1, trial.labels_).astype(np.int8), not trial.collapsed_
    shares = np.array([smoothing.over_time(labels), smoothing.over_space(labels, problem.data.graph)])
    lambdas = shares * max(trial._separation(), 1e-3)
    for _ in range(6 if distinct else 0):
        _smooth(trial, problem.data, *lambdas)._fit(problem, Monitor(cancel=monitor.cancel))
        if not trial.collapsed_:
            break
        lambdas /= 2
    _smooth(model, problem.data, *lambdas)


def pilot(problem: Prepared) -> Prepared:
    """A large problem cut down to stretches of time from all over it, on the same scale."""
    n_times, n_nodes, _ = problem.values.shape
    length = max(_PILOT_CELLS // n_nodes // _STRETCHES, 8)
    if n_times <= 2 * length * _STRETCHES:
        return problem
    # Each stretch lies at random within its own part, so that no daily cycle can bias them.
    part = n_times // _STRETCHES
    firsts = np.arange(_STRETCHES) * part + np.random.default_rng(0).integers(part - length, size=_STRETCHES)
    kept = (firsts[:, None] + np.arange(length)).ravel()
    data = dataclasses.replace(problem.data, values=problem.values[kept], times=problem.data.times[kept])
    cut = Prepared(data, problem.gower, problem.comparison)
    return cut if cut.n_observed >= min(problem.n_observed, 1000) else problem


def _smooth(model: FNJM, data: Dataset, lambda_t: float, lambda_s: float) -> FNJM:
    lambda_s *= smoothing.per_weight(data.graph)
    return model.set_params(lambda_t=rounded(lambda_t), lambda_s=rounded(lambda_s))


def _short(column: np.ndarray, problem: Prepared, feature: str) -> list[float | None]:
    """As few digits as keep each pin within a thousandth of the feature's range."""
    p = problem.data.features.index(feature)
    logged = problem.comparison is not None and not np.isnan(problem.comparison.knees[p])
    size, width = np.nanmax(np.abs(column)), problem.gower.ranges[p]
    digits = 3 if logged or not size or not width else max(3, int(np.ceil(np.log10(size / width))) + 3)
    return [None if np.isnan(value) else rounded(value, digits) for value in column]


def _support(data: Dataset, feature: str) -> dict[str, float]:
    """Weights: the other features count as far as they move with this one, and together no more than it."""
    numeric = continuous_features(data)
    ranks = pd.DataFrame(sample_cells(data), columns=data.features)
    ranks = ranks.sample(min(len(ranks), 20_000), random_state=0)[list(numeric)].rank()
    alike = ranks.corr()[feature].abs().drop(feature)
    alike = alike[alike >= _RELATED]
    shares = (alike / max(alike.sum(), 1)).map(rounded)
    return dict.fromkeys(data.features, 0.0) | shares.to_dict() | {feature: 1.0}


def _counts(data: Dataset) -> list[str]:
    """The features that are whole numbers from 0 up, with a long upper tail."""
    cells, found = sample_cells(data), []
    for feature, p in continuous_features(data).items():
        seen = cells[:, p][~np.isnan(cells[:, p])]
        if len(seen) and (seen % 1 == 0).all() and not (data.values[:, :, p] < 0).any():
            low, middle, high = np.quantile(seen, (0.05, 0.5, 0.95))
            found += [feature] * bool(high >= 10 and high - middle > 3 * (middle - low))
    return found


def _differs_by_node(plane: np.ndarray) -> bool:
    """Whether the nodes' usual levels differ enough that some nodes would be unusual all the time."""
    levels = quantiles(plane, 0.5)
    low, high = np.nanquantile(levels, (0.05, 0.95))
    below, above = np.nanquantile(plane - levels, (0.05, 0.95))
    return bool(len(plane) >= 10 and above > below and high - low > 0.5 * (above - below))
