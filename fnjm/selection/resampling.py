"""How sure the regimes are: the model is fitted again to resampled blocks of time."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fnjm import checks
from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError
from fnjm.models.comparison import CYCLES
from fnjm.models.estimator import Estimator
from fnjm.models.prepared import Prepared
from fnjm.models.settings import SMOOTHINGS
from fnjm.models.stability import Stability
from fnjm.selection.fitted import as_fitted
from fnjm.solvers.layout import unpack_memberships
from fnjm.solvers.problem import Report
from fnjm.solvers.starts import match
from fnjm.summary.unknown import unknown_cells
from fnjm.threads import Monitor, run_tasks

REFITS = 20
_FEWEST_TIMES, _FEWEST_BLOCKS = 4, 5
_DRAWS = 20


def stability(
    data: Any,
    model: Estimator,
    *,
    n_refits: int = REFITS,
    block: int | None = None,
    random_state: int | None = 0,
    progress: Callable[[float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Stability:
    """Refit on resampled blocks of time, label all the data by each refit, and compare with the model.

    The result is also left on the model as `stability_`, which a project saves.

    Args:
        data: What the model was fitted to. An unfitted model is fitted to it first.
        n_refits: Each takes about as long as the fit.
        block: The time steps in a block. Unless given, it follows how long the regimes last.

    Example:
        >>> import fnjm, fnjm.examples
        >>> data = fnjm.examples.gapminder()
        >>> fnjm.stability(data, fnjm.suggest(data, n_regimes=2), n_refits=5).verdicts
        ['stable', 'stable']
    """
    n_refits, monitor = checks.whole_number("n_refits", n_refits, 2, 10_000), Monitor(progress, cancel)
    if random_state is not None:
        checks.whole_number("random_state", random_state, 0)
    if not isinstance(model, Estimator):
        raise DataError(f"The model is a {type(model).__name__}. Call stability(data, model) with an FNJM.")
    if model.applied_:
        raise DataError("This model was fitted to other data. Check its stability on that, or fit it afresh.")
    if (n_times := len(as_dataset(data).times)) < _FEWEST_TIMES:
        raise DataError(
            f"Stability resamples the times, and {n_times} are too few. Give {_FEWEST_TIMES} or more."
        )
    block = block if block is None else checks.whole_number("block", block, 1, n_times // 2)
    if not model.__sklearn_is_fitted__():
        first = monitor.part(0, share := 1 / (n_refits + 1))
        model.fit(data, progress=first.progress, cancel=cancel)
        monitor = monitor.part(share, 1)
    data = as_fitted(model, data)
    known = ~unknown_cells(data, model)
    block = block or _block(model.memberships_)
    seeds = np.random.SeedSequence(random_state).spawn(n_refits)

    def task(number: int, report: Report) -> tuple[np.ndarray, pd.DataFrame, np.ndarray]:
        def stop() -> bool:
            report(0.0)  # It raises Cancelled itself.
            return False

        refit = _refit(
            data, model, block, np.random.default_rng(seeds[number]), Monitor(report, stop).part(0, 0.9)
        )
        problem = refit._later_problem(data)
        table = refit._assign(problem)[0]
        labels = unpack_memberships(problem.layout, table, np.arange(len(table))).argmax(axis=2)
        order, overlaps = _matched(model.labels_[known], labels[known], len(table))
        return overlaps, refit.prototypes_.iloc[order], order[model.labels_] == labels

    scores, prototypes, agreeing = [], [], np.zeros(data.shape[:2], np.float32)
    for overlaps, found, alike in run_tasks(task, n_refits, model._setting("n_jobs"), monitor):
        scores.append(overlaps)
        prototypes.append(found)
        agreeing += alike
    agreement = np.where(known, agreeing / n_refits, np.float32(np.nan))
    model.stability_ = Stability(
        np.mean(scores, axis=0), *_intervals(data, prototypes), agreement, n_refits, block
    )
    return model.stability_


def _block(memberships: np.ndarray) -> int:
    """Twice the lag at which the regimes' shares have mostly forgotten themselves, and at least √T."""
    n_times, shares = len(memberships), memberships.mean(axis=1)
    spectrum = np.abs(np.fft.rfft(shares - shares.mean(axis=0), 2 * n_times, axis=0)) ** 2
    memory = np.fft.irfft(spectrum.sum(axis=1))[:n_times]
    lag = int(np.argmax(memory <= memory[0] / math.e))
    return max(min(max(2 * lag, round(math.sqrt(n_times))), n_times // _FEWEST_BLOCKS), 1)


def _refit(
    data: Dataset, model: Estimator, block: int, rng: np.random.Generator, monitor: Monitor
) -> Estimator:
    """With starts, ranges, usual levels and learned weights of its own. A chosen smoothing stays."""
    chosen = {name: model._used(name) for name in SMOOTHINGS}
    refit = model._with(**chosen, n_jobs=1, random_state=int(rng.integers(2**32)))
    n_times, used = len(data.times), model.feature_weights_ > 0
    cells = (~np.isnan(data.values[:, :, used])).any(axis=2).sum(axis=1)
    for _ in range(_DRAWS):
        # Blocks run on from the end to the start, so that every time is as likely.
        firsts = rng.integers(n_times, size=-(-n_times // block))
        kept = (firsts[:, None] + np.arange(block)).ravel()[:n_times] % n_times
        if cells[kept].sum() >= model.n_regimes:
            break
    else:
        raise DataError("Too few times have readings to be resampled. Give more, or ask for fewer regimes.")

    def drawn(source: Dataset) -> Dataset:
        return dataclasses.replace(source, values=source.values[kept], times=pd.RangeIndex(n_times))

    if model.baseline in CYCLES:  # Its slots go by the clock, which a resample has lost.
        whole = model._prepare(data)
        problem = Prepared(drawn(whole.data), whole.gower, whole.comparison)
    else:
        problem = refit._prepare(drawn(data))
    refit._weigh_and_fit(problem, monitor)
    return refit


def _matched(labels: np.ndarray, others: np.ndarray, n_regimes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each regime's counterpart among the others, one to one, and their Jaccard index."""
    both = np.bincount(labels * n_regimes + others, minlength=n_regimes**2).reshape(n_regimes, n_regimes)
    either = both.sum(axis=1)[:, None] + both.sum(axis=0) - both
    jaccard = both / np.maximum(either, 1)
    order = match(jaccard)
    return order, jaccard[np.arange(n_regimes), order]


def _intervals(data: Dataset, prototypes: list[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    numeric = [feature for feature in data.features if feature not in data.categories]
    stacked = pd.concat([table[numeric].reset_index(drop=True) for table in prototypes]).groupby(level=0)
    # The r-th of n values has r / (n + 1) of further ones below it. A plain 5% would be too narrow.
    tail = max(0.05 * (len(prototypes) + 1) - 1, 0) / (len(prototypes) - 1)
    return stacked.quantile(tail), stacked.quantile(1 - tail)
