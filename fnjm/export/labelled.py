"""A fit as an xarray Dataset."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.results import check_memberships
from fnjm.summary.unknown import unknown_cells


def to_xarray(data: Dataset, model: Any, *, regime_names: Sequence[str] | None = None) -> Any:
    """An `xarray.Dataset` over time, node and regime, in the CF layout for stations. It needs xarray.

    It has `memberships`, the strongest regime as `label`, `unknown` for the cells that no reading supports,
    and `prototype_<feature>` for each feature. Regimes count from 1, as in every export.
    """
    try:
        import xarray
    except ImportError:
        raise DataError("to_xarray needs the package xarray. Install it with pip install xarray.") from None
    if not isinstance(data, Dataset) or not hasattr(model, "memberships_"):
        raise DataError(
            "to_xarray needs a Dataset and a model fitted to it. Use fnjm.load, and call fit first."
        )
    check_memberships(data, model.memberships_, regime_names)
    cells, zone = ("time", "node"), getattr(data.times, "tz", None)
    variables: dict[str, Any] = {
        "memberships": ((*cells, "regime"), model.memberships_),
        "label": (cells, model.labels_ + 1),
        "unknown": (cells, unknown_cells(data, model)),
    }
    for feature, column in model.prototypes_.items():
        typical = column.fillna("").to_numpy(str) if feature in data.categories else column.to_numpy()
        about = {"units": data.units[feature]} if feature in data.units else {}
        # NetCDF allows no slash in a name.
        variables[f"prototype_{feature}".replace("/", "∕")] = ("regime", typical, about)
    coordinates: dict[str, Any] = {
        # NetCDF knows no zones, so the times are in UTC and the zone is named beside them.
        "time": ("time", data.times.tz_convert(None), {"zone": str(zone)})
        if zone
        else ("time", data.times.to_numpy()),
        "node": ("node", np.array(data.nodes, str), {"cf_role": "timeseries_id"}),
        "regime": np.arange(1, model.memberships_.shape[2] + 1),
    }
    if data.coordinates is not None:
        axes = {"lon": {"units": "degrees_east"}, "lat": {"units": "degrees_north"}}
        for k, (name, about) in enumerate(axes.items() if data.geographic else [("x", {}), ("y", {})]):
            coordinates[name] = ("node", data.coordinates[:, k], about)
    if data.node_names:
        coordinates["node_name"] = ("node", np.array(data.node_names, str))
    if regime_names is not None:
        coordinates["regime_name"] = ("regime", np.array(regime_names, str))
    return xarray.Dataset(variables, coordinates, {"title": data.name, "featureType": "timeSeries"})
