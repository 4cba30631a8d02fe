"""The model's settings, and the state of the fit. The controls follow from `fnjm.models.settings`."""

from __future__ import annotations

import json
import math
from typing import Any

from dash import dcc, html

from components import apply, pieces
from fnjm.models.settings import Setting
from fnjm.models.table import MODEL, MODELS, all_settings

PROGRESS = "fit-progress"
CANCEL = "fit-cancel"
PRESET_REQUEST, PRESET, PRESET_ERROR = "preset-request", "preset", "preset-error"


def sidebar() -> html.Aside:
    """assets/sidebar puts a native input into each slot: Dash's own have no log scale and no label."""
    declared = all_settings().values()
    advanced = [
        *(_slot(setting) for setting in declared if setting.advanced),
        pieces.button("Reset all settings", "reset-settings"),
    ]
    settings = [
        html.Div(id="look-for"),
        *(_slot(setting) for setting in declared if setting.slider),
        _slot(MODEL),
        html.P(id="model-help", className="field-help"),
        html.Details([html.Summary("Advanced"), html.Div(advanced, className="stack")], className="fold"),
        pieces.button("More findings below ↓", "more-below", "link small"),
    ]
    stores = [dcc.Store(id=store) for store in (PRESET_REQUEST, PRESET, PRESET_ERROR)]
    attributes: dict[str, Any] = {"data-models": json.dumps(declarations(), allow_nan=False)}
    parts = [html.Div(settings, className="settings"), apply.sidebar_part(), _status(), *stores]
    return html.Aside(parts, id="sidebar", className="sidebar", **attributes)


def declarations() -> dict[str, Any]:
    """What the scripts know of each model, and of every setting as that model has it."""

    def described(setting: Setting, taken: bool) -> dict[str, Any]:
        kind = {name: value for name, value in vars(setting.kind).items() if value != math.inf}
        slider = setting.slider and setting.slider._asdict()
        return {"key": setting.key, "default": setting.default, "slider": slider, "taken": taken, **kind}

    return {
        key: {
            "hint": model.hint,
            "question": model.question,
            "own_scale": model.lambdas is not None,
            "settings": {
                name: described(setting, setting is MODEL or name in model.settings)
                for name, setting in (all_settings(key) | {MODEL.name: MODEL}).items()
                if setting.key
            },
        }
        for key, model in MODELS.items()
    }


def _slot(setting: Setting) -> html.Div:
    control = "slider" if setting.slider else setting.kind.control
    attributes: dict[str, Any] = {"data-setting": setting.name, "data-control": control}
    label = html.Span(
        [setting.label, " ", html.Var(setting.symbol)], className="field-label", title=setting.help
    )
    parts = [label, html.Div(className="slot")]
    if setting.hint:
        parts.append(html.P(setting.hint, className="field-help"))
    return html.Div(parts, id=f"setting-{setting.name}", className=f"setting {control}-setting", **attributes)


def _status() -> html.Div:
    line = [
        html.P(id="fit-status", role="status"),
        pieces.button("Cancel", CANCEL, "small"),
        pieces.button("Fit again", "fit-retry", "small"),
    ]
    parts = [
        html.Div(id="fit-warnings", className="stack"),
        html.Div(line, className="status-line"),
        pieces.progress(PROGRESS, "Progress of the fit"),
    ]
    return html.Div(parts, className="status")
