"""The files that `fit` and `predict` write."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

import pandas as pd

from fnjm.cli.settings import check_writable
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export import write_csv, write_results
from fnjm.models.estimator import Estimator
from fnjm.project import save_project
from fnjm.summary import unknown_cells
from fnjm.traffic.ranking import COLUMNS, Ranking, rank


def add_project_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--save-project",
        type=Path,
        metavar="FILE",
        help="also save the data and the result as a project, for fnjm predict or the dashboard",
    )


def check_outputs(args: argparse.Namespace) -> None:
    check_writable(args.out)
    if args.save_project is None:
        return
    path, out = args.save_project.expanduser().absolute(), args.out.expanduser().absolute()
    if path.is_dir() or path == out or not (path.parent == out or os.access(path.parent, os.W_OK)):
        raise DataError(f"{path} cannot be written. Give --save-project a file in a folder that exists.")


def write_outputs(
    args: argparse.Namespace, data: Dataset, model: Estimator
) -> tuple[list[Path], Ranking | None, list[str]]:
    """The files written to --out, the bottlenecks, and what to warn of."""
    paths = write_results(data, model, args.out)
    queues, listing = rank(data, model), paths[0].with_name("bottlenecks.csv")
    if queues is not None or listing.exists():  # an earlier fit's must not pass for this one's
        write_csv(queues.for_file() if queues else pd.DataFrame(columns=COLUMNS), listing)
        paths.append(listing)
    cautions = []
    if n_unknown := unknown_cells(data, model).sum():
        cautions.append(
            f"No reading supports {n_unknown:,} of the {model.labels_.size:,} rows of memberships.csv. "
            "Leave out those in which `unknown` is true."
        )
    return paths, queues, cautions


def finish(
    args: argparse.Namespace, data: Dataset, model: Estimator, paths: list[Path], queues: Ranking | None
) -> None:
    """Print the worst bottlenecks and the files, and save the project if that was asked for."""
    if queues is not None and len(queues.table):
        print(_worst(queues))
    print(f"Wrote {', '.join(path.name for path in paths)} to {args.out}")
    if args.save_project:
        save_project(args.save_project, data, model)
        print(f"Saved the project as {args.save_project}")


def _worst(queues: Ranking) -> str:
    table = queues.table.head(5)
    shown = table[["node", "name", "road", "days", "start", "end", "delay"]].dropna(axis=1, how="all")
    title = (
        f"The worst {len(table)} of {len(queues.table)} bottlenecks, with delay in {table['delay_unit'][0]}:"
    )
    return "\n".join(
        ["", title, shown.to_string(index=False, float_format="{:,.1f}".format), *queues.notes, ""]
    )
