"""The calibrated model: its speed, what its held-out score is worth, and its calibration on other data."""

from __future__ import annotations

import dataclasses
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

import fnjm
from benchmarks.timing import beside_k_means, run_parts, seconds
from fnjm.calibrated import holdout, warm_up
from fnjm.simulation import GRAPHS, SCENARIOS, align, score, simulate
from fnjm.simulation.study import Protocol

SEEDS = Protocol.quick(replicates=10).reporting_seeds
AWAY = {"n_regimes": 3, "n_categorical": 2, "missing": 0.2, "tau": 2.5}


def k_means(data: fnjm.Dataset) -> None:
    for k in (2, 3):
        times = beside_k_means(partial(fnjm.CalibratedFNJM(k).fit, data), data.values, k, repeats=2)
        print(f"An automatic fit on every core, K = {k}: {times}", flush=True)


def speed(_: fnjm.Dataset) -> None:
    print("An automatic fit of 200 × 300 on every core, against 8 starts of the paper's 10 iterations")
    warm_up()
    for graph in GRAPHS:
        for scenario in SCENARIOS:
            data = simulate(scenario, graph=graph).data
            model, paper = fnjm.CalibratedFNJM(), fnjm.FNJM(solver="paper", max_iter=10)
            ours, theirs = (seconds(partial(x.fit, data), repeats=3) for x in (model, paper))
            print(f"  {graph:7}{scenario}  {ours:5.2f} s, {ours / theirs:.1f} times as long")


def twins(_: fnjm.Dataset) -> None:
    print(f"Median RMSE on the dense graph over {len(SEEDS)} seeds, with the twin's reading and without")
    for scenario in ("W-S", "W-H"):
        errors = []
        for seed in SEEDS:
            simulated = simulate(scenario, graph="dense", seed=seed)
            model = fnjm.CalibratedFNJM(random_state=seed)
            errors.append(score(model.fit(simulated.data).memberships_, simulated.memberships)["rmse"])
            with patch.object(holdout, "respond", lambda predicted, *_: predicted):
                errors.append(score(model.fit(simulated.data).memberships_, simulated.memberships)["rmse"])
        print(f"  {scenario}  {np.median(errors[::2]):.3f}  {np.median(errors[1::2]):.3f}")


def calibration(_: fnjm.Dataset) -> None:
    print(f"Calibration over {len(SEEDS)} seeds of W-H with {AWAY}, and 10% of the cells blanked")
    cells, errors = [], []
    for seed in SEEDS:
        simulated = simulate("W-H", seed=seed, **AWAY)
        blank = np.random.default_rng([seed, 1]).random(simulated.regimes.shape) < 0.1
        data = dataclasses.replace(
            simulated.data, values=np.where(blank[..., None], np.nan, simulated.data.values)
        )
        stated = align(
            fnjm.CalibratedFNJM(3, random_state=seed).fit(data).memberships_, simulated.memberships
        )
        errors.append(
            [score(u, simulated.memberships)["rmse"] for u in (stated, fnjm.FNJM(3).fit(data).memberships_)]
        )
        drawn = np.eye(3)[simulated.regimes]
        columns = {
            "stated": stated,
            "true membership": simulated.memberships,
            "share, blanked cells": np.where(blank[..., None], drawn, np.nan),
            "share, observed cells": np.where(blank[..., None], np.nan, drawn),
        }
        cells.append(pd.DataFrame({name: column.ravel() for name, column in columns.items()}))
    table = pd.concat(cells, ignore_index=True)
    print(table.groupby(pd.cut(table.stated, np.linspace(0, 1, 6))).mean().round(3).to_string())
    print("Median RMSE {:.3f}; FNJM at its defaults {:.3f}".format(*np.median(errors, axis=0)))


if __name__ == "__main__":
    run_parts(__doc__, k_means, speed, twins, calibration)
