"""The `fnjm` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from fnjm.cli import fit, grid, inspect, predict, simulate, study
from fnjm.cli.inputs import in_flags
from fnjm.errors import DataError, FitWarning

COMMANDS = [inspect, fit, predict, grid, simulate, study]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # The usage would bury the message under some fifty flags.
        raise DataError(f"{message}. See {self.prog} --help.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and give the exit status: 2 for a refusal, 130 after an interrupt."""
    parser = _Parser(prog="fnjm", description="Soft clustering of time series on the nodes of a graph.")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        about = module.__doc__ or ""
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=about.partition("\n")[0],
            description=about,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = parser.parse_args(argv)
        with warnings.catch_warnings():
            # The commands print a fit's warnings themselves.
            warnings.simplefilter("ignore", FitWarning)
            args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (DataError, OSError) as error:
        print(f"fnjm: {in_flags(str(error))}", file=sys.stderr)
        return 2
    except MemoryError:
        print("fnjm: There is not enough memory. Use --resample or --first to read less.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("fnjm: Interrupted.", file=sys.stderr)
        return 130
    return 0
