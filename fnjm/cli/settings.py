"""The flags of the model, which `fit` and `grid` share."""

from __future__ import annotations

import argparse
import os
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from fnjm.cli.inputs import flag
from fnjm.cli.progress import progress_bar
from fnjm.cli.trust import printed
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.models.estimator import Estimator
from fnjm.models.kinds import Choice, Whole
from fnjm.models.settings import SMOOTHINGS, Setting
from fnjm.models.table import MODEL, MODELS, all_settings
from fnjm.selection.suggestion import Suggestion, make_suggestion
from fnjm.threads import Monitor


def numbers(text: str) -> list[float]:
    """Numbers with commas between them, or FIRST:LAST:COUNT."""
    if ":" not in text:
        return [float(piece) for piece in text.split(",")]
    first, last, count = text.split(":")
    if not 1 <= int(count) <= 10_000:
        raise ValueError(text)
    return np.linspace(float(first), float(last), int(count)).round(10).tolist()


def whole_numbers(text: str) -> list[int]:
    return [int(piece) for piece in text.split(",")]


def add_model_arguments(parser: argparse.ArgumentParser, lists: bool) -> None:
    """With `lists`, the settings that have sliders take several values."""
    group = parser.add_argument_group("model")
    group.add_argument("--out", required=True, type=Path, metavar="DIR", help="the folder for the results")
    group.add_argument(
        "--look-for",
        metavar="WHAT",
        help="congestion, high:FEATURE, low:FEATURE or regimes: suggests the settings that are not given",
    )
    for name, setting in {MODEL.name: MODEL, **all_settings()}.items():
        kind = setting.kind
        how: dict[str, Any] = {"metavar": kind.metavar}
        if lists and setting.slider:
            how |= {"type": whole_numbers if isinstance(kind, Whole) else numbers, "nargs": "+"}
        elif isinstance(kind, Choice):
            how = {"choices": list(kind.labels)}
        elif kind.many:
            how |= {"action": "extend", "nargs": "+"}
        about = setting.help[0].lower() + setting.help[1:].removesuffix(".") + _defaults(setting, lists)
        group.add_argument(*setting.aliases, flag(name), dest=name, help=about, **how)
    parser.set_defaults(model=MODEL.default)


def _defaults(setting: Setting, lists: bool) -> str:
    if lists and setting.name in SMOOTHINGS:
        return " (default: 11 values across the useful range)"
    defaults = {key: all_settings(key).get(setting.name, setting).default for key in MODELS}
    others = [f"; {key}: {value}" for key, value in defaults.items() if value != setting.default]
    return "" if setting.default is None else f" (default: {setting.default}{''.join(others)})"


def model_settings(args: argparse.Namespace, lists: bool = False) -> dict[str, Any]:
    """The settings that were given, as the model's keywords."""
    settings = {}
    for name, setting in all_settings(args.model).items():
        if (given := getattr(args, name)) is None:
            continue
        if name not in MODELS[args.model].settings:
            raise DataError(f"The {args.model} model has no {flag(name)}. Leave it out.")
        settings[name] = sorted(set(chain(*given))) if lists and setting.slider else _value(setting, given)
    return settings


def make_model(
    args: argparse.Namespace, data: Dataset, given: dict[str, Any]
) -> tuple[Estimator, Suggestion | None]:
    """The flags override the suggestion."""
    entry = MODELS[args.model]
    if args.look_for is None:
        return entry.build(given), None
    with progress_bar("Suggesting") as progress:
        suggestion = make_suggestion(data, args.look_for, given.get("n_regimes"), Monitor(progress))
    print(suggestion.reason)
    if suggestion.curve and suggestion.curve.n_regimes:
        print(printed(suggestion.curve.table()), end="\n\n")
    return entry.build(entry.adopt(suggestion.model.get_params()) | given), suggestion


def _value(setting: Setting, given: Any) -> Any:
    try:
        value = setting.kind.parse(given)
    except ValueError:
        shown = " ".join(given) if setting.kind.many else given
        raise DataError(
            f"{flag(setting.name)} takes {setting.kind.form}, and {shown!r} is not that."
        ) from None
    try:
        return setting.check(value)
    except DataError:
        for key in MODELS:
            with suppress(DataError):
                all_settings(key)[setting.name].check(value)
                break
        else:
            raise
        raise DataError(
            f"Only --model {key} takes {flag(setting.name)} {given}. Give a number, or search with fnjm grid."
        ) from None


def check_writable(folder: Path) -> None:
    """Refuse now what would fail after the work is done."""
    folder = folder.expanduser().absolute()
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise DataError(f"{existing} is not a folder that can be written to. Choose another --out.")
