"""Scoring settings, one by one or over a grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError
from fnjm.models.estimator import Estimator
from fnjm.models.paper import FNJM
from fnjm.models.prepared import Prepared
from fnjm.selection.plan import Score, Space
from fnjm.selection.silhouette import Silhouette
from fnjm.selection.suggestion import make_suggestion
from fnjm.solvers.problem import Report
from fnjm.threads import Monitor, Once, run_tasks

_REGIMES = (2,)
_LAMBDAS = tuple(step / 10 for step in range(11))


class Scorer:
    """Prepares a dataset once, then scores points from any thread. `model` gives the other settings."""

    def __init__(self, data: Dataset | Prepared, model: Estimator) -> None:
        self._model = model._with(n_jobs=1)
        self._problem = data if isinstance(data, Prepared) else model._prepare(data)
        self._grounds = Once()

    def score(self, *point: Any, cancel: Callable[[], bool] | None = None) -> Score:
        """Score the very fit that `fit` gives at K, φ, λT and λS, so that a point depends on no other."""
        model = self.model_at(*point)
        learns, monitor = model._learns_weights(), Monitor(cancel=cancel)

        def ground() -> tuple[Prepared, Silhouette, Once]:
            problem = model._weighed(self._problem, monitor) if learns else self._problem
            return problem, Silhouette(problem.values, problem.gower), Once()

        problem, silhouette, shared = self._grounds.get(learns and model.n_regimes, ground, cancel)
        own = model._fit_and_score(problem, monitor, shared)
        return (
            dict(zip(Space._fields, point, strict=True)) | describe(model, silhouette) | {model._score: own}
        )

    def model_at(self, *point: Any) -> Estimator:
        """Checked. A model leaves aside the axes that it does not have."""
        known = self._model.get_params()
        settings = {name: value for name, value in zip(Space._fields, point, strict=True) if name in known}
        model = self._model._with(**settings)
        model._check(self._problem)
        if "auto" in settings.values():
            raise DataError(
                "A grid needs numbers for lambda_t and lambda_s. For 'auto', fit the model instead."
            )
        return model


def describe(model: Estimator, silhouette: Silhouette) -> Score:
    u, labels = model.memberships_, model.labels_
    scores = silhouette(u)
    purity = float(np.einsum("tmk,tmk->", u, u)) / labels.size
    return {
        **{name: model._setting(name) for name in Space._fields if name in model.get_params()},
        # Leaving the undefined time points out would reward a fit for having one regime most of the time.
        "silhouette": float(np.median(np.nan_to_num(scores))),
        "n_undefined": int(np.isnan(scores).sum()),
        "objective": float(model.objective_),
        "fuzziness": float(np.clip((1 - purity) / (1 - 1 / u.shape[2]), 0, 1)),
        "switch_rate": float(np.count_nonzero(labels[1:] != labels[:-1]) / max(labels[1:].size, 1)),
        "collapsed": bool(model.collapsed_),
        "converged": bool(model.converged_),
    }


def best_score(scores: Iterable[Score], by: str) -> Score | None:
    """The highest among the fits that did not collapse."""
    return max((score for score in scores if not score["collapsed"]), key=lambda x: x[by], default=None)


def as_table(scores: list[Score], model: Estimator) -> pd.DataFrame:
    """A row for each score, with the axes that the model has."""
    best, recommended = best_score(scores, model._best_by), best_score(scores, model._score)
    table = pd.DataFrame(scores).assign(
        best=[score is best for score in scores], recommended=[score is recommended for score in scores]
    )
    return table.drop(columns=[name for name in Space._fields if name not in model.get_params()])


def grid_search(
    data: Any,
    n_regimes: Any = _REGIMES,
    phi: Any = (1.15,),
    lambda_t: Any = _LAMBDAS,
    lambda_s: Any = _LAMBDAS,
    *,
    look_for: str | None = None,
    weights: Any = None,
    n_jobs: int | None = None,
    progress: Callable[[float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit every combination of the four lists, and give a row for each. `options` are FNJM's other arguments.

    Beside the settings, the columns are `silhouette` (the median over time), `n_undefined` (time points with
    one regime, scored 0), `objective`, `fuzziness` (0 for hard memberships, 1 for uniform ones),
    `switch_rate` (the share of steps at which a node's regime changes), `collapsed`, `converged`,
    `recovery` (how well the regimes are found again after some readings are made wrong), `best` (the highest
    silhouette) and `recommended` (the highest recovery).

    With `look_for`, the settings not given are those of `fnjm.suggest`, and each λ is tried around its own.
    """
    axes = {"n_regimes": n_regimes, "phi": phi, "lambda_t": lambda_t, "lambda_s": lambda_s}
    data, model = as_dataset(data, weights), FNJM()
    if look_for is not None:
        first = None if n_regimes is _REGIMES else _axis("n_regimes", n_regimes)[0]
        suggestion = make_suggestion(data, look_for, first, Monitor(cancel=cancel))
        model = suggestion.model
        suggested = suggestion.grid() | {"n_regimes": model.n_regimes}
        axes |= {
            name: values
            for name, values in suggested.items()
            if axes[name] is _LAMBDAS or axes[name] is _REGIMES
        }
    return search(data, model.set_params(n_jobs=n_jobs, **options), axes, Monitor(progress, cancel))


def search(data: Dataset, model: Estimator, axes: Mapping[str, Any], monitor: Monitor) -> pd.DataFrame:
    """A row for each combination of `axes`. The model gives the other settings."""
    scorer = Scorer(data, model)
    lists = (_axis(name, axes[name]) if name in axes else [model._used(name)] for name in Space._fields)
    points = list(product(*lists))
    for point in points:
        scorer.model_at(*point)  # Refuse a bad setting now, not minutes into the search.

    def task(number: int, report: Report) -> Score:
        def cancel() -> bool:
            report(0.0)  # It raises Cancelled itself, also when another point has failed.
            return False

        return scorer.score(*points[number], cancel=cancel)

    return as_table(list(run_tasks(task, len(points), model._setting("n_jobs"), monitor)), model)


def _axis(name: str, values: Any) -> list[Any]:
    listed = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not listed:
        raise DataError(f"{name} is empty. List at least one value to try.")
    return listed
