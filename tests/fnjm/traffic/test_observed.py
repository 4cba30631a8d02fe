import numpy as np
import pandas as pd
import pytest

import fnjm
from fnjm.reading import inspect

OBSERVED = np.array([[100, 0, 100], [100, 0, 40], [100, 0, 60], [100, 0, 0]])
SPEEDS = 50.0 + np.arange(12).reshape(4, 3)
STATIONS = pd.DataFrame(
    {
        "Timestamp": pd.date_range("2025-10-06", periods=4, freq="5min").repeat(3),
        "Station": [11, 12, 13] * 4,
        "PctObserved": OBSERVED.ravel(),
        "TotalFlow": 2 * SPEEDS.ravel(),
        "AvgOccupancy": SPEEDS.ravel() / 1000,
        "AvgSpeed": SPEEDS.ravel(),
    }
)


def test_imputed_readings_are_kept_with_a_warning():
    with pytest.warns(fnjm.ReadWarning, match=r"50% .* imputed .* 1 of 3 stations observed nothing \('12'\)"):
        data = fnjm.load(STATIONS)
    assert data.observed.tolist() == [1, 0, 0.5]
    assert not np.isnan(data.values).any()


def test_the_share_is_that_of_the_times_kept():
    assert inspect(STATIONS, first="2").data.observed.tolist() == [1, 0, 0.7]


@pytest.mark.parametrize("kind", [float, str])
def test_readings_below_a_percentage_become_missing(kind):
    data = inspect(STATIONS.astype({"AvgSpeed": kind}), min_pct_observed=60).dataset()
    np.testing.assert_equal(data.values[:, :, 2], np.where(OBSERVED < 60, np.nan, SPEEDS))
    assert (np.isnan(data.values).all(axis=2) == (OBSERVED < 60)).all()
    assert data.observed.tolist() == [1, 0, 0.5]


def test_they_are_left_out_before_means_are_taken():
    data = inspect(STATIONS, min_pct_observed=50, resample="10min").dataset()
    assert data.values[:, 2, 2].tolist() == [52, 58]


def test_a_node_file_may_give_the_share():
    nodes = pd.DataFrame({"id": [13, 12, 11], "pct_observed": [92.9, 10, None]})
    data = inspect(STATIONS.drop(columns="PctObserved"), nodes=nodes, min_pct_observed=50).dataset()
    assert data.observed == pytest.approx([np.nan, 0.1, 0.929], nan_ok=True)
    assert np.isnan(data.values).all(axis=(0, 2)).tolist() == [False, True, False]


def test_a_least_share_that_cannot_be_meant_is_pointed_out():
    assert "needs a column" in str(inspect(STATIONS.drop(columns="PctObserved"), min_pct_observed=50).error)
    assert "No reading is at least 101%" in str(inspect(STATIONS, min_pct_observed=101).error)
    assert "is a percentage" in inspect(STATIONS, min_pct_observed=0.5).cautions[0]
