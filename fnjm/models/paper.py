"""The fuzzy network jump model."""

from __future__ import annotations

import math
from types import ModuleType

import numpy as np

from fnjm.models.estimator import Assign, Estimator
from fnjm.models.prepared import Prepared
from fnjm.models.recovery import recovery, with_wrong_readings
from fnjm.models.settings import PaperSettings
from fnjm.solvers import fast, paper
from fnjm.solvers.gower import to_centres
from fnjm.solvers.objective import objective
from fnjm.solvers.problem import Penalties, Problem, Report, Run
from fnjm.solvers.seeding import seed
from fnjm.solvers.starts import run_starts
from fnjm.threads import Monitor, Once, run_tasks

_SOLVERS = {"fast": fast, "paper": paper}


class FNJM(PaperSettings, Estimator):
    """Soft regimes for time series on a graph, smooth over time and between neighbours.

    The defaults are the paper's. `fnjm.suggest(data)` gives settings that suit the data.

    Attributes:
        memberships_: (T, M, K), summing to 1 over the regimes.
        labels_: (T, M), the regime with the largest membership.
        prototypes_: A DataFrame of each regime's typical readings, in the data's units.
        feature_weights_: (P,), each feature's share of the weight, whether given or learned.
        objective_, objective_history_, n_iter_, converged_: Of the best start.
        start_objectives_, start_agreement_: For each start, its objective, and the share of cells that
            it labels as the best one does.
        stability_: What `fnjm.stability` found for this fit, or None.
        warnings_, collapsed_: The warnings raised, and whether regimes merged or came out empty.
        ranges_, categories_, graph_, nodes_, comparison_, extent_: What `predict_proba` needs of the fit.
        applied_: None, unless this is the result of `Project.apply`.

    Example:
        >>> import fnjm, fnjm.examples
        >>> model = fnjm.FNJM(3, lambda_t=0.1, lambda_s=0.1).fit(fnjm.examples.gapminder())
        >>> model.memberships_.shape
        (12, 142, 3)
    """

    _score, _best_by = "recovery", "silhouette"

    def _solving(self) -> tuple[ModuleType, Penalties, int, float]:
        solver = _SOLVERS[self._setting("solver")]
        penalties = Penalties(*map(self._setting, Penalties._fields))
        return solver, penalties, *self._stopping(solver.MAX_ITER, solver.TOL)

    def _fit(self, problem: Prepared, monitor: Monitor) -> None:
        self._check(problem)
        (solver, penalties, *stopping), pins = self._solving(), self._pins(problem)

        def learn(rng: np.random.Generator, report: Report) -> Run:
            return solver.fit(problem, seed(problem, self.n_regimes, rng, pins), penalties, *stopping, report)

        def assign(_: np.random.Generator, report: Report) -> Run:
            run = solver.assign(problem, np.where(np.isnan(pins), 0.0, pins), penalties, *stopping, report)
            run.prototypes = problem.complete(pins, run.memberships, penalties.phi)
            return run

        start, n_init = (assign, 1) if _is_convex(problem, pins) else (learn, self.n_init)
        self._keep(problem, run_starts(problem, start, n_init, self.random_state, self.n_jobs, monitor))
        self.objective_ = objective(problem, self.memberships_, self._prototype_values(), penalties)
        self.objective_history_ = _end_at(self.objective_history_, self.objective_)

    def _starts_per_point(self, problem: Prepared) -> int:
        return 1 if _is_convex(problem, self._pins(problem)) else self.n_init

    def _assigner(self) -> Assign:
        (solver, *settings), prototypes = self._solving(), self._prototype_values()

        def assign(problem: Problem, report: Report) -> tuple[np.ndarray, int, bool]:
            run = solver.assign(problem, prototypes, *settings, report)
            return run.memberships, len(run.history), run.converged

        return assign

    def _reach(self) -> float:
        """The shortest change of regime that is kept, if the neighbours share it.

        At φ = 1, a spell of L steps lifts its regime's membership to s L² / 8 λT, which has to pass a half.
        """
        separation = self._separation()
        return 2 * math.sqrt(self.lambda_t / separation) if separation > 0 else math.inf

    def _fit_and_score(self, problem: Prepared, monitor: Monitor, shared: Once) -> float:
        self._fit(problem, monitor)
        wrong = shared.get("wrong", lambda: with_wrong_readings(problem, self.random_state), monitor.cancel)
        ((table, _, _),) = run_tasks(lambda _, report: self._assign(wrong, report), 1, 1, monitor)
        return recovery(problem, to_centres(problem.gower, self._prototype_values()), table)


def _is_convex(problem: Prepared, pins: np.ndarray) -> bool:
    """It is with every feature in use pinned, and more starts would then end alike."""
    return not np.isnan(pins[:, problem.gower.weights > 0]).any()


def _end_at(history: np.ndarray, final: float) -> np.ndarray:
    """End on the float64 objective, and level the rises of float32 rounding. A real rise would stay."""
    history = np.append(history[:-1], final)
    level = np.maximum.accumulate(history[::-1])[::-1]
    return np.where(level - history <= 2e-6 * (1 + level), level, history)
