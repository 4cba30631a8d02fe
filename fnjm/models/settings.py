"""Every setting of the models, declared once.

A field here is an argument of the estimator, with its check and its line in `help()`; a flag of `fnjm fit`
and `fnjm grid`; a control in the sidebar; a key in the page's address; and a part of Copy as Python.
"""

# ruff: noqa: RUF009 (`setting` returns a dataclass field)

from __future__ import annotations

import dataclasses
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

from fnjm.models.kinds import Choice, Features, Kind, Number, Pins, Threads, Weights, Whole

MAX_REGIMES = 12
# Far beyond where every membership is the same, and well inside float32.
MAX_LAMBDA = 1e9


class Slider(NamedTuple):
    low: float
    high: float
    step: float
    log: bool = False
    """Whether the three numbers are powers of ten."""


@dataclass(frozen=True)
class Setting:
    default: Any
    kind: Kind
    label: str
    help: str
    hint: str = ""
    """A few words to stand under the page's control."""
    symbol: str = ""
    key: str = ""
    """Its name in the page's address. Without one, the page cannot set it."""
    aliases: tuple[str, ...] = ()
    """Flags beside the one that its name gives."""
    slider: Slider | None = None
    """Puts it on the first screen, and makes it an axis of a grid."""
    advanced: bool = False
    """Gives it a control under Advanced."""
    limit: str = ""
    """The server's setting that caps it."""
    optional: bool = False
    """Whether None is a value, beside where it is the default."""
    name: str = ""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.name})"

    def check(self, value: Any) -> Any:
        if value is None and (self.optional or self.default is None):
            return None
        return self.kind.check(value, self.title)

    def from_json(self, value: Any) -> Any:
        return self.default if value is None else self.kind.from_json(value, self.title)


def setting(default: Any, *arguments: Any, **more: Any) -> Any:
    """A field that is a `Setting`, from its arguments."""
    return dataclasses.field(default=default, metadata={"setting": Setting(default, *arguments, **more)})


def declared(model: Any) -> dict[str, Setting]:
    """The settings of an estimator's class by name, in the order of its arguments."""
    return _declared(model)


@cache
def _declared(model: Any) -> dict[str, Setting]:
    fields = sorted(dataclasses.fields(model), key=lambda field: field.kw_only is True)
    return {field.name: dataclasses.replace(field.metadata["setting"], name=field.name) for field in fields}


@dataclass(eq=False, repr=False)
class SharedSettings:
    n_regimes: int = setting(
        2,
        Whole(2, MAX_REGIMES),
        "Regimes",
        f"The number of regimes, 2 to {MAX_REGIMES}.",
        "How many typical states to look for.",
        symbol="K",
        key="k",
        aliases=("-k",),
        slider=Slider(2, MAX_REGIMES, 1),
        limit="max_regimes",
    )
    _: KW_ONLY
    feature_weights: Any = setting(
        None,
        Weights(),
        "Features and their weights",
        "A weight for each feature, in their order or by name. Features not named weigh 1. "
        "With auto they are learned, and a feature that does not separate the regimes gets none.",
        key="weights",
        advanced=True,
    )
    pins: Any = setting(
        None,
        Pins(),
        "Pinned prototypes",
        "Prototype values to hold fixed: by feature, a value for each regime in the data's units, or none "
        "where it is to be learned. A list of another length is spread evenly over the regimes.",
        key="pins",
    )
    baseline: Literal["all", "node", "day", "week", "year"] = setting(
        "all",
        Choice(
            {
                "all": "All readings",
                "node": "The place's usual level",
                "day": "Usual at that time of day",
                "week": "Usual at that time of week",
                "year": "Usual at that time of year",
            }
        ),
        "Compare a reading with",
        "What a reading is compared with: all readings, its node's usual level, or what is usual at its "
        "node at that time of day, week or year.",
        key="baseline",
        advanced=True,
    )
    baseline_quantile: float = setting(
        0.5,
        Number(0, 1),
        "Usual level",
        "The quantile of the readings that counts as usual.",
        "The quantile: 0.5 is the median.",
        key="usual",
        advanced=True,
    )
    log_scale: Any = setting(
        None,
        Features(),
        "On a log scale",
        "The features to compare on a log scale, such as counts.",
        key="log",
        advanced=True,
    )
    ranges: Literal["full", "robust"] = setting(
        "full",
        Choice({"full": "Full", "robust": "Robust"}),
        "Ranges",
        "Whether a feature's range spans all its readings, or leaves out wild ones.",
        "Robust ranges ignore wild readings.",
        key="ranges",
        advanced=True,
    )
    n_init: int = setting(
        8,
        Whole(1),
        "Starts",
        "Fits from different beginnings, of which the best is kept.",
        "Fits from different beginnings; the best is kept.",
        key="starts",
        advanced=True,
        limit="max_starts",
    )
    random_state: int | None = setting(
        0,
        Whole(0),
        "Seed",
        "The seed. With the data and the settings it determines the fit.",
        key="seed",
        aliases=("--seed",),
        advanced=True,
        optional=True,
    )
    max_iter: int | None = setting(
        None, Whole(1), "Iterations", "The most iterations of a start; 1,000 unless given.", key="max_iter"
    )
    tol: float | None = setting(
        None, Number(0), "Tolerance", "Of the solver's stopping rule; its own unless given.", key="tol"
    )
    n_jobs: int | None = setting(None, Threads(), "Threads", "Threads to work on; every core unless given.")


_SMOOTHINGS = {
    "lambda_t": Setting(
        None,
        Number(0, MAX_LAMBDA),
        "Time smoothing",
        "How strongly a node keeps its memberships from one time to the next.",
        "Higher makes regimes last longer.",
        symbol="λT",
        key="lt",
    ),
    "lambda_s": Setting(
        None,
        Number(0, MAX_LAMBDA),
        "Space smoothing",
        "How strongly neighbours share their memberships.",
        "Higher makes neighbours agree.",
        symbol="λS",
        key="ls",
    ),
}
SMOOTHINGS = tuple(_SMOOTHINGS)


def _smoothing(name: str, default: float | str, slider: Slider) -> Any:
    """Each model measures smoothing on a scale of its own."""
    own = {"default": default, "slider": slider, "kind": Number(0, MAX_LAMBDA, auto=default == "auto")}
    return setting(**vars(_SMOOTHINGS[name]) | own)


@dataclass(eq=False, repr=False)
class PaperSettings(SharedSettings):
    phi: float = setting(
        1.15,
        Number(1),
        "Fuzziness",
        "Fuzziness, 1 or more. At 1 only the smoothing makes memberships fractional.",
        "Higher lets regimes blend.",
        symbol="φ",
        key="phi",
        slider=Slider(1, 2, 0.05),
    )
    lambda_t: float = _smoothing("lambda_t", 1.0, Slider(0, 2, 0.05))
    lambda_s: float = _smoothing("lambda_s", 0.9, Slider(0, 2, 0.05))
    _: KW_ONLY
    solver: str = setting(
        "fast",
        Choice({"fast": "Fast", "paper": "Paper's"}),
        "Solver",
        "The fast one runs to convergence; the paper's is the published algorithm with its stopping rule.",
        "The paper's is slower, and stops earlier.",
        key="solver",
        advanced=True,
    )


@dataclass(eq=False, repr=False)
class CalibratedSettings(SharedSettings):
    _: KW_ONLY
    lambda_t: float | str = _smoothing("lambda_t", "auto", Slider(-1.5, 3.5, 0.25, log=True))
    lambda_s: float | str = _smoothing("lambda_s", "auto", Slider(-1.5, 3.5, 0.25, log=True))
