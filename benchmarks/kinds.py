"""Simulated datasets with a known number of distinct regimes, and with none."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

import fnjm
from fnjm.simulation.generator import simulate


def _with(data: fnjm.Dataset, values: np.ndarray) -> fnjm.Dataset:
    features = [f"x{p}" for p in range(values.shape[2])]
    return dataclasses.replace(data, values=values.astype(float), features=features)


def _paper(k: int, seed: int, **settings: object) -> fnjm.Dataset:
    return simulate(n_regimes=k, seed=seed, **settings).data


def _scattered(k: int, seed: int, n_features: int = 4, apart: float = 4.0) -> np.ndarray:
    """Centres at random, of which the closest two lie `apart`."""
    centres = np.random.default_rng(seed).normal(size=(k, n_features))
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2)
    return centres * apart / gaps[np.triu_indices(k, 1)].min()


def _chains(
    shares: np.ndarray, seed: int, shape: tuple[int, int] = (300, 20)
) -> tuple[fnjm.Dataset, np.ndarray]:
    """Each node draws a new regime at one step in ten, by itself."""
    rng = np.random.default_rng(seed)
    regimes = rng.choice(len(shares), shape, p=shares / shares.sum())
    for t in range(1, shape[0]):
        regimes[t] = np.where(rng.random(shape[1]) < 0.1, regimes[t], regimes[t - 1])
    return _paper(2, seed, n_times=shape[0], n_nodes=shape[1]), regimes


def _gaussian(
    k: int, seed: int, ratio: float = 1.0, correlation: float = 0.0, n_features: int = 4
) -> fnjm.Dataset:
    data, regimes = _chains(ratio ** np.arange(k), seed)
    rng = np.random.default_rng(seed + 1)
    noise = np.sqrt(1 - correlation) * rng.normal(size=(*regimes.shape, n_features))
    noise += np.sqrt(correlation) * rng.normal(size=(*regimes.shape, 1))
    return _with(data, _scattered(k, seed, n_features)[regimes] + noise)


def _counts(k: int, seed: int) -> fnjm.Dataset:
    data, regimes = _chains(np.ones(k), seed)
    return _with(
        data, np.random.default_rng(seed).poisson(3 * 3.0 ** regimes[..., None], (*regimes.shape, 2))
    )


def _beside_noise(k: int, seed: int) -> fnjm.Dataset:
    data = _paper(k, seed, n_nodes=60)
    return _with(data, np.dstack([data.values, np.random.default_rng(seed).normal(size=(200, 60, 5))]))


WITH_REGIMES: dict[str, Callable[[int, int], fnjm.Dataset]] = {
    **{name: partial(_paper, scenario=name) for name in ("S-H", "W-H", "S-S", "W-S")},
    "S-H, 60 times × 30 nodes": partial(_paper, n_times=60, n_nodes=30),
    "W-H, half as far apart": partial(_paper, scenario="W-H", separation=1.0),
    "S-H, 30% missing": partial(_paper, missing=0.3),
    "S-H, two categorical features": partial(_paper, n_categorical=2),
    "S-H, five noise features": _beside_noise,
    "W-H, centres at random": lambda k, seed: _paper(
        k, seed, scenario="W-H", n_features=4, locations=_scattered(k, seed)
    ),
    "Markov chains, Gaussian": _gaussian,
    "Markov chains, one feature": partial(_gaussian, n_features=1),
    "Markov chains, each regime half as common": partial(_gaussian, ratio=0.5),
    "Markov chains, correlated noise": partial(_gaussian, correlation=0.7),
    "Markov chains, counts": _counts,
}


def _cloud(draw: Callable[[np.random.Generator, tuple[int, ...]], np.ndarray], seed: int) -> fnjm.Dataset:
    shape = [(200, 100, 3), (60, 10, 2), (300, 20, 1), (40, 20, 8)][seed % 4]
    return _with(
        _paper(2, seed, n_times=shape[0], n_nodes=shape[1]), draw(np.random.default_rng(seed), shape)
    )


def _drift(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    return lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], rng.normal(size=(shape[0] + 50, *shape[1:])), axis=0)[
        50:
    ]


WITHOUT: dict[str, Callable[[int], fnjm.Dataset]] = {
    "S-H, no separation": lambda seed: _paper(3, seed, separation=0.0),
    "Gaussian noise": partial(_cloud, lambda rng, shape: rng.normal(size=shape)),
    "Uniform noise": partial(_cloud, lambda rng, shape: rng.random(shape)),
    "Log-normal noise": partial(_cloud, lambda rng, shape: rng.lognormal(size=shape)),
    "Small counts": partial(_cloud, lambda rng, shape: rng.poisson(2, shape)),
    "Each node drifts": partial(_cloud, _drift),
    "All nodes drift together": partial(
        _cloud, lambda rng, shape: _drift(rng, (shape[0], 1, 1)) + 0.5 * rng.normal(size=shape)
    ),
    "Each node at its own level": partial(
        _cloud, lambda rng, shape: rng.normal(size=shape[1:]) + 0.5 * rng.normal(size=shape)
    ),
}
