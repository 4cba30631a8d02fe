"""What `fnjm fit` tells of the features that matter, and of stability."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from fnjm.cli.inputs import warn
from fnjm.cli.progress import progress_bar
from fnjm.dataset import Dataset
from fnjm.export import write_csv
from fnjm.models.estimator import Estimator
from fnjm.selection import feature_separation, stability
from fnjm.selection.resampling import REFITS

_MOST_FEATURES = 20


def add_stability_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stability",
        nargs="?",
        type=_refits,
        const=REFITS,
        metavar="REFITS",
        help=f"refit on resampled blocks of time ({REFITS} times unless given), "
        "and write stability.csv and agreement.csv",
    )


def _refits(text: str) -> int:
    if not text.isdecimal() or int(text) < 2:
        raise argparse.ArgumentTypeError(
            f"give a number of refits, 2 or more, not {text!r}; put the files first"
        )
    return int(text)


def features_in_use(data: Dataset, model: Estimator) -> str:
    table = feature_separation(data, model).reset_index()
    kept = table[table.weight > 0].sort_values("separation", ascending=False)
    lead = "The learned weights keep" if model._learns_weights() else "The fit uses"
    return f"{lead} {len(kept)} of {len(table)} features:\n{printed(kept.head(_MOST_FEATURES))}"


def write_stability(data: Dataset, model: Estimator, folder: Path, n_refits: int | None) -> list[Path]:
    """Check, if that was asked for, and give the files written."""
    paths = [folder / "stability.csv", folder / "agreement.csv"]
    if n_refits is None:
        warn([f"{paths[0]} and agreement.csv are not of this fit. Add --stability."] * paths[0].exists())
        return []
    with progress_bar("Refitting") as progress:
        found = stability(data, model, n_refits=n_refits, random_state=model.random_state, progress=progress)
    times, nodes = np.divmod(np.arange(found.agreement.size), len(data.nodes))
    cells = pd.DataFrame({"time": data.times[times], "node": pd.Index(data.nodes)[nodes]})
    write_csv(found.table(), paths[0])
    write_csv(cells.assign(agreement=found.agreement.ravel().astype(float).round(4)), paths[1])
    print(f"Stability over {n_refits} refits:\n{printed(found.table().iloc[:, :3])}")
    return paths


def printed(table: pd.DataFrame) -> str:
    return table.to_string(index=False, float_format="{:.2f}".format)
