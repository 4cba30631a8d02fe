"""Apply a saved project to other data, and write the files that `fnjm fit` writes.

Nothing is fitted: the project's prototypes, baselines and ranges are used, and nodes are matched by id.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from fnjm.cli.inputs import add_input_arguments, read_input, warn
from fnjm.cli.outputs import add_project_argument, check_outputs, finish, write_outputs
from fnjm.cli.progress import progress_bar
from fnjm.export import prototypes_table
from fnjm.project import load_project
from fnjm.summary import shares, unknown_cells


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "project", type=Path, metavar="PROJECT", help="from fnjm fit --save-project, or the dashboard"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    parser.add_argument(
        "--online", action="store_true", help="each time's memberships from the readings up to it alone"
    )
    add_project_argument(parser)
    add_input_arguments(parser)
    parser.usage = "%(prog)s PROJECT VALUES... [--online] --out DIR [options]"


def run(args: argparse.Namespace) -> None:
    check_outputs(args)
    project = load_project(args.project)
    later, cautions = read_input(args)
    with progress_bar("Applying") as progress:
        applied = project.apply(later, online=args.online, progress=progress)
    data, model = applied.data, applied.model
    paths, queues, remarks = write_outputs(args, data, model)
    warn(cautions + remarks + model.warnings_)
    print(model.applied_.told(), *model.applied_.notes, sep="\n")
    table = prototypes_table(data, model, regime_names=applied.regime_names)
    now = [f"{share:.1%}" for share in shares(model.memberships_, unknown_cells(data, model))]
    table.insert(2, "share", now, allow_duplicates=True)
    print(table.to_string(index=False, float_format="{:.5g}".format))
    finish(args, data, model, paths, queues)
