"""The lines of Python that repeat a fit. Users' text enters them only as literals."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fnjm.examples import EXAMPLES
from fnjm.models.settings import declared

_WIDTH = 84


def python_code(origin: Mapping[str, Any], model: Any, *, stored: bool = False) -> str:
    """`origin` says where the data came from. `stored` is true of the settings that it came with."""
    results = ["print(model.prototypes_)", "memberships = model.memberships_  # times × nodes × regimes"]
    return "\n".join([*_model_lines(origin, model, stored), "", *results, ""])


def project_lines(origin: Mapping[str, Any], model: Any, names: list[str], *, stored: bool) -> list[str]:
    """The lines that end with this fit as `project`, for the origin of the data that it is applied to."""
    return [*_model_lines(origin, model, stored), f"project = fnjm.Project(data, model, {names!r})"]


def _model_lines(origin: Mapping[str, Any], model: Any, stored: bool) -> list[str]:
    before, loading = _loading(origin)
    if model.applied_:
        fitting = ["model = project.model  # the saved regimes, applied to this data"]
    elif stored and origin.get("kind") == "project" and not origin.get("afresh"):
        fitting = ["model = project.model  # the saved result; model.fit(data) computes it again"]
    else:
        fitting = [_constructor(model), "model.fit(data)"]
    return [*before, "", *loading, "", *fitting]


def _loading(origin: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    imports = ["import fnjm"]
    match origin.get("kind"):
        case "example":
            name = EXAMPLES[origin["name"]].load.__name__
            return [*imports, f"from fnjm.examples import {name}"], [f"data = {name}()"]
        case "project":
            opening = f"project = fnjm.load_project({origin['name']!r})"
            return imports, [
                "# Run this in the folder that holds the project.",
                opening,
                "data = project.data",
            ]
        case "folder":
            loading = f"data = fnjm.load({origin['name']!r})"
            return imports, ["# Run this in the folder given to --examples.", loading]
        case "applied":
            applying = f"project = project.apply(later{', online=True' * origin['online']})"
            reading = ["# The other data, from the folder in which this runs.", f"later = {origin['call']}"]
            return origin["project"], [*reading, applying, "data = project.data"]
        case "upload":
            return imports, ["# Run this in the folder that holds your files.", f"data = {origin['call']}"]
    return imports, [
        "# First save the project, from the Export menu.",
        "data = fnjm.load_project('project.fnjm').data",
    ]


def _constructor(model: Any) -> str:
    """The sliders' settings and the seed, and whatever else is not at its default."""
    settings = declared(type(model))
    arguments = [
        f"{name}={value!r}"
        for name, value in model.get_params().items()
        if settings[name].slider or name == "random_state" or value != settings[name].default
    ]
    return _call(f"model = fnjm.{type(model).__name__}", arguments)


def _call(start: str, arguments: list[str]) -> str:
    listed = ", ".join(arguments)
    if len(start + listed) < _WIDTH:
        return f"{start}({listed})"
    lines = [listed] if len(listed) < _WIDTH else arguments
    return f"{start}(\n" + "".join(f"    {line},\n" for line in lines) + ")"
