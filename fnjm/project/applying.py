"""A fitted model applied to other data, as a model that the summaries and exports take like any other."""

from __future__ import annotations

import copy
import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset, as_dataset
from fnjm.errors import DataError
from fnjm.models.applied import Applied
from fnjm.models.estimator import Estimator
from fnjm.models.extent import Extent
from fnjm.models.later import conform, match_features
from fnjm.project.alignment import Aligned, align
from fnjm.reading.report import listing
from fnjm.summary import node_word
from fnjm.threads import Monitor


def apply(
    fitted: Dataset, model: Estimator, names: list[str], given: Any, online: bool, monitor: Monitor
) -> tuple[Dataset, Estimator]:
    later = as_dataset(given) if isinstance(given, Dataset) else _labelled(fitted, model, given)
    aligned, sources = align(fitted, later), match_features(model, later)
    data = _with_fitted_features(fitted, model, aligned.data, sources)
    result = copy.copy(model)
    ensure_extent(fitted, result)
    memberships, n_iter, converged, doubts = result._predict(aligned.data, None, online, monitor)

    result._leave_fit(data.categories)
    result.memberships_, result.labels_ = memberships, memberships.argmax(axis=2)
    result.graph_, result.nodes_ = data.graph, list(data.nodes)
    result.n_iter_, result.converged_ = n_iter, converged
    result.warnings_ = [*doubts, *_other_units(fitted, later, sources), *_other_nodes(model, aligned)]
    if model.collapsed_:
        result.warnings_.append("In the saved fit, regimes had merged or come out empty. Fit it anew.")
    result.applied_ = Applied(
        model.applied_.fitted_to if model.applied_ else _described(fitted),
        bool(online),
        list(names),
        aligned.new,
        aligned.absent,
        _notes(fitted, later, aligned, sources),
        model._shares(),
    )
    return data, result


def ensure_extent(fitted: Dataset, model: Estimator) -> None:
    """Only `fit` records it: the server's fits do not, and nor did an older version."""
    if model.extent_ is None:
        model.extent_ = Extent.learn(model, model._restated_later(fitted))


def _labelled(fitted: Dataset, model: Estimator, array: Any) -> Dataset:
    """An array has the fitted nodes and features, in their order."""
    bare = as_dataset(array)
    if bare.shape[1:] != fitted.shape[1:]:
        raise DataError(
            f"The array has shape {bare.shape}, and the fitted data {fitted.shape}. Give the same nodes and "
            "features in their order, or a Dataset, whose nodes have ids."
        )
    labels: Any = {"nodes": fitted.nodes, "features": fitted.features, "categories": model.categories_}
    return as_dataset(dataclasses.replace(bare, **labels))


def _with_fitted_features(
    fitted: Dataset, model: Estimator, later: Dataset, sources: dict[str, str]
) -> Dataset:
    """Unlike what the solver gets, this keeps the names of categories that the fit never saw."""
    values, categories = conform(model, later).values, {}
    for name, known in model.categories_.items():
        given = later.categories[sources[name]] if name in sources else []
        categories[name] = list(dict.fromkeys([*known, *given]))
        if given:
            codes = np.append(pd.Index(categories[name]).get_indexer(given), np.nan)
            column = later.values[:, :, later.features.index(sources[name])]
            values[:, :, fitted.features.index(name)] = codes[np.nan_to_num(column, nan=-1).astype(np.int64)]
    units = fitted.units | {name: later.units[it] for name, it in sources.items() if it in later.units}
    return dataclasses.replace(
        later, values=values, features=list(fitted.features), categories=categories, units=units
    )


def _other_units(fitted: Dataset, later: Dataset, sources: dict[str, str]) -> list[str]:
    pairs = {name: (fitted.units.get(name), later.units.get(source)) for name, source in sources.items()}
    return [
        f"'{name}' is in {now}, and was in {then} in the fit. Nothing was converted: give it in {then}."
        for name, (then, now) in pairs.items()
        if then and now and then.casefold() != now.casefold()
    ]


def _other_nodes(model: Estimator, aligned: Aligned) -> list[str]:
    said, word = [], node_word(aligned.data)
    if new := aligned.new:
        lacks = ["neighbours"] * ("graph" in aligned.borrowed)
        lacks += ["baseline"] * bool(model.comparison_ and len(model.comparison_.levels))
        how = f", with no {' and no '.join(lacks)} of {'their' if new[1:] else 'its'} own" if lacks else ""
        said.append(f"{_counted(new, word)} new: {listing(new)}. The same regimes apply there{how}.")
    if absent := aligned.absent:
        said.append(f"{_counted(absent, f'fitted {word}')} absent, and marked unknown: {listing(absent)}.")
    return said


def _counted(nodes: list[str], word: str) -> str:
    return f"1 {word} is" if len(nodes) == 1 else f"{len(nodes):,} {word}s are"


def _notes(fitted: Dataset, later: Dataset, aligned: Aligned, sources: dict[str, str]) -> list[str]:
    matched = len(fitted.nodes) - len(aligned.absent)
    notes = [f"Matched by id: {matched:,} of {len(fitted.nodes):,} {node_word(fitted)}s."]
    if aligned.borrowed:
        notes.append(f"Taken from the fitted data: the {', '.join(aligned.borrowed)}.")
    weights = aligned.data.graph.weights
    if (
        "graph" not in aligned.borrowed
        and (weights[: len(fitted.nodes), : len(fitted.nodes)] - fitted.graph.weights).power(2).sum() > 1e-9
    ):
        notes.append("The graph is the new data's own, and differs from the fitted one.")
    if extra := [name for name in later.features if name not in sources.values()]:
        notes.append(f"Left out, as the fit did not have them: {listing(extra)}.")
    if lacking := [name for name in fitted.features if name not in sources]:
        notes.append(f"Lacking, but of no weight in the fit: {listing(lacking)}.")
    return notes


def _described(data: Dataset) -> str:
    first, last = data.times[0], data.times[-1]
    dated = isinstance(data.times, pd.DatetimeIndex)
    period = f"{first:%Y-%m-%d} to {last:%Y-%m-%d}" if dated else f"times {first} to {last}"
    return f"{f'“{data.name}”' if data.name else 'other data'} ({period})"
