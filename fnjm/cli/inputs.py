"""The flags that say what to read and how: one for each of the reader's options."""

from __future__ import annotations

import argparse
import sys
from dataclasses import fields
from typing import Any

from fnjm.cli.progress import progress_bar
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.models.kinds import split_names
from fnjm.reading import Limits, Options, Reading, inspect
from fnjm.reading.options import respell

# The first option of each group of the help.
_GROUPS = {
    "roles": "files",
    "features": "features",
    "date_order": "times",
    "id_column": "nodes",
    "graph": "graph",
    "road_column": "roads",
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def in_flags(message: str) -> str:
    return respell(message, flag)


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s VALUES... [--edges FILE] [--nodes FILE] [options]"
    parser.add_argument(
        "values", nargs="+", metavar="VALUES", help="files or a folder; their roles are guessed"
    )
    parser.add_argument("--edges", action="append", metavar="FILE", help="an edge list or a matrix")
    parser.add_argument("--nodes", action="append", metavar="FILE", help="the nodes' coordinates and names")
    for option in fields(Options):
        if option.name in _GROUPS:
            group = parser.add_argument_group(_GROUPS[option.name])
        kind, choices = option.metadata["kind"], option.metadata["choices"]
        how: dict[str, Any] = {"metavar": {"number": "X", "count": "N"}.get(kind, "TEXT")}
        if kind == "switch":
            how = {"action": argparse.BooleanOptionalAction}
        elif kind == "names":
            how = {"action": "extend", "nargs": "+", "metavar": "NAME"}
        elif kind in ("pairs", "lists"):
            how = {"action": "extend", "nargs": "+", "metavar": "NAME=" + ("|".join(choices) or "VALUE")}
        elif choices:
            how = {"choices": choices}
        default = (
            f" (default: {'on' if option.default is True else option.default})" if option.default else ""
        )
        group.add_argument(flag(option.name), help=option.metadata["about"] + default, **how)
    group = parser.add_argument_group("limits")
    for limit in fields(Limits):
        group.add_argument(
            flag(limit.name), type=int, default=limit.default, metavar="N", help=f"default: {limit.default:,}"
        )


def split_pairs(items: list[str], name: str) -> list[tuple[str, str]]:
    for item in items:
        if "=" not in item:
            raise DataError(f"{flag(name)} takes NAME=VALUE, and {item!r} has no '='.")
    return [(key, value) for key, _, value in (item.rpartition("=") for item in items)]


def inspect_input(args: argparse.Namespace) -> Reading:
    options: dict[str, Any] = {}
    for option in fields(Options):
        kind, value = option.metadata["kind"], getattr(args, option.name)
        if value and kind == "names":
            value = split_names(value)
        elif value and kind == "pairs":
            value = dict(split_pairs(value, option.name))
        elif value and kind == "lists":
            pairs = split_pairs(value, option.name)
            value = {key: split_names([v for k, v in pairs if k == key]) for key, _ in pairs}
        options[option.name] = value
    limits = Limits(**{limit.name: getattr(args, limit.name) for limit in fields(Limits)})
    with progress_bar("Reading") as progress:
        return inspect(args.values, args.edges, args.nodes, limits=limits, progress=progress, **options)


def read_input(args: argparse.Namespace) -> tuple[Dataset, list[str]]:
    """The dataset, and the guesses to check."""
    reading = inspect_input(args)
    return reading.dataset(), reading.cautions


def warn(sentences: list[str]) -> None:
    for sentence in sentences:
        print(f"Warning: {in_flags(sentence)}", file=sys.stderr)
