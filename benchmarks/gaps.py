"""What a fit recovers of hidden cells, by the length of the gap: the ground for calling a cell unknown."""

from __future__ import annotations

import argparse
import dataclasses
import warnings

import numpy as np

import fnjm
from fnjm.examples import simulated_corridors
from fnjm.summary import unknown_cells

LENGTHS, BETWEEN, DEAD = (1, 3, 6, 12, 24), 7, 0.35


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", metavar="FOLDER", help="a dataset's files; the simulated example without it"
    )
    parser.add_argument("--look-for", help="as for fnjm fit")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    data = fnjm.load(args.data) if args.data else simulated_corridors()
    model = fnjm.suggest(data, look_for=args.look_for).fit(data)
    last = model.memberships_.shape[2] - 1
    n_times, n_nodes, _ = data.shape

    def without(hidden: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        gappy = dataclasses.replace(data, values=np.where(hidden[:, :, None], np.nan, data.values))
        return model.predict_proba(gappy).argmax(axis=2) == last, unknown_cells(gappy, model)

    def f1(found: np.ndarray, cells: np.ndarray) -> str:
        one, other = found[cells], model.labels_[cells] == last
        return f"{2 * (one & other).sum() / (one.sum() + other.sum()):.2f}" if other.any() else "–"

    print(f"{data.name}: F1 of the last regime in the hidden cells, against the fit of all readings")
    for length in LENGTHS:
        hidden = np.tile(np.arange(n_times)[:, None] % (length + BETWEEN) >= BETWEEN, n_nodes)
        print(f"All nodes silent for {length:2} steps     {f1(without(hidden)[0], hidden)}")
    hidden = np.tile(np.random.default_rng(0).random(n_nodes) < DEAD, (n_times, 1))
    found, unknown = without(hidden)
    print(f"Dead nodes with live neighbours   {f1(found, hidden & ~unknown)}")
    print(f"Dead nodes without                {f1(found, hidden & unknown)}")


if __name__ == "__main__":
    main()
