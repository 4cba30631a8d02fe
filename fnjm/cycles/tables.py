"""The typical day or year, and the episodes against it, by the data's own ids and times."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fnjm import checks, summary
from fnjm.cycles.usual import Usual
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.results import check_memberships
from fnjm.summary.episodes import Episodes


def typical(data: Dataset, model: Any, regime: int = -1) -> pd.DataFrame:
    """The regime's mean membership at each time of the typical weekday and weekend, week or year.

    A column per node, and a row per `part` and `time`: `typical(data, model).loc["weekday"]`.
    NaN where no reading supports it.
    """
    regime, unknown = checked(data, model, regime)
    usual = Usual.of(data, model.memberships_, unknown)
    if usual is None:
        raise DataError(
            "The times go through no day, week or year twice. Give a longer stretch, or if they are not "
            "dates, load the data with `start` and `step`."
        )
    means = usual.typical(model.memberships_[:, :, regime])
    table = pd.DataFrame(means, usual.cycle.slots, pd.Index(data.nodes, name="node"))
    return table.loc[list(usual.turns())]


def episodes(data: Dataset, model: Any, regime: int = -1, *, limit: int | None = None) -> pd.DataFrame:
    """The stretches of the regime that are connected in space and time, largest first.

    Columns: `node` (the id of the one that stayed in it longest), `start`, `end` and `peak` (times), `nodes`
    (all its ids), `cells` (nodes × times), `unusual_cells` (those in which the regime holds at about that
    time in under a quarter of the other days, weeks or years), and `kind`: "unusual" if most cells are, else
    "recurring". The last two are missing where there is nothing to compare with.
    """
    regime, unknown = checked(data, model, regime)
    found = Episodes(data, model.memberships_, regime, unknown)
    marks = judged(found, Usual.of(data, model.memberships_, unknown))
    if limit is not None:
        checks.whole_number("limit", limit, 1)
    table, ids = found.table(found.largest()[:limit]), np.array(data.nodes, object)
    columns = {
        "node": ids[table["node"].to_numpy(int)],
        **{name: data.times[table[name].to_numpy(int)] for name in ("start", "end", "peak")},
        "nodes": [ids[members].tolist() for members in table["members"]],
        "cells": table["cells"],
    }
    return pd.DataFrame(columns, table.index).join(marks).reset_index(drop=True)


def judged(found: Episodes, usual: Usual | None) -> pd.DataFrame:
    """`unusual_cells` and `kind`, for each episode."""
    rare = compared = np.zeros(len(found.sizes))
    if usual is not None:
        rare, compared = map(found.count, usual.unusual(found.active))
    marks = pd.DataFrame(
        {"unusual_cells": rare, "kind": np.where(2 * rare > compared, "unusual", "recurring")}
    )
    return marks.astype({"unusual_cells": "Int64"}).mask(pd.Series(2 * compared < found.sizes), axis=0)


def checked(data: Dataset, model: Any, regime: int) -> tuple[int, np.ndarray]:
    """The regime's position, and the unknown cells."""
    if not hasattr(model, "memberships_"):
        raise DataError("The model is not fitted yet. Call fit first.")
    check_memberships(data, model.memberships_)
    n_regimes = model.memberships_.shape[2]
    regime = checks.whole_number("The regime", regime, -n_regimes, n_regimes - 1)
    return regime % n_regimes, summary.unknown_cells(data, model)
