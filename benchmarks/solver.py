"""The fast solver against the paper's, and against libraries that solve easier problems."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from jumpmodels.jump import JumpModel
from skfuzzy.cluster import cmeans
from threadpoolctl import threadpool_limits

from benchmarks.timing import beside_k_means, run_parts, seconds, standardised
from fnjm import FNJM, Dataset, suggest

SEEDS = range(5)
STARTS = 8


def against_paper(data: Dataset, **settings: Any) -> str:
    """Whole calls of `fit`, from the same seeds. The paper's stops on coming within 0.01% of the fast one."""
    rows = []
    for seed in SEEDS:
        fast = FNJM(n_init=1, random_state=seed, **settings).fit(data)
        slow = FNJM(n_init=1, random_state=seed, solver="paper", tol=1e-8, **settings).fit(data)
        # Where it ends in a worse optimum, it only has to come as close to that one.
        goal = max(fast.objective_, slow.objective_) * 1.0001
        slow.set_params(max_iter=int(np.argmax(slow.objective_history_ <= goal)) + 1)
        times = seconds(partial(fast.fit, data), 9), seconds(partial(slow.fit, data))
        iterations = fast.n_iter_, slow.n_iter_
        as_published = seconds(partial(slow.set_params(max_iter=10).fit, data))
        rows.append((*times, times[1] / times[0], as_published / times[0], *iterations))
    quick, published, ratio, against_ten, n_fast, n_slow = np.median(rows, axis=0)
    return (
        f"{ratio:.0f}× to the same objective ({quick * 1e3:.1f} ms, {n_fast:.0f} iterations; "
        f"{published:.2f} s, {n_slow:.0f}), {against_ten:.0f}× against its 10 iterations"
    )


def distance_from_convergence(data: Dataset) -> float:
    settings = [
        (k, phi, x, x) for k in (2, 3, 4) for phi in (1, 1.05, 1.15, 1.5, 2) for x in (0, 0.1, 0.5, 1)
    ]
    fits = ([FNJM(*s, n_init=1, tol=tol).fit(data).memberships_ for tol in (None, 0)] for s in settings)
    return max(np.abs(rough - exact).max() for rough, exact in fits)


def libraries(data: Dataset) -> None:
    print(f"{STARTS} starts, every core: {seconds(partial(FNJM(n_init=STARTS).fit, data), 9):.3f} s")
    scaled = standardised(data.values)
    cells = np.ascontiguousarray(scaled.reshape(-1, data.shape[2]).T)

    def jump_models() -> None:
        for series in scaled.transpose(1, 0, 2):
            JumpModel(2, 1.0, cont=True, n_init=STARTS).fit(series)

    def c_means() -> None:
        for seed in range(STARTS):  # The tolerance and limit of scikit-fuzzy's own example.
            cmeans(cells, 2, 1.15, error=0.005, maxiter=1000, seed=seed)

    with threadpool_limits(1):
        ours = seconds(partial(FNJM(n_init=STARTS, n_jobs=1).fit, data), 9)
        print(f"{STARTS} starts, one thread: {ours:.3f} s")
        for name, other in ("jumpmodels", seconds(jump_models)), ("scikit-fuzzy", seconds(c_means, 3)):
            print(f"  against {name}: {other / ours:.0f}× ({other:.2f} s)")


def paper(data: Dataset) -> None:
    for label, settings in {"K = 2": {}, "K = 4": {"n_regimes": 4}, "φ = 1": {"phi": 1}}.items():
        print(f"One start against the paper's solver, {label}: {against_paper(data, **settings)}", flush=True)


def k_means(data: Dataset) -> None:
    for k in range(2, 9):
        fit = partial(FNJM(k, lambda_t=0.1, lambda_s=0.1, n_init=STARTS, n_jobs=1).fit, data)
        print(
            f"{STARTS} starts, one thread, λ = 0.1, K = {k}: {beside_k_means(fit, data.values, k)}",
            flush=True,
        )


def suggestion(data: Dataset) -> None:
    model = suggest(data).fit(data)
    for title, values in {
        "every feature": data.values,
        "those in use": data.values[:, :, model.feature_weights_ > 0],
    }.items():
        times = beside_k_means(lambda: suggest(data).set_params(n_jobs=1).fit(data), values, model.n_regimes)
        print(f"The suggestion and its fit, one thread, with k-means on {title}: {times}")


def convergence(data: Dataset) -> None:
    print(f"Largest gap to the converged memberships, in 60 settings: {distance_from_convergence(data):.4f}")


if __name__ == "__main__":
    run_parts(__doc__, paper, k_means, suggestion, libraries, convergence)
