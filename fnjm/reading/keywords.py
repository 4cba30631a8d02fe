"""The options as keywords of `load`, for editors and for `help`."""

from __future__ import annotations

import datetime
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from typing import Any, Literal, TypedDict, TypeVar

from fnjm.reading.options import Options

Function = TypeVar("Function", bound=Callable[..., Any])
Name = str | int
Names = Name | Iterable[Name]
Moment = str | float | datetime.date
Length = str | int | datetime.timedelta


class Keywords(TypedDict, total=False):
    """Editors read only the source, so the fields of `Options` stand here again. A test compares the two."""

    roles: Mapping[str, Literal["values", "edges", "nodes", "ignore"]] | None
    encoding: str | None
    separator: str | None
    decimal: Literal[".", ","] | None
    header: bool | None
    layout: Literal["long", "wide", "transposed", "per_node"] | None
    time_column: Names | None
    node_column: Names | None
    feature_column: Name | None
    where: Mapping[str, Names] | None
    only_listed: bool

    features: Names | None
    ignore: Names | None
    continuous: Names | None
    categorical: Names | None
    feature_names: Names | None
    missing: str | float | Iterable[str | float] | None
    zeros_missing: bool
    duplicates: Literal["mean", "first", "last"] | None

    date_order: Literal["dmy", "mdy", "ymd"] | None
    timezone: str | None
    start: Moment | None
    step: Length | None
    since: Moment | None
    until: Moment | None
    first: Length | None
    resample: Length | None
    fill_gaps: bool

    id_column: Name | None
    name_column: Name | None
    x_column: Name | None
    y_column: Name | None
    geographic: bool | None

    graph: Literal["edges", "roads", "shapes", "coordinates", "none"] | None
    from_column: Name | None
    to_column: Name | None
    edge_column: Name | None
    edge_values: Literal["distance", "weight", "none"] | None
    kernel: Literal["gaussian", "exponential", "constant"]
    bandwidth: float | None
    threshold: float | None
    neighbours: int | None
    spanning_tree: bool
    normalise: bool

    road_column: Name | None
    direction_column: Name | None
    position_column: Name | None
    length_column: Name | None
    road_unit: Literal["mi", "km", "m", "ft"] | None
    directed: bool | None
    reverse: bool
    reverse_roads: Names | None
    ramps: bool
    min_pct_observed: float | None


def with_options(function: Function) -> Function:
    """Spell out a function's `**options` in its signature and its docstring."""
    signature = inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    lines = [inspect.getdoc(function) or "", "", "Options", "-------"]
    for option in fields(Options):
        parameters.append(
            inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        )
        about, choices = option.metadata["about"], " | ".join(map(repr, option.metadata["choices"]))
        kind = choices if choices and option.metadata["kind"] == "text" else option.type
        lines.append(f"{option.name} : {str(kind).removesuffix(' | None')}")
        lines += textwrap.wrap(about, 100, initial_indent="    ", subsequent_indent="    ")
    function.__doc__ = "\n".join(lines)
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return function
