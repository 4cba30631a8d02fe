"""The model's settings as the browser sends them: completed, typed and held to the server's limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fnjm.errors import DataError
from fnjm.models.estimator import Estimator
from fnjm.models.settings import Setting
from fnjm.models.table import MODEL, MODELS, all_settings
from fnjm.selection.plan import Point, Space
from server.errors import OverLimit
from server.settings import Settings


def check_options(given: Any, limits: Settings) -> dict[str, Any]:
    """Equal settings come out equal, whether the browser wrote 1 or 1.0.

    Those of the other models are kept too, for when the user switches back.
    """
    if not isinstance(given, Mapping):
        raise DataError("The settings are missing. Reload the page.")
    model = MODEL.from_json(given.get(MODEL.name))
    settings = [setting for setting in all_settings(model).values() if setting.key]
    return {it.name: _checked(it, given.get(it.name), limits) for it in settings} | {MODEL.name: model}


def check_points(points: Any, limits: Settings) -> list[Point]:
    rows = (list, tuple)
    if not isinstance(points, rows) or not all(isinstance(it, rows) and len(it) == 4 for it in points):
        raise DataError("Each setting of a grid must be four numbers. Reload the page.")
    limits.check_grid(len(points))
    axes = [all_settings()[name] for name in Space._fields]
    return [tuple(_checked(*pair, limits) for pair in zip(axes, point, strict=True)) for point in points]


def caps(limits: Settings) -> dict[str, int]:
    """The highest value of each setting that this server limits."""
    return {name: getattr(limits, it.limit) for name, it in all_settings().items() if it.limit}


def build(options: Mapping[str, Any]) -> Estimator:
    return MODELS[options[MODEL.name]].build(options)


def arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the checked options that decide the fit."""
    taken = MODELS[options[MODEL.name]].settings
    return {name: value for name, value in options.items() if name in taken or name == MODEL.name}


def _checked(setting: Setting, value: Any, limits: Settings) -> Any:
    if setting.limit and isinstance(value, int | float) and value > (most := getattr(limits, setting.limit)):
        raise OverLimit(f"This server takes at most {most} {setting.label.lower()} for a fit. Choose fewer.")
    return setting.from_json(value)
