"""The calibrated model: this project's extension of the fuzzy network jump model."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fnjm.calibrated.holdout import HeldOut, search_table
from fnjm.calibrated.mixture import Densities, Likelihood, Mixture, Regimes
from fnjm.calibrated.smoothing import MAX_ITER, TOL, Smoothing, smooth
from fnjm.models.estimator import Assign, Estimator
from fnjm.models.prepared import Prepared
from fnjm.models.settings import SMOOTHINGS, CalibratedSettings
from fnjm.solvers.gower import per_range, to_centres
from fnjm.solvers.problem import Problem, Report, Run
from fnjm.solvers.starts import Starts, run_starts
from fnjm.threads import Monitor, Once, run_tasks


class Described(NamedTuple):
    """The part of a fit that does not depend on the smoothing."""

    starts: Starts
    mixture: Mixture
    densities: Densities


class CalibratedFNJM(CalibratedSettings, Estimator):
    """Regime probabilities for time series on a graph, with the smoothing chosen from the data.

    This is an extension by this project, and no part of the paper. It keeps the paper's two penalties, and
    replaces its data term by the negative log-likelihood of a mixture of Laplace and category distributions.

    A smoothing of "auto" takes the value that predicts hidden readings best. Useful values run from 0.03
    to 3,000.

    Attributes:
        memberships_, labels_, prototypes_: And the other results of FNJM.
        lambda_t_, lambda_s_: The smoothings used.
        search_: The smoothings tried, best first.
        held_out_: The best score; NaN without a search.
        scales_: Each continuous feature's Laplace scale.
        category_probabilities_: By feature, regimes × categories.

    Example:
        >>> import fnjm, fnjm.examples
        >>> model = fnjm.CalibratedFNJM(3).fit(fnjm.examples.gapminder())
        >>> list(model.search_.columns)
        ['lambda_t', 'lambda_s', 'held_out']
    """

    lambda_t_: float
    lambda_s_: float
    held_out_: float
    search_: pd.DataFrame
    scales_: np.ndarray
    category_probabilities_: dict[str, np.ndarray]

    _score = _best_by = "held_out"
    _smoothing_remedy = "Ask for fewer regimes, or lower λT and λS."

    def _assigner(self) -> Assign:
        settings = self._solving()[2]._replace(lambda_t=self.lambda_t_, lambda_s=self.lambda_s_)
        prototypes, shares = self._prototype_values(), self._shares()
        tables = {
            self.prototypes_.columns.get_loc(name): x for name, x in self.category_probabilities_.items()
        }

        def assign(problem: Problem, report: Report) -> tuple[np.ndarray, int, bool]:
            gower = problem.gower
            regimes = Regimes(to_centres(gower, prototypes), self.scales_ * per_range(gower), tables)
            f = Likelihood(problem).densities(regimes).relative
            u, _, converged = smooth(problem.layout, f, shares, settings, report)
            return u, settings.max_iter, converged

        return assign

    def _reach(self) -> float:
        return 2 * math.sqrt(self.lambda_t_)

    def _leave_fit(self, categories: dict[str, list[str]]) -> None:
        super()._leave_fit(categories)
        self.search_, self.held_out_ = search_table([]), math.nan
        # A new category is as unlikely in every regime, and so speaks for none.
        self.category_probabilities_ = {
            name: np.pad(table, ((0, 0), (0, len(categories[name]) - table.shape[1])), constant_values=1e-6)
            for name, table in self.category_probabilities_.items()
        }

    def _objective_size(self, problem: Prepared) -> float:
        return problem.n_observed  # A log-likelihood's own size depends on the data's units.

    def _own_results(self) -> list[tuple[str, Any, tuple[int, ...], bool]]:
        return [
            ("the scales", self.scales_, self.ranges_.shape, True),
            ("the settings", np.array([self.lambda_t_, self.lambda_s_], float), (2,), False),
            *(
                ("the category probabilities", table, (self.n_regimes, len(self.categories_[feature])), False)
                for feature, table in self.category_probabilities_.items()
            ),
        ]

    def _solving(self) -> tuple[float | None, float | None, Smoothing]:
        """Each penalty, or None if it is to be chosen; then the solver's settings, with 0 for those."""
        lambda_t, lambda_s = (None if x == "auto" else x for x in map(self._setting, SMOOTHINGS))
        return lambda_t, lambda_s, Smoothing(lambda_t or 0.0, lambda_s or 0.0, *self._stopping(MAX_ITER, TOL))

    def _fit(self, problem: Prepared, monitor: Monitor) -> None:
        self._check(problem)
        lambda_t, lambda_s, settings = self._solving()
        automatic = lambda_t is None or lambda_s is None

        described = self._describe(problem, monitor.part(0, 0.25 if automatic else 0.75))
        search = search_table([])
        if automatic:
            held_out = HeldOut(problem, described.mixture, described.densities, self.random_state)
            search = held_out.search(lambda_t, lambda_s, settings, self.n_jobs, monitor.part(0.25, 0.875))
            settings = settings._replace(
                lambda_t=float(search.lambda_t[0]), lambda_s=float(search.lambda_s[0])
            )
        self._finish(problem, described, settings, monitor.part(0.875 if automatic else 0.75, 1))
        self.search_, self.held_out_ = search, float(search.held_out[0]) if automatic else math.nan

    def _fit_and_score(self, problem: Prepared, monitor: Monitor, shared: Once) -> float:
        def describe() -> tuple[Described, HeldOut]:
            described = self._describe(problem, monitor)
            return described, HeldOut(problem, described.mixture, described.densities, self.random_state)

        described, held_out = shared.get(self.n_regimes, describe, monitor.cancel)
        settings = self._solving()[2]
        self._finish(problem, described, settings, monitor)
        return next(held_out.scores([settings], 1, monitor.cancel))

    def _describe(self, problem: Prepared, monitor: Monitor) -> Described:
        likelihood, max_iter = Likelihood(problem), self._solving()[2].max_iter

        def start(rng: np.random.Generator, report: Report) -> Run:
            return likelihood.fit(self.n_regimes, rng, max_iter, report, self._pins(problem))

        starts = run_starts(problem, start, self.n_init, self.random_state, self.n_jobs, monitor)
        assert isinstance(starts.best, Mixture)
        return Described(starts, starts.best, likelihood.densities(starts.best.regimes))

    def _finish(self, problem: Prepared, described: Described, settings: Smoothing, monitor: Monitor) -> None:
        starts, mixture, (f, log_largest) = described
        ((u, history, converged),) = run_tasks(
            lambda _, report: smooth(problem.layout, f, mixture.shares, settings, report, record=True),
            1,
            1,
            monitor,
        )
        history = np.append(mixture.history, history - log_largest.sum(dtype=float))
        run = Run(u, mixture.prototypes, history, converged and mixture.converged)
        order = self._keep(problem, starts._replace(best=run))
        self.lambda_t_, self.lambda_s_ = settings.lambda_t, settings.lambda_s
        self.scales_ = mixture.regimes.scales * problem.gower.ranges
        self.category_probabilities_ = {
            problem.data.features[p]: table[order] for p, table in mixture.regimes.probabilities.items()
        }
