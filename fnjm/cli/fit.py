"""Fit the model, and write memberships.csv, prototypes.csv, summary.json and any bottlenecks.csv."""

from __future__ import annotations

import argparse

from fnjm.cli.inputs import add_input_arguments, flag, read_input, warn
from fnjm.cli.outputs import add_project_argument, check_outputs, finish, write_outputs
from fnjm.cli.progress import progress_bar
from fnjm.cli.settings import add_model_arguments, make_model, model_settings
from fnjm.cli.trust import add_stability_argument, features_in_use, write_stability
from fnjm.export import prototypes_table
from fnjm.models.settings import SMOOTHINGS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, lists=False)
    add_stability_argument(parser)
    add_project_argument(parser)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    given = model_settings(args)
    check_outputs(args)
    data, cautions = read_input(args)
    model, _ = make_model(args, data, given)
    with progress_bar("Fitting") as progress:
        model.fit(data, progress=progress)
    paths, queues, remarks = write_outputs(args, data, model)
    warn(cautions + remarks + model.warnings_)
    print(prototypes_table(data, model).to_string(index=False, float_format="{:.5g}".format))
    if chosen := [name for name in SMOOTHINGS if hasattr(model, f"{name}_")]:
        print("Smoothing: " + " ".join(f"{flag(name)} {model._used(name):.4g}" for name in chosen))
    print(f"Objective {model.objective_:.8g} after {model.n_iter_} iterations")
    if len(data.features) > 1:
        print(features_in_use(data, model))
    paths += write_stability(data, model, paths[0].parent, args.stability)
    finish(args, data, model, paths, queues)
