"""The model's settings as the browser sends them: completed, typed and held to the server's limits."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from fnjm import checks, selection
from fnjm.errors import DataError
from fnjm.model import FNJM
from server.errors import OverLimit
from server.settings import Settings

GRID_AXES = ("n_regimes", "phi", "lambda_t", "lambda_s")


def model_classes(model: str) -> tuple[Any, Any]:
    """The estimator and the scorer of a grid's points."""
    if model == "calibrated":
        from fnjm import calibrated

        return calibrated.CalibratedFNJM, calibrated.Scorer
    return FNJM, selection.Scorer


def defaults(model: str) -> dict[str, Any]:
    parameters = inspect.signature(model_classes(model)[0]).parameters
    return {name: parameter.default for name, parameter in parameters.items() if name != "n_jobs"}


def arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the checked options that their model takes."""
    return {name: options[name] for name in defaults(options["model"])}


def check_options(given: Any, limits: Settings) -> dict[str, Any]:
    """Equal settings come out equal, whether the browser wrote 1 or 1.0. The model checks their ranges."""
    if not isinstance(given, Mapping):
        raise DataError("The settings are missing. Reload the page.")
    model = _choice("model", given.get("model", "paper"), ("paper", "calibrated"))
    known = defaults("paper") | defaults(model)
    options = {name: default if given.get(name) is None else given[name] for name, default in known.items()}
    options["model"] = model
    options["solver"] = _choice("solver", options["solver"], ("fast", "paper"))
    for name in ("n_regimes", "n_init", "max_iter", "random_state"):
        options[name] = None if options[name] is None else _whole(name, options[name])
    for name in ("phi", "lambda_t", "lambda_s", "tol"):
        automatic = model == "calibrated" and name.startswith("lambda") and options[name] == "auto"
        if options[name] is not None and not automatic:
            options[name] = _number(name, options[name])
    weights = options["feature_weights"] or None
    if weights is not None and not isinstance(weights, Mapping):
        raise DataError("The feature weights must be a number for each feature's name.")
    options["feature_weights"] = weights and {
        str(name): _number(f"The weight of {name}", weight) for name, weight in weights.items()
    }
    limits.check_regimes(options["n_regimes"])
    if options["n_init"] > limits.max_starts:
        raise OverLimit(f"This server runs at most {limits.max_starts} starts for a fit. Choose fewer.")
    return options


def check_points(points: Any, limits: Settings) -> list[tuple[int, float, float, float]]:
    rows = (list, tuple)
    if not isinstance(points, rows) or not all(isinstance(it, rows) and len(it) == 4 for it in points):
        raise DataError("Each setting of a grid must be four numbers. Reload the page.")
    limits.check_grid(len(points))
    checked = []
    for n_regimes, phi, lambda_t, lambda_s in points:
        limits.check_regimes(n_regimes := _whole("n_regimes", n_regimes))
        lambdas = _number("lambda_t", lambda_t), _number("lambda_s", lambda_s)
        checked.append((n_regimes, _number("phi", 1 if phi is None else phi), *lambdas))
    return checked


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise DataError(f"The {name} must be {' or '.join(choices)}.")
    return value


def _number(name: str, value: Any) -> float:
    return float(f"{checks.number(name, value, 0):.12g}")  # a slider's 0.30000000000000004 is the grid's 0.3


def _whole(name: str, value: Any) -> int:
    whole = isinstance(value, float) and value.is_integer()
    return checks.whole_number(name, int(value) if whole else value, 0, 2**63)
