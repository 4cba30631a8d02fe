"""Score every combination of settings, and write grid.csv.

Each of -k, --phi, --lambda-t and --lambda-s takes a list; the last three also take FIRST:LAST:COUNT.
"""

from __future__ import annotations

import argparse

from fnjm.cli.inputs import add_input_arguments, flag, read_input, warn
from fnjm.cli.progress import progress_bar
from fnjm.cli.settings import add_model_arguments, check_writable, make_model, model_settings
from fnjm.export import write_csv
from fnjm.models.settings import SMOOTHINGS
from fnjm.models.table import MODELS
from fnjm.selection.grid import best_score, search
from fnjm.selection.plan import PAPER_SPACE, Space
from fnjm.threads import Monitor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, lists=True)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    given = model_settings(args, lists=True)
    listed = {name: given[name] for name in Space._fields if name in given}
    check_writable(args.out)
    data, cautions = read_input(args)
    model, suggestion = make_model(args, data, given | {name: values[0] for name, values in listed.items()})
    usual = suggestion.grid() if suggestion else PAPER_SPACE._asdict()
    lambdas = {name: MODELS[args.model].lambdas or usual[name] for name in SMOOTHINGS}
    with progress_bar("Searching") as progress:
        table = search(data, model, lambdas | listed, Monitor(progress))
    folder = args.out.expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(table, folder / "grid.csv")
    warn(cautions)
    axes = [axis for axis in Space._fields if axis in table]
    if table.collapsed.all():
        warn(["Every fit collapsed. Try less smoothing, a smaller --phi or fewer regimes."])
    for by in dict.fromkeys([model._best_by, model._score]):
        if best := best_score(table.to_dict("records"), by):
            lead = "Best" if by == model._best_by else "Recommended, with"
            print(f"{lead} {by} {best[by]:.4f}: " + " ".join(f"{flag(axis)} {best[axis]:g}" for axis in axes))
    for axis in axes:
        if best and table[axis].nunique() > 1 and best[axis] == table[axis].max():
            print(f"That is the largest {flag(axis)} tried, so a larger one may be better.")
    print(f"Wrote {len(table):,} rows to {args.out / 'grid.csv'}")
