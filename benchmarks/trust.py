"""Choosing K, learned weights and stability. Run: python -m benchmarks.trust PART [DATA]."""

from __future__ import annotations

import argparse
import dataclasses
import warnings
from pathlib import Path

import numpy as np

import fnjm
from benchmarks import kinds, real
from fnjm.selection.suggestion import make_suggestion
from fnjm.simulation.generator import simulate
from fnjm.simulation.metrics import score

# The constants were chosen on seeds under 2000.
UNSEEN = 2000
NOISE = 30
PEER_NODES, PEER_PENALTIES = 6, (3, 10, 30)


def regimes(_: Path | None) -> None:
    print("kind | true K found, of 10 each, for K = 2, 3, 4, 5 | too many")
    for name, make in kinds.WITH_REGIMES.items():
        true = np.arange(2, 6)[:, None]
        chosen = np.array([[_chosen(make(k, UNSEEN + 10 * n + k)) for n in range(10)] for k in range(2, 6)])
        print(name, *(chosen == true).sum(axis=1), (chosen > true).sum(), sep=" | ", flush=True)


def none(_: Path | None) -> None:
    print("kind | said to have no distinct regimes, of 20")
    for name, make in kinds.WITHOUT.items():
        print(name, sum(_chosen(make(UNSEEN + n)) == 1 for n in range(20)), sep=" | ", flush=True)


def _chosen(data: fnjm.Dataset) -> int:
    suggestion = make_suggestion(data, "regimes")
    return suggestion.model.n_regimes if suggestion.found else 1


def _drowned(seed: int) -> tuple[fnjm.Dataset, fnjm.Dataset, np.ndarray]:
    """S-H as it is, with noise features after the real ones, and its true memberships."""
    truth = simulate("S-H", seed=seed)
    noise = np.random.default_rng([seed, 1]).normal(size=(*truth.data.shape[:2], NOISE))
    features = truth.data.features + [f"noise_{p + 1}" for p in range(NOISE)]
    noisy = dataclasses.replace(truth.data, values=np.dstack([truth.data.values, noise]), features=features)
    return truth.data, noisy, truth.memberships


def weights(_: Path | None) -> None:
    print("model | RMSE: no noise, equal weights, auto | worst ratio | least weight on the real | collapses")
    models = {
        "paper's settings": lambda data: fnjm.FNJM(),
        "suggested without the noise": lambda data: fnjm.suggest(data),
        "calibrated": lambda data: fnjm.CalibratedFNJM(n_init=2),
    }
    for name, make in models.items():
        rows = []
        for clean, noisy, truth in map(_drowned, range(UNSEEN, UNSEEN + 5)):
            model = make(clean)
            fits = [
                type(model)(**model.get_params() | {"feature_weights": given}).fit(data)
                for data, given in ((clean, None), (noisy, None), (noisy, "auto"))
            ]
            errors = [score(fit.memberships_, truth)["rmse"] for fit in fits]
            rows.append([*errors, fits[2].feature_weights_[:3].sum(), *(fit.collapsed_ for fit in fits)])
        table = np.array(rows)
        figures = [*table[:, :3].mean(axis=0), (table[:, 2] / table[:, 0]).max(), table[:, 3].min()]
        print(name, *(f"{x:.3f}" for x in figures), table[:, 4:].sum(axis=0), sep=" | ", flush=True)


def peer(_: Path | None) -> None:
    """jumpmodels fits one series at a time. It is told that three features are real."""
    from jumpmodels.sparse_jump import SparseJumpModel

    rows: dict[str, list[tuple[float, ...]]] = {}

    def note(name: str, memberships: np.ndarray, truth: np.ndarray, weights: np.ndarray) -> None:
        found = score(memberships, truth)
        rows.setdefault(name, []).append((weights[:3].sum() / weights.sum(), found["rmse"], found["ari"]))

    for _, noisy, truth in map(_drowned, range(UNSEEN, UNSEEN + 3)):
        whole = fnjm.suggest(noisy).set_params(feature_weights="auto").fit(noisy)
        for node in range(PEER_NODES):
            series, own = noisy.values[:, [node]], truth[:, [node]]
            note("FNJM, the network", whole.memberships_[:, [node]], own, whole.feature_weights_)
            alone = fnjm.suggest(series, n_regimes=2).set_params(feature_weights="auto").fit(series)
            note("FNJM, the node alone", alone.memberships_, own, alone.feature_weights_)
            standard = (series[:, 0] - series[:, 0].mean(axis=0)) / series[:, 0].std(axis=0)
            for penalty in PEER_PENALTIES:
                sparse = SparseJumpModel(2, max_feats=3, jump_penalty=penalty, n_init_jm=4).fit(standard)
                note(f"jumpmodels, penalty {penalty}", sparse.proba_[:, None], own, sparse.w)
    print("method | weight on the real features | RMSE | adjusted Rand index")
    for name, found in rows.items():
        print(name, *(f"{x:.3f}" for x in np.mean(found, axis=0)), sep=" | ")


def stability(_: Path | None) -> None:
    print(
        "simulated W-H with three regimes: K | mean of the lowest score | intervals that hold the long run's"
    )
    size = {"scenario": "W-H", "n_regimes": 3, "n_nodes": 30}
    long_run = simulate(seed=UNSEEN, n_times=20_000, **size).data
    true = fnjm.suggest(long_run, n_regimes=3).set_params(n_init=2).fit(long_run)
    for k in (2, 3, 4, 5):
        lowest, held = [], []
        for seed in range(UNSEEN + 1, UNSEEN + 11):
            data = simulate(seed=seed, **size).data
            found = fnjm.stability(data, fnjm.suggest(data, n_regimes=k).set_params(n_init=4))
            lowest.append(found.scores.min())
            if k == 3:
                held.append(
                    ((found.low <= true.prototypes_) & (true.prototypes_ <= found.high)).mean(axis=None)
                )
        print(k, f"{np.mean(lowest):.2f}", f"{np.mean(held):.0%}" if held else "", sep=" | ", flush=True)


def real_data(folder: Path | None) -> None:
    assert folder is not None, "Give the folder of the real data."
    print("data | K | gap at that K, at least | collapsed | stability")
    for name in (*real.TRAFFIC, *real.LABELLED, *real.OTHERS):
        data = real.load(folder, name)
        suggestion = make_suggestion(data, "regimes")
        model, curve = suggestion.model.fit(data), suggestion.curve
        assert curve is not None
        scores = fnjm.stability(data, model, n_refits=10).scores.round(2)
        k = model.n_regimes
        gaps = f"{curve.gap[k - 2]:.2f}, {curve.at_least[k - 2]:.2f}"
        print(name, k if suggestion.found else "none", gaps, model.collapsed_, scores, sep=" | ", flush=True)
    data, model = real.load(folder, "beijing-air"), fnjm.FNJM(3)
    print("beijing-air, the paper's settings at K = 3:", fnjm.stability(data, model).scores, model.warnings_)


PARTS = {part.__name__: part for part in (regimes, none, weights, peer, stability, real_data)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("data", nargs="?", type=Path)
    args = parser.parse_args()
    warnings.simplefilter("ignore", fnjm.FitWarning)
    PARTS[args.part](args.data)
