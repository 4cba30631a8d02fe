import pandas as pd
import pytest

from fnjm.examples import simulated_week


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """A small folder of traffic files, alone in its parent."""
    data = simulated_week(n_nodes=40, n_times=48)
    path = tmp_path_factory.mktemp("examples") / "roads"
    path.mkdir()
    cells = pd.MultiIndex.from_product([data.times, data.nodes], names=["time", "node"])
    pd.DataFrame(data.values.reshape(-1, 3), cells, data.features).to_csv(path / "values.csv")
    edges = [(data.nodes[i], data.nodes[j], 1 + i % 3) for i, j in data.graph.edges]
    pd.DataFrame(edges, columns=["from", "to", "distance"]).to_csv(path / "edges.csv", index=False)
    return path
