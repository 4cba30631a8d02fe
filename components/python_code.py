"""The lines of Python that repeat a fit. Users' text enters them only as literals."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fnjm.examples import EXAMPLES
from fnjm.models.settings import declared

_WIDTH = 84


def python_code(origin: Mapping[str, Any], model: Any, *, stored: bool = False) -> str:
    """`origin` says where the data came from. `stored` is true of the result saved in a project."""
    imports, loading = _loading(origin)
    if stored:
        fitting = ["model = project.model  # the saved result; model.fit(data) computes it again"]
    else:
        fitting = [_constructor(model), "model.fit(data)"]
    results = ["print(model.prototypes_)", "memberships = model.memberships_  # times × nodes × regimes"]
    return "\n\n".join("\n".join(lines) for lines in (imports, loading, fitting, results)) + "\n"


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
