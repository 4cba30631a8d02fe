"""Fit the model, and write memberships.csv, prototypes.csv, summary.json and any bottlenecks.csv."""

from __future__ import annotations

import argparse

import pandas as pd

from fnjm.cli.inputs import add_input_arguments, flag, read_input, warn
from fnjm.cli.progress import progress_bar
from fnjm.cli.settings import add_model_arguments, check_writable, make_model, model_settings
from fnjm.cli.trust import add_stability_argument, features_in_use, write_stability
from fnjm.export import prototypes_table, write_csv, write_results
from fnjm.models.settings import SMOOTHINGS
from fnjm.summary import unknown_cells
from fnjm.traffic.ranking import COLUMNS, Ranking, rank


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, lists=False)
    add_stability_argument(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    given = model_settings(args)
    check_writable(args.out)
    data, cautions = read_input(args)
    model, _ = make_model(args, data, given)
    with progress_bar("Fitting") as progress:
        model.fit(data, progress=progress)
    paths = write_results(data, model, args.out)
    queues, listing = rank(data, model), paths[0].with_name("bottlenecks.csv")
    if queues is not None or listing.exists():  # an earlier fit's must not pass for this one's
        write_csv(queues.for_file() if queues else pd.DataFrame(columns=COLUMNS), listing)
        paths.append(listing)
    if n_unknown := unknown_cells(data, model).sum():
        cautions.append(
            f"No reading supports {n_unknown:,} of the {model.labels_.size:,} rows of memberships.csv. "
            "Leave out those in which `unknown` is true."
        )
    warn(cautions + model.warnings_)
    print(prototypes_table(data, model).to_string(index=False, float_format="{:.5g}".format))
    if chosen := [name for name in SMOOTHINGS if hasattr(model, f"{name}_")]:
        print("Smoothing: " + " ".join(f"{flag(name)} {model._used(name):.4g}" for name in chosen))
    print(f"Objective {model.objective_:.8g} after {model.n_iter_} iterations")
    if len(data.features) > 1:
        print(features_in_use(data, model))
    paths += write_stability(data, model, paths[0].parent, args.stability)
    if queues is not None and len(queues.table):
        print(_worst(queues))
    print(f"Wrote {', '.join(path.name for path in paths)} to {args.out}")


def _worst(queues: Ranking) -> str:
    table = queues.table.head(5)
    shown = table[["node", "name", "road", "days", "start", "end", "delay"]].dropna(axis=1, how="all")
    title = (
        f"The worst {len(table)} of {len(queues.table)} bottlenecks, with delay in {table['delay_unit'][0]}:"
    )
    return "\n".join(
        ["", title, shown.to_string(index=False, float_format="{:,.1f}".format), *queues.notes, ""]
    )
