"""The one table of models. The command line, the page and projects know a model only by its line here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from fnjm.calibrated.holdout import LAMBDA_GRID
from fnjm.calibrated.model import CalibratedFNJM
from fnjm.errors import DataError
from fnjm.models.estimator import Estimator
from fnjm.models.kinds import Choice
from fnjm.models.paper import FNJM
from fnjm.models.settings import SMOOTHINGS, Setting, declared


class Model(NamedTuple):
    estimator: type[Estimator]
    label: str
    title: str
    hint: str
    """Stands under the page's choice of model while this one is chosen."""
    question: str
    """What its λ grid answers."""
    lambdas: tuple[float, ...] | None = None
    """What a grid tries for each smoothing. None where λ goes with the distance between the prototypes."""
    history: str = ""
    """What to know about the course of its objective."""

    @property
    def settings(self) -> dict[str, Setting]:
        return declared(self.estimator)

    def adopt(self, suggested: Mapping[str, Any]) -> dict[str, Any]:
        """A suggestion's settings, less its smoothings if this model measures them on a scale of its own."""
        return {name: value for name, value in suggested.items() if not (self.lambdas and name in SMOOTHINGS)}

    def build(self, settings: Mapping[str, Any]) -> Estimator:
        """From those of `settings` that it has."""
        return self.estimator(**{name: settings[name] for name in self.settings if name in settings})


MODELS = {
    "paper": Model(
        FNJM,
        "Paper's",
        "Fuzzy network jump model",
        "Calibrated picks λT and λS for you.",
        "Which best withstands wrong readings?",
    ),
    "calibrated": Model(
        CalibratedFNJM,
        "Calibrated",
        "Calibrated fuzzy network jump model",
        "This project's extension, not in the paper: memberships are probabilities, "
        "and smoothing is chosen on held-out readings.",
        "Which best predicts held-out data?",
        lambdas=LAMBDA_GRID,
        history="It falls in two stages: finding the regimes, then smoothing.",
    ),
}

MODEL = Setting(
    "paper",
    Choice({name: model.label for name, model in MODELS.items()}),
    "Model",
    "The paper's model, or this project's calibrated extension.",
    key="model",
    name="model",
)


def all_settings(model: str = MODEL.default) -> dict[str, Setting]:
    """The settings of every model, each as `model` declares it if it has it."""
    merged: dict[str, Setting] = {}
    for other in MODELS.values():
        merged |= {name: setting for name, setting in other.settings.items() if name not in merged}
    return merged | MODELS[model].settings


def name_of(model: Any) -> str:
    """An estimator's key in the table."""
    names = {entry.estimator: name for name, entry in MODELS.items()}
    for kind in type(model).__mro__:
        if kind in names:
            return names[kind]
    raise DataError(f"A {type(model).__name__} is not a model of this library. Pass a fitted FNJM.")
