"""What `fnjm.suggest` finds in real data, beside simple rules. Run: python -m benchmarks.findings DATA."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

import numpy as np

import fnjm
from benchmarks import real
from benchmarks.real import f1
from fnjm.traffic import speed_feature

SEEDS = range(3)


def congestion(folder: Path) -> None:
    print("data | rule's share | paper's settings | suggested | damaged: suggested | best rolling median")
    for name in real.TRAFFIC:
        data = real.load(folder, name)
        speed = str(speed_feature(data))
        truth, found = real.speed_rule(real.plane(data, speed)), _last(fnjm.suggest(data), data)
        paper = fnjm.FNJM().fit(data)
        slowest = paper.labels_ == paper.prototypes_[speed].argmin()
        ours, rules = [], []
        for damaged in (real.damaged(data, seed) for seed in SEEDS):
            ours.append(f1(_last(fnjm.suggest(damaged), damaged), truth))
            rules.append([f1(real.rolling_rule(real.plane(damaged, speed), w), truth) for w in (1, 3, 5)])
        figures = [f1(slowest, truth), f1(found, truth), np.mean(ours), np.mean(rules, axis=0).max()]
        print(name, f"{np.nanmean(truth):.1%}", *(f"{x:.3f}" for x in figures), sep=" | ")
        if truth.size < 250_000:
            best = fnjm.grid_search(data, look_for="congestion").query("recommended").iloc[0]
            chosen = fnjm.suggest(data).set_params(lambda_t=best.lambda_t, lambda_s=best.lambda_s)
            print(f"  the grid's recommended point: {f1(_last(chosen, data), truth):.3f}")
        if name == "pems-raw":
            print(f"  congested from midnight to 04:00: {found[data.times.hour < 4].mean():.3%}")


def unusual(folder: Path) -> None:
    print("\ndata | paper's settings | best threshold | suggested | grid: recommended, best F1, silhouette's")
    for name, look_for in real.LABELLED.items():
        data = real.load(folder, name)
        truth, (way, _, feature) = real.labels(folder, name, data), look_for.partition(":")
        sign = 1 if way == "high" else -1
        values, paper = sign * real.plane(data, feature), fnjm.FNJM().fit(data)
        limits = np.nanquantile(values, np.linspace(0.3, 0.99, 139))
        model, grid = fnjm.suggest(data, look_for), fnjm.grid_search(data, look_for=look_for)
        figures = [
            f1(paper.labels_ == (sign * paper.prototypes_[feature]).argmax(), truth),
            max(f1(values > limit, truth) for limit in limits),
            f1(_last(model, data), truth),
        ]
        pairs = zip(grid.lambda_t, grid.lambda_s, strict=True)
        grid["f1"] = [f1(_last(model.set_params(lambda_t=t, lambda_s=s), data), truth) for t, s in pairs]
        figures += [grid.f1[grid.recommended].item(), grid.f1.max(), grid.f1[grid.best].item()]
        print(name, *(f"{x:.3f}" for x in figures), sep=" | ")


def collapses(folder: Path) -> None:
    print("\ndata | K that collapse: paper's settings | suggested")
    for name in (*real.TRAFFIC, *real.LABELLED, *real.OTHERS):
        data = real.load(folder, name)
        paper = [k for k in (2, 3, 4, 6) if fnjm.FNJM(k).fit(data).collapsed_]
        ours = [k for k in (2, 3, 4, 6) if fnjm.suggest(data, "regimes", k).fit(data).collapsed_]
        print(name, paper, ours, sep=" | ")


def spells(folder: Path) -> None:
    """The line under the λT slider, against the spells of an unsmoothed fit that a smoothed one keeps."""
    print("\ndata | steps said | share kept of spells under half that, around it, over twice that")
    for name in ("pems-d12", "metr-la", "us-drought"):
        data = real.load(folder, name)
        model = fnjm.suggest(data, real.LABELLED.get(name)).set_params(lambda_t=0, lambda_s=0)
        plain = np.pad(_last(model, data).T, ((0, 0), (1, 1)))
        nodes, firsts = np.nonzero(plain[:, 1:] & ~plain[:, :-1])
        stops, separation = np.nonzero(~plain[:, 1:] & plain[:, :-1])[1], model._separation()
        for ratio in (1.2, 4, 16):
            smooth = _last(model.set_params(lambda_t=ratio * separation), data)
            kept = np.array([smooth[a:b, m].any() for m, a, b in zip(nodes, firsts, stops, strict=True)])
            said = model._reach()
            group = np.digitize(stops - firsts, [said / 2, 2 * said], right=True)
            print(name, f"{said:.1f}", *(f"{kept[group == g].mean():.0%}" for g in range(3)), sep=" | ")


def _last(model: fnjm.FNJM, data: fnjm.Dataset) -> np.ndarray:
    return model.fit_predict(data) == model.n_regimes - 1


def main() -> None:
    parts = {part.__name__: part for part in (congestion, unusual, spells, collapses)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real datasets")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    options = parser.parse_args()
    warnings.simplefilter("ignore", fnjm.FitWarning)
    for name in options.only:
        parts[name](options.data)


if __name__ == "__main__":
    main()
