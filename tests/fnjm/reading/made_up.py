"""One made-up panel of four places and four times, to be written out in any publisher's manner."""

import numpy as np
import pandas as pd

NAMES = ["Alder", "Birch", "Cedar am See", "Dunes"]
LONS, LATS = [-2.255, -2.305, -2.51, -2.755], [47.175, 47.28, 47.515, 47.76]
DAYS = pd.date_range("2023-05-13", periods=4)
YEARS = [2001, 2002, 2003, 2004]
A = np.round(10.5 + 7.3 * np.arange(4) + 1.8 * np.arange(4)[:, None] ** 2, 1)
B = np.round(140 - A * 2, 1)


def cell(t, m):
    """What a template may use."""
    return {
        "t": t,
        "m": m,
        "n": m + 1,
        "day": DAYS[t],
        "year": YEARS[t],
        "clock": f"{12 * (t % 2):02}:00",
        "short": 67 + t,
        "month": t + 1,
        "name": NAMES[m],
        "twin": NAMES[m // 2],
        "state": ["North", "South"][m % 2],
        "half": m % 2 + 1,
        "pair": m // 2 + 1,
        "code": 811 + 7 * m,
        "lon": LONS[m],
        "lat": LATS[m],
        "a": A[t, m],
        "b": B[t, m],
        "As": list(A[:, m]),
        "Bs": list(B[:, m]),
        "across": list(A[t]),
    }


def rows(template, times=range(4), nodes=range(4)):
    return "".join(template.format(**cell(t, m)) + "\n" for t in times for m in nodes)


def by_node(template):
    return rows(template, times=[0])


def by_time(template):
    return rows(template, nodes=[0])


def file_per_day(name, head, template):
    return {name.format(**cell(t, 0)): head + "\n" + rows(template, times=[t]) for t in range(4)}


def file_per_node(name, head, template, foot=""):
    return {name.format(**cell(0, m)): head + "\n" + rows(template, nodes=[m]) + foot for m in range(4)}


def assert_is_panel(data, nodes, features, times=DAYS, placed=False):
    """`nodes` is a template of the ids; the features are A, and B if there are two."""
    nodes = by_node(nodes).splitlines() if isinstance(nodes, str) else nodes
    assert (sorted(data.nodes), data.features) == (sorted(nodes), features)
    assert list(data.times) == list(times)
    order = [data.nodes.index(node) for node in nodes]
    np.testing.assert_allclose(data.values[:, order], np.dstack([A, B])[..., : len(features)])
    if placed:
        assert data.geographic
        np.testing.assert_allclose(data.coordinates[order], np.c_[LONS, LATS], atol=1e-9)
