"""What the estimators share: fitting, predicting, and results in the data's units."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError, FitWarning
from fnjm.graph import Graph
from fnjm.models import cautions
from fnjm.models.applied import Applied
from fnjm.models.comparison import Comparison
from fnjm.models.conventions import Conventions
from fnjm.models.extent import Extent
from fnjm.models.later import conform, doubts
from fnjm.models.online import online_memberships
from fnjm.models.pins import pin_table, pinned_numbers
from fnjm.models.prepared import Prepared
from fnjm.models.settings import declared
from fnjm.models.stability import Stability
from fnjm.models.weighting import learn_weights
from fnjm.solvers.compiled import kernel
from fnjm.solvers.gower import Gower, distances, make_gower, share_weights
from fnjm.solvers.layout import unpack_memberships
from fnjm.solvers.ordering import regime_order
from fnjm.solvers.problem import Problem, Report
from fnjm.solvers.starts import Starts
from fnjm.threads import Monitor, Once, run_tasks

Assign = Callable[[Problem, Report], tuple[np.ndarray, int, bool]]
"""Gives a table of memberships, the iterations, and whether they converged."""


class Estimator(Conventions):
    """A model is its settings' class and this one, whose unimplemented methods it gives."""

    memberships_: np.ndarray
    labels_: np.ndarray
    prototypes_: pd.DataFrame
    objective_: float
    objective_history_: np.ndarray
    n_iter_: int
    converged_: bool
    collapsed_: bool
    warnings_: list[str]
    start_objectives_: np.ndarray
    start_agreement_: np.ndarray
    ranges_: np.ndarray
    categories_: dict[str, list[str]]
    graph_: Graph
    comparison_: Comparison | None = None
    stability_: Stability | None = None
    nodes_: list[str] | None = None
    extent_: Extent | None = None
    applied_: Applied | None = None

    _smoothing_remedy = "Lower λT and λS, lower the fuzziness φ, or ask for fewer regimes."
    _score: ClassVar[str]
    """The name of what `_fit_and_score` gives, by which a grid recommends a point."""
    _best_by: ClassVar[str]
    """The score that a grid's column `best` goes by."""

    @cached_property
    def feature_weights_(self) -> np.ndarray:
        """(P,) shares that sum to 1. A fit sets them; a project of format 1 has only the setting."""
        return share_weights(list(self.prototypes_.columns), self.feature_weights)

    def fit(
        self,
        data: Any,
        weights: Any = None,
        *,
        progress: Callable[[float], object] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> Self:
        """Fit a Dataset, or a (T, M, P) array with (M, M) weights that are used as they are.

        `progress` is told the fraction done. When `cancel` returns true, Cancelled is raised and the model
        stays as it was. Both are called between iterations, from the threads of the starts.
        """
        problem = self._prepare(as_dataset(data, weights))
        self._weigh_and_fit(problem, Monitor(progress, cancel))
        self.extent_ = Extent.learn(self, problem.data)
        self._warn(self.warnings_)
        return self

    def fit_predict(self, data: Any, weights: Any = None) -> np.ndarray:
        """Fit, and give `labels_`."""
        return self.fit(data, weights).labels_

    def predict_proba(
        self,
        data: Any,
        weights: Any = None,
        *,
        online: bool = False,
        progress: Callable[[float], object] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> np.ndarray:
        """(T, M, K) memberships of other data under the fitted prototypes, baselines and ranges.

        A Dataset brings its own graph. An array without weights is taken to lie on the fitted graph.
        With `online`, each time's memberships come from the readings up to that time alone.
        A FitWarning tells of readings that lie far from every prototype, and of another time step.
        """
        memberships, _, _, said = self._predict(data, weights, online, Monitor(progress, cancel))
        self._warn(said)
        return memberships

    def predict(self, data: Any, weights: Any = None, *, online: bool = False) -> np.ndarray:
        """(T, M) the regime with the largest membership, as `predict_proba` gives them."""
        return self.predict_proba(data, weights, online=online).argmax(axis=2)

    def _weigh_and_fit(self, problem: Prepared, monitor: Monitor) -> None:
        if self._learns_weights():
            problem, monitor = self._weighed(problem, monitor.part(0, 0.2)), monitor.part(0.2, 1)
        self._fit(problem, monitor)

    def _learns_weights(self) -> bool:
        return isinstance(self._setting("feature_weights"), str)

    def _given_weights(self) -> Any:
        return None if self._learns_weights() else self.feature_weights

    def _weighed(self, problem: Prepared, monitor: Monitor) -> Prepared:
        """The problem under learned weights. They depend on K and the pins, and on no other slider."""
        self._check(problem)
        weights = learn_weights(problem, self._pins(problem), monitor)
        return Prepared(problem.data, problem.gower._replace(weights=weights), problem.comparison)

    def _fit(self, problem: Prepared, monitor: Monitor) -> None:
        raise NotImplementedError

    def _assigner(self) -> Assign:
        """Solves problems under the fitted regimes. What does not depend on the problem is done once."""
        raise NotImplementedError

    def _assign(self, problem: Problem, report: Report = lambda _: None) -> tuple[np.ndarray, int, bool]:
        return self._assigner()(problem, report)

    def _reach(self) -> float:
        """About how many time steps the smoothing carries a reading."""
        raise NotImplementedError

    def _fit_and_score(self, problem: Prepared, monitor: Monitor, shared: Once) -> float:
        """Fit as one point of a grid, and give its score. `shared` is the same for all points."""
        raise NotImplementedError

    def _starts_per_point(self, problem: Prepared) -> int:
        """How many starts each point of a grid takes for itself."""
        return 1

    def _own_results(self) -> list[tuple[str, Any, tuple[int, ...], bool]]:
        """What a project must check of this model alone: a name, an array, its shape, and if it has NaN."""
        return []

    def _restate(self, data: Dataset) -> tuple[Dataset, Comparison | None]:
        baseline, quantile = self._setting("baseline"), self._setting("baseline_quantile")
        logged, robust = self._setting("log_scale") or [], self._setting("ranges") == "robust"
        if baseline == "all" and not logged and not robust:
            return data, None
        used = share_weights(data.features, self._given_weights()) > 0
        pinned = pinned_numbers(data, self._setting("pins"))
        comparison = Comparison.learn(data, used, baseline, quantile, logged, robust, pinned)
        return comparison.apply(data), comparison

    def _prepare(self, data: Dataset) -> Prepared:
        """The work that depends on no slider."""
        data, comparison = self._restate(data)
        return Prepared(data, make_gower(data, self._given_weights()), comparison)

    def _check(self, problem: Prepared) -> None:
        for name in declared(type(self)):
            self._setting(name)
        if problem.n_observed < self.n_regimes:
            raise DataError(
                f"{self.n_regimes} regimes need as many observations, and the data has {problem.n_observed}. "
                "Ask for fewer regimes, or give more times or nodes."
            )
        self._pins(problem)

    def _pins_in_units(self, data: Dataset) -> np.ndarray:
        return pin_table(data, self._setting("pins"), self.n_regimes)

    def _pins(self, problem: Prepared) -> np.ndarray:
        """(K, P) on the problem's scale, with NaN for what is learned."""
        pins, gower = problem.to_scale(self._pins_in_units(problem.data)), problem.gower
        if (far := np.abs(pins - gower.origins) > 1e6 * np.where(gower.ranges, gower.ranges, np.inf)).any():
            feature = problem.data.features[np.argwhere(far)[0, 1]]
            raise DataError(f"'{feature}' is pinned far outside its readings. Pin it nearer to them.")
        return pins

    def _keep(self, problem: Prepared, starts: Starts) -> np.ndarray:
        """Set the fitted attributes from the best start, and return the order given to its regimes."""
        data, run = problem.data, starts.best
        pins = self._pins_in_units(data)
        in_units = np.where(np.isnan(pins), problem.to_units(run.prototypes), pins)
        # A regime with a pin keeps its place.
        order, free = np.arange(len(pins)), np.flatnonzero(np.isnan(pins).all(axis=1))
        order[free] = free[regime_order(data, in_units[free])]
        prototypes = run.prototypes[order]
        self.memberships_ = unpack_memberships(problem.layout, run.memberships, order)
        self.labels_ = np.empty(data.shape[:2], np.int64)
        sizes = _fill_labels(self.memberships_, self.labels_)
        self.prototypes_ = _as_table(data, in_units[order])
        self.objective_, self.objective_history_ = float(run.history[-1]), run.history
        self.n_iter_, self.converged_ = len(run.history), run.converged
        self.start_objectives_, self.start_agreement_ = starts.objectives, starts.agreement
        self.ranges_, self.graph_, self.comparison_ = problem.gower.ranges, data.graph, problem.comparison
        self.feature_weights_, self.nodes_ = problem.gower.weights, list(data.nodes)
        self.categories_ = {name: list(names) for name, names in data.categories.items()}

        for earlier in ("stability_", "extent_", "applied_"):
            vars(self).pop(earlier, None)
        collapsed = cautions.collapse(problem, prototypes, sizes, free, self._smoothing_remedy)
        self.collapsed_ = bool(collapsed)
        self.warnings_ = collapsed or cautions.rivals(starts, self._objective_size(problem))
        if not run.converged:
            self.warnings_.append(cautions.unconverged(self.n_iter_))
        return order

    def _objective_size(self, problem: Prepared) -> float:
        """What a difference between two objectives is large or small beside."""
        return abs(self.objective_)

    def _warn(self, messages: list[str]) -> None:
        for message in messages:
            warnings.warn(message, FitWarning, stacklevel=3)

    def _prototype_values(self) -> np.ndarray:
        """The prototypes as a (K, P) array on the scale of the fit, with categories as positions."""
        table = self.prototypes_.to_numpy(object, copy=True)
        for p, name in enumerate(self.prototypes_.columns):
            if name in self.categories_:
                table[:, p] = [np.nan if pd.isna(x) else self.categories_[name].index(x) for x in table[:, p]]
        values = np.ascontiguousarray(table, float)
        return self.comparison_.to_scale(values) if self.comparison_ else values

    def _gower(self) -> Gower:
        """The fitted dissimilarity, with origins that no later reading can change."""
        categorical = np.array([name in self.categories_ for name in self.prototypes_])
        origins = np.where(categorical, 0, np.nan_to_num(self._prototype_values()[0]))
        return Gower(self.feature_weights_, categorical, self.ranges_, origins)

    def _separation(self) -> float:
        """The dissimilarity of the two closest prototypes, beside which λ is large or small."""
        prototypes = self._prototype_values()
        apart = distances(prototypes[None], prototypes, self._gower())[0]
        return float(apart[np.triu_indices(len(prototypes), 1)].min())

    def _check_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise DataError("The model is not fitted yet. Call fit first.")

    def _restated_later(self, data: Any, weights: Any = None) -> Dataset:
        """Other data under the fitted features, categories and baselines."""
        self._check_fitted()
        later = conform(self, data, weights)
        return self.comparison_.apply(later) if self.comparison_ else later

    def _later_problem(self, data: Any, weights: Any = None) -> Prepared:
        later = self._restated_later(data, weights)
        return self._problem(later, make_gower(later, self.feature_weights_)._replace(ranges=self.ranges_))

    def _predict(
        self, data: Any, weights: Any, online: bool, monitor: Monitor
    ) -> tuple[np.ndarray, int, bool, list[str]]:
        """The memberships of other data, the iterations, whether they converged, and the warnings."""
        problem = self._later_problem(data, weights)
        said = doubts(self, data, weights)
        if online:
            memberships, n_iter, converged = online_memberships(self, problem.data, monitor)
        else:
            ((table, n_iter, converged),) = run_tasks(
                lambda _, report: self._assign(problem, report), 1, 1, monitor
            )
            memberships = unpack_memberships(problem.layout, table, np.arange(len(table)))
        return memberships, n_iter, converged, said if converged else [*said, cautions.unconverged(n_iter)]

    def _shares(self) -> np.ndarray:
        """(K,) each regime's mean membership in the fit."""
        return self.applied_.shares if self.applied_ else self.memberships_.mean((0, 1))

    def _leave_fit(self, categories: dict[str, list[str]]) -> None:
        """Drop what tells of the fitted data alone, to stand for other data with these categories."""
        self.objective_, self.categories_ = np.nan, categories
        self.objective_history_ = self.start_objectives_ = self.start_agreement_ = np.empty(0)
        vars(self).pop("stability_", None)

    def _problem(self, restated: Dataset, gower: Gower) -> Prepared:
        return Prepared(restated, gower, self.comparison_)


def _as_table(data: Dataset, prototypes: np.ndarray) -> pd.DataFrame:
    columns = {
        name: [None if np.isnan(x) else data.categories[name][int(x)] for x in column]
        if name in data.categories
        else column
        for name, column in zip(data.features, prototypes.T, strict=True)
    }
    return pd.DataFrame(columns)


@kernel
def _fill_labels(u: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Write the argmax, which NumPy is slow at on a short axis, and count each regime's cells."""
    sizes = np.zeros(u.shape[2])
    for t in range(u.shape[0]):
        for m in range(u.shape[1]):
            top = 0
            for k in range(1, u.shape[2]):
                top = k if u[t, m, k] > u[t, m, top] else top
            labels[t, m] = top
            sizes[top] += 1
    return sizes
