"""A site and a folder of files, made through the released surface alone."""

from contextlib import contextmanager

import pandas as pd
import pytest

import app
from fnjm.examples import simulated_week


@contextmanager
def site(**variables):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(f"FNJM_{name}", str(value))
        server = app.create_app().server
    try:
        yield server
    finally:
        server.extensions["fnjm"].close()


def write_folder(parent):
    """A small folder of traffic files."""
    data = simulated_week(n_nodes=40, n_times=48)
    path = parent / "roads"
    path.mkdir()
    cells = pd.MultiIndex.from_product([data.times, data.nodes], names=["time", "node"])
    pd.DataFrame(data.values.reshape(-1, 3), cells, data.features).to_csv(path / "values.csv")
    edges = [(data.nodes[i], data.nodes[j], 1 + i % 3) for i, j in data.graph.edges]
    pd.DataFrame(edges, columns=["from", "to", "distance"]).to_csv(path / "edges.csv", index=False)
    return path
