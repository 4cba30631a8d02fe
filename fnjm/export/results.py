"""A fit as tables."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.files import File, writing
from fnjm.export.spreadsheet import as_text, write_csv
from fnjm.models.table import name_of
from fnjm.summary.unknown import unknown_cells

BATCH_ROWS = 250_000


def check_memberships(
    data: Dataset, memberships: np.ndarray, regime_names: Sequence[str] | None = None
) -> None:
    if memberships.ndim != 3 or memberships.shape[:2] != data.shape[:2]:
        raise DataError(
            f"The memberships have shape {memberships.shape}, but the data has {len(data.times)} times and "
            f"{len(data.nodes)} nodes. Pass the data that they were computed from."
        )
    n_regimes = memberships.shape[2]
    if regime_names is not None and (
        isinstance(regime_names, str)
        or [isinstance(name, str) for name in regime_names] != [True] * n_regimes
    ):
        raise DataError(
            f"The regime names do not suit {n_regimes} regimes. Give a list with a text for each."
        )


def unknown_flags(data: Dataset, unknown: np.ndarray | None) -> np.ndarray | None:
    """The cells to flag, or None if there are none. If not given, those that are unknown under any model."""
    flags = unknown_cells(data) if unknown is None else np.asarray(unknown)
    if flags.shape != data.shape[:2] or flags.dtype != bool:
        raise DataError(
            f"`unknown` must be true or false for each of {len(data.times)} times and "
            f"{len(data.nodes)} nodes. Pass fnjm.summary.unknown_cells(data, model)."
        )
    return flags if flags.any() else None


def _batches(
    times: pd.Index, nodes: Sequence[str], memberships: np.ndarray, flags: np.ndarray | None
) -> Iterator[pa.Table]:
    time_column, node_column = pa.array(times), pa.array(nodes, pa.string())
    cells = memberships.reshape(-1, memberships.shape[2])
    for offset in range(0, len(cells), BATCH_ROWS):
        batch = cells[offset : offset + BATCH_ROWS]
        t, m = np.divmod(np.arange(offset, offset + len(batch)), len(nodes))
        columns = {
            "time": time_column.take(t),
            "node": node_column.take(m),
            "regime": batch.argmax(axis=1) + 1,
        }
        columns |= {f"u_{k + 1}": column for k, column in enumerate(batch.T)}
        yield pa.table(columns if flags is None else columns | {"unknown": flags[t, m]})


def memberships_table(
    data: Dataset, memberships: np.ndarray, *, unknown: np.ndarray | None = None
) -> pd.DataFrame:
    """A row per time and node: time, node, regime, u_1 … u_K.

    If no reading supports some cells, a last column `unknown` flags them. Pass
    `fnjm.summary.unknown_cells(data, model)` for a model that leaves out a feature or a smoothing.
    """
    check_memberships(data, memberships)
    batches = _batches(data.times, data.nodes, memberships, unknown_flags(data, unknown))
    return pa.concat_tables(batches).to_pandas()


def write_memberships(
    data: Dataset,
    memberships: np.ndarray,
    target: File,
    *,
    format: str | None = None,
    unknown: np.ndarray | None = None,
) -> None:
    """Write `memberships_table` in batches and at full precision. `format` is "csv" or "parquet".

    It defaults to Parquet for a path that ends in .parquet, and otherwise to CSV.
    """
    check_memberships(data, memberships)
    if format is None:
        named = isinstance(target, str | os.PathLike) and Path(target).suffix.lower() == ".parquet"
        format = "parquet" if named else "csv"
    if format not in ("csv", "parquet"):
        raise DataError(f'There is no format {format!r}. Choose "csv" or "parquet".')
    flags = unknown_flags(data, unknown)
    with writing(target) as stream:
        if format == "parquet":
            batches = _batches(data.times, data.nodes, memberships, flags)
            first = next(batches)
            with parquet.ParquetWriter(stream, first.schema) as writer:
                writer.write_table(first)
                for batch in batches:
                    writer.write_table(batch)
            return
        times = data.times
        if not pd.api.types.is_numeric_dtype(times):
            times = times.astype(str).map(as_text)
        nodes = [as_text(node) for node in data.nodes]
        for number, batch in enumerate(_batches(times, nodes, memberships, flags)):
            if number == 0:
                stream.write(f"{','.join(batch.column_names)}\n".encode())
            csv.write_csv(batch, stream, csv.WriteOptions(include_header=False))


def prototypes_table(data: Dataset, model: Any, *, regime_names: Sequence[str] | None = None) -> pd.DataFrame:
    """A row per regime: its number, its name if names are given, and a column per feature."""
    check_memberships(data, model.memberships_, regime_names)
    table = model.prototypes_.reset_index(drop=True)
    if regime_names is not None:
        table.insert(0, "name", list(regime_names), allow_duplicates=True)
    table.insert(0, "regime", range(1, len(table) + 1), allow_duplicates=True)
    return table


def fit_summary(data: Dataset, model: Any) -> dict[str, Any]:
    """The size of the problem, the settings and how the fit ended, in values that JSON can hold."""
    reported = (
        "objective",
        "n_iter",
        "converged",
        "collapsed",
        "warnings",
        "lambda_t",
        "lambda_s",
        "held_out",
    )
    summary = {
        "model": name_of(model),
        "n_times": len(data.times),
        "n_nodes": len(data.nodes),
        "n_edges": data.graph.n_edges,
        "n_unknown": unknown_cells(data, model).sum(),
        "features": data.features,
        "feature_weights": model.feature_weights_,
        "settings": model.get_params(),
    }
    if applied := model.applied_:
        summary["applied"] = {name: value for name, value in vars(applied).items() if name != "shares"}
    return plain_value(
        summary | {name: getattr(model, f"{name}_") for name in reported if hasattr(model, f"{name}_")}
    )


def plain_value(value: Any) -> Any:
    """The same in Python's own types, with None for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict | pd.Series):
        return {str(key): plain_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_value(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_results(data: Dataset, model: Any, folder: str | os.PathLike[str]) -> list[Path]:
    """Write memberships.csv, prototypes.csv and summary.json, making the folder if need be."""
    folder = Path(folder).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(
            f"The folder {folder} could not be made ({error.strerror}). Choose another."
        ) from error
    paths = [folder / name for name in ("memberships.csv", "prototypes.csv", "summary.json")]
    write_memberships(data, model.memberships_, paths[0], unknown=unknown_cells(data, model))
    write_csv(prototypes_table(data, model), paths[1])
    with writing(paths[2]) as stream:
        stream.write(f"{json.dumps(fit_summary(data, model), indent=2, ensure_ascii=False)}\n".encode())
    return paths
